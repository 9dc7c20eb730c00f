"""`lastro trace`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.cli.printing import print_json
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.console.v1.console_pb2 import Link, Span

_LONGEST_WAIT = 3.0


def register(app: typer.Typer) -> None:
    app.command()(trace)


def trace(
    nuop: Annotated[str, typer.Argument(help="The message's NUOp, or a trace's id. Without it, the latest NUOp.")] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print the trace of a message across the services, with links to what caused it and to what it caused."""
    from lastro.client.traces import settled_trace

    with connect("console", port) as channel:
        found = settled_trace(channel, nuop.strip(), _LONGEST_WAIT)
    if not (spans := found.spans):
        fail(
            f"no trace of {nuop.strip() or 'any message'}. The console keeps the latest traces since it started,"
            " unless the OTEL_* settings drop them or send them elsewhere"
        )
    if as_json:
        print_json({"spans": list(map(_row, spans)), "later_work": list(map(_row, found.later_work))})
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
