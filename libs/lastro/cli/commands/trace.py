"""`lastro trace`."""

import json
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.console.v1.console_pb2 import Span

_LONGEST_WAIT = 3.0
_QUIET = 0.5  # each service exports its spans a fifth of a second after they end


def register(app: typer.Typer) -> None:
    app.command()(trace)


def trace(
    nuop: Annotated[str, typer.Argument(help="The message's NUOp. Without it, the latest message's.")] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print the trace of a message across the services."""
    spans = _settled_spans(nuop.strip(), port)
    if as_json:
        rows = [{field.name: getattr(span, field.name) for field in span.DESCRIPTOR.fields} for span in spans]
        typer.echo(json.dumps({"spans": rows}, indent=2, default=dict))
        return
    known = {span.span_id for span in spans}
    typer.echo(f"trace {spans[0].trace_id}")
    for root in (span for span in spans if span.parent_span_id not in known):
        typer.echo("\n".join(_tree(root, spans, "", "")))


def _settled_spans(nuop: str, port: int) -> Sequence["Span"]:
    """The trace's spans, once no more are arriving."""
    import grpc

    from lastro.api.console.v1 import console_pb2, console_pb2_grpc

    deadline = time.monotonic() + _LONGEST_WAIT
    spans: Sequence[Span] = ()
    with connect("console", port) as channel:
        console = console_pb2_grpc.TraceQueryServiceStub(channel)
        while True:
            earlier = spans
            try:
                spans = console.GetTrace(console_pb2.GetTraceRequest(nuop=nuop), timeout=10).spans
            except grpc.RpcError as error:
                if error.code() is not grpc.StatusCode.NOT_FOUND:
                    raise
            if (spans and spans == earlier) or time.monotonic() > deadline:
                break
            time.sleep(_QUIET)
    return spans or fail(
        f"no trace of {nuop or 'any message'}. The console keeps the latest traces since it started,"
        " unless the OTEL_* settings drop them or send them elsewhere"
    )


def _tree(span: "Span", spans: Sequence["Span"], branch: str, trunk: str) -> Iterator[str]:
    facts = " ".join(
        f"{key.removeprefix('lastro.')}={value}" for key, value in sorted(span.attributes.items()) if value
    )
    milliseconds = (span.end_unix_nano - span.start_unix_nano) / 1e6
    label = f"{branch}{span.service}  {span.name}"
    yield f"{label:58} {milliseconds:7.1f} ms  {facts}".rstrip()
    children = [child for child in spans if child.parent_span_id == span.span_id]
    if span.error:
        yield f"{trunk}{'│' if children else ' '}  ! {span.error}"
    for child in children:
        last = child is children[-1]
        yield from _tree(child, spans, trunk + ("└─ " if last else "├─ "), trunk + ("   " if last else "│  "))
