"""Tables for people and JSON for programs."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer

from lastro_market.wording import aligned

_LINES_A_WRITE = 64


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    head, *body = aligned([heads, *([str(cell) for cell in row] for row in rows)])
    typer.secho(head, bold=True)
    typer.echo("\n".join(body))


def print_json(value: object) -> None:
    typer.echo(json.dumps(value, indent=2, default=str))


def print_result(facts: object, words: str, *, as_json: bool) -> None:
    if as_json:
        print_json(facts)
    elif words:
        typer.echo(words)


def print_document(xml: str) -> None:
    """In UTF-8 whatever the terminal's encoding, since that is how a document that declares none is read."""
    sys.stdout.buffer.write(f"{xml}\n".encode(errors="surrogateescape"))
    sys.stdout.flush()


@contextmanager
def gathered_output() -> Iterator[Callable[[str], None]]:
    """A way to print many lines. A terminal gets each at once, and a file or a pipe gets them in batches."""
    lines, batch = list[str](), 1 if sys.stdout.isatty() else _LINES_A_WRITE

    def flush() -> None:
        text = "".join(lines)
        lines.clear()
        sys.stdout.write(text)
        sys.stdout.flush()

    def write(line: str) -> None:
        lines.append(f"{line}\n")
        if len(lines) >= batch:
            flush()

    try:
        yield write
    finally:
        flush()


def note(words: str) -> None:
    typer.echo(f"lastro: {words}", err=True)


def warn(words: str) -> None:
    note(f"warning: {words}")
