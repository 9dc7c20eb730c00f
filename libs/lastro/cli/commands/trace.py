"""`lastro trace`."""

import json
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.console.v1.console_pb2 import GetTraceResponse, Link, Span

_TRACE_ID_LENGTH = 32
_LONGEST_WAIT = 3.0
_QUIET = 0.5  # each service exports its spans a fifth of a second after they end


def register(app: typer.Typer) -> None:
    app.command()(trace)


def trace(
    nuop: Annotated[str, typer.Argument(help="The message's NUOp, or a trace's id. Without it, the latest NUOp.")] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print the trace of a message across the services, with links to what caused it and to what it caused."""
    found = _settled_trace(nuop.strip(), port)
    spans = found.spans
    if as_json:
        typer.echo(
            json.dumps({"spans": list(map(_row, spans)), "later_work": list(map(_row, found.later_work))}, indent=2)
        )
        return
    known = {span.span_id for span in spans}
    typer.echo(f"trace {spans[0].trace_id}")
    for root in (span for span in spans if span.parent_span_id not in known):
        typer.echo("\n".join(_tree(root, spans, "", "")))
    for span in found.later_work:
        typer.echo(f"→ led to {span.service}  {span.name}: lastro trace {span.trace_id}")


def _row(span: "Span") -> dict[str, object]:
    return _fields(span) | {"attributes": dict(span.attributes), "links": list(map(_fields, span.links))}


def _fields(message: "Span | Link") -> dict[str, object]:
    return {field.name: getattr(message, field.name) for field in message.DESCRIPTOR.fields}


def _settled_trace(nuop: str, port: int) -> "GetTraceResponse":
    """The trace, once no more of its spans are arriving."""
    import grpc

    from lastro.api.console.v1 import console_pb2, console_pb2_grpc

    deadline = time.monotonic() + _LONGEST_WAIT
    request = console_pb2.GetTraceRequest(nuop=nuop, trace_id=nuop if len(nuop) == _TRACE_ID_LENGTH else "")
    found = console_pb2.GetTraceResponse()
    with connect("console", port) as channel:
        console = console_pb2_grpc.TraceQueryServiceStub(channel)
        while True:
            earlier = found
            try:
                found = console.GetTrace(request, timeout=10)
            except grpc.RpcError as error:
                if error.code() is not grpc.StatusCode.NOT_FOUND:
                    raise
            if (found.spans and found == earlier) or time.monotonic() > deadline:
                break
            time.sleep(_QUIET)
    if found.spans:
        return found
    return fail(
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
    margin = f"{trunk}{'│' if children else ' '}  "
    if span.error:
        yield f"{margin}! {span.error}"
    for link in span.links:
        here = (f"{one.service}  {one.name}, above" for one in spans if one.span_id == link.span_id)
        yield f"{margin}← {link.reason or 'cause'}: {next(here, f'lastro trace {link.nuop or link.trace_id}')}"
    for child in children:
        last = child is children[-1]
        yield from _tree(child, spans, trunk + ("└─ " if last else "├─ "), trunk + ("   " if last else "│  "))
