"""`lastro send`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import STANDARD_INPUT, Port, beginning_of, connect, fail
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.gateway.v1.gateway_pb2 import Reply


def register(app: typer.Typer) -> None:
    app.command()(send)


def send(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE|FOLDER|-...",
            help="Messages. A folder stands for the .xml files in and below it, by name; - is standard input.",
        ),
    ],
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Leave out the replies' XML.")] = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Send RSFN messages in order and print each reply. Exits with 1 unless all are accepted."""
    from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED, OUTCOME_PART_TAKEN
    from lastro.cli.sending import replies_to
    from lastro_rsfn.envelope import LARGEST_DOCUMENT

    files = [file for path in paths for file in _files_in(path)]
    # One byte past the limit is enough for the gateway to say that a message is too large.
    documents = (beginning_of(file, LARGEST_DOCUMENT + 1) for file in files)
    all_accepted = True
    with connect("gateway", port) as channel:
        for file, reply in zip(files, replies_to(channel, documents), strict=True):
            all_accepted &= reply.outcome in (OUTCOME_ACCEPTED, OUTCOME_PART_TAKEN)
            typer.echo("\n".join(_report(file, reply, with_xml=not quiet)))
    raise typer.Exit(0 if all_accepted else 1)


def _files_in(path: Path) -> Sequence[Path]:
    if path == STANDARD_INPUT:
        return [path]
    if not path.exists():
        fail(f"{path}: no such file or folder")
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if file.suffix.lower() == ".xml" and not file.name.startswith("."))
    return sorted(filter(Path.is_file, found), key=_natural_order) or fail(f"{path} has no .xml files")


def _natural_order(path: Path) -> list[list[str | int]]:
    """Puts 2.xml before 10.xml."""
    return [[int(run) if n % 2 else run for n, run in enumerate(re.split(r"(\d+)", part))] for part in path.parts]


def _report(file: Path, reply: "Reply", *, with_xml: bool) -> Iterator[str]:
    yield f"{file}: {reply.code or ('no reply yet' if reply.faults else 'part taken')}" + (
        f"  NUOp {reply.nuop}" if reply.nuop else ""
    )
    for fault in reply.faults:
        yield "  " + " ".join(filter(None, (fault.code, fault.tag and f"{fault.tag}:", fault.description)))
    if with_xml and reply.xml:
        yield _indented(reply.xml) + "\n"


def _indented(xml: str) -> str:
    """One field a line. USERMSG is the sender's own, and is left as it is."""
    head, mark, tail = xml.partition("<USERMSG>")
    lines, depth = [], 0
    for piece in re.findall(r"<\?.*?\?>|<[^/>][^>]*>[^<]*</[^>]*>|<[^>]*>", head):
        depth -= piece.startswith("</")
        lines.append("  " * depth + piece)
        depth += "</" not in piece and not piece.startswith("<?")
    return "\n".join(lines) + (f"\n  {mark}{tail}" if mark else "")
