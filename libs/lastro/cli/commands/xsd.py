"""`lastro xsd`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from lastro.cli import completion
from lastro.cli.codes import known_code
from lastro.cli.common import AsJson, fail
from lastro.cli.printing import print_document, print_result
from lastro_market.wording import counted

_DEFAULT_FOLDER = Path("lastro-xsd")


def register(app: typer.Typer) -> None:
    app.command()(xsd)


def xsd(
    codes: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CODE]...", autocompletion=completion.messages, help="Message codes. Without any, all."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help=f"Where to write. Without it, one code is printed, and more go to {_DEFAULT_FOLDER}."
        ),
    ] = None,
    as_json: AsJson = False,
    compare: Annotated[
        Path | None,
        typer.Option(
            metavar="ZIP|FOLDER",
            help="Write nothing, and list how Lastro's layouts differ from these official schemas. Exits with 1 if "
            "they do, other than on purpose.",
        ),
    ] = None,
) -> None:
    """Write the XML Schemas of messages: the envelope, the request and its replies, and the E reply."""
    from lastro_rsfn import served
    from lastro_rsfn.xsd import schemas

    names = served.names()
    wanted = [known_code(code, names, "a message that Lastro reads or writes") for code in codes or ()]
    events = list(dict.fromkeys(code[:7] for code in wanted or names))
    if compare:
        if out:
            fail("--compare writes nothing, so it takes no --out")
        _compare(compare, events, whole=not wanted, as_json=as_json)
    if len(wanted) == 1 and out is None and not as_json:
        print_document(schemas.schema(wanted[0]).rstrip())
        return
    folder = out or _DEFAULT_FOLDER
    files = [folder / name for event in events for name in schemas.file_names(event)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            file.write_text(schemas.schema(file.stem), "utf-8")
    except OSError as error:
        fail(f"cannot write schemas to {folder}: {error.strerror}")
    print_result({"files": files}, f"Wrote {counted(len(files), 'schema')} to {folder}.", as_json=as_json)


def _compare(path: Path, events: list[str], *, whole: bool, as_json: bool) -> NoReturn:
    from lastro_rsfn.xsd import comparison
    from lastro_rsfn.xsd.schema_sets import BadSchemas, SchemaSet

    try:
        official = SchemaSet(path)
        found = [*comparison.differences(official, events), *(comparison.new_events(official) if whole else ())]
    except BadSchemas as error:
        fail(str(error))
    meant = sum(one.on_purpose for one in found)
    total = f"{counted(len(found), 'difference')} in {counted(len(events), 'event')}, {meant} on purpose."
    facts = {"events": len(events), "differences": [asdict(one) | {"on_purpose": one.on_purpose} for one in found]}
    print_result(facts, "\n".join([*map(str, found), total]), as_json=as_json)
    raise typer.Exit(1 if len(found) > meant else 0)
