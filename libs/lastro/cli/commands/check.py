"""`lastro check`."""

import typer

from lastro.cli.common import AsJson, Codes
from lastro.cli.message_files import MessagePaths, documents_in, files_in
from lastro.cli.printing import print_json
from lastro_market.wording import counted


def register(app: typer.Typer) -> None:
    app.command()(check)


def check(paths: MessagePaths, as_json: AsJson = False, codes: Codes = "official") -> None:
    """Check messages against their layouts, with no server. Exits with 1 if any has a fault."""
    from lastro_market.errors import official_code
    from lastro_rsfn.checking.inspection import problems_in

    files, faults, faulty = files_in(paths), list[dict[str, object]](), 0
    for file, document in zip(files, documents_in(files), strict=True):
        problems = problems_in(document)
        faulty += bool(problems)
        for problem in problems:
            place, fault = {"file": file, "line": problem.line, "column": problem.column}, problem.violation
            code = fault.reason.code if codes == "own" else official_code(fault)
            faults.append(place | {"code": code, "tag": fault.field, "description": fault.words})
            if not as_json:
                typer.echo(
                    f"{file}:{problem.line}:{problem.column}: {code}{str(fault).removeprefix(fault.reason.code)}"
                )
    if as_json:
        print_json({"files": len(files), "faults": faults})
    elif faults:
        typer.echo(f"{counted(len(faults), 'fault')} in {faulty:,} of {counted(len(files), 'file')}.")
    else:
        typer.echo(f"No faults in {counted(len(files), 'file')}.")
    raise typer.Exit(1 if faults else 0)
