"""What `lastro explain` says of a tag."""

import re
from collections import defaultdict
from collections.abc import Iterator

import typer

from lastro.cli.printing import print_json
from lastro_rsfn import envelope, served
from lastro_rsfn.meanings import meanings
from lastro_rsfn.outline import outline

_GROUP = re.compile(r"^Grupo_(?:[A-Z]{3}\d{4}(?:R\d)?_)?", re.IGNORECASE)


def name_in(given: str) -> str:
    """A tag as it may be pasted from a message, without its brackets or a group's prefix."""
    return _GROUP.sub("", given.strip().strip("</>"))


def known_name(given: str) -> str | None:
    """The name that this is, in whatever case."""
    return {name.lower(): name for name in meanings()}.get(name_in(given).lower())


def formats_of(name: str) -> dict[str, list[str]]:
    """Each format that the tag has, with the messages in which it has it."""
    found = defaultdict[str, list[str]](list)
    for code, layout in {"BCMSG": envelope.CONTROL, **served.layouts()}.items():
        for words in {row.format or "a group of fields" for row in outline(layout) if row.name == name}:
            found[words].append(code)
    return found


def explain_tag(name: str, *, as_json: bool) -> None:
    meaning, formats = meanings()[name], formats_of(name)
    if as_json:
        uses = [{"format": words, "messages": codes} for words, codes in formats.items()]
        print_json({"tag": name, "meaning": meaning.words, "values": meaning.values, "formats": uses})
        return
    typer.secho(f"{name}: {meaning.words}", bold=True)
    width = max(map(len, meaning.values), default=0)
    for value, words in meaning.values.items():
        typer.echo(f"  {value:{width}}  {words}")
    for words, codes in formats.items():
        typer.echo("\n".join(["", f"  takes  {words}", *_wrapped(codes)]))


def _wrapped(codes: list[str]) -> Iterator[str]:
    import textwrap

    yield from textwrap.wrap(" ".join(codes), 100, initial_indent="  in     ", subsequent_indent=" " * 9)
