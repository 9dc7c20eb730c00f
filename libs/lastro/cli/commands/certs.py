"""`lastro certs`."""

from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import AsJson, fail
from lastro.cli.printing import print_result


def register(app: typer.Typer) -> None:
    app.command()(certs)


def certs(
    folder: Annotated[Path, typer.Argument(help="Where to write them. A CA that is already there is used.")] = Path(
        "lastro-certs"
    ),
    participants: Annotated[
        list[str] | None, typer.Option("--participant", metavar="ISPB", help="Issue one for this participant.")
    ] = None,
    hosts: Annotated[
        list[str] | None, typer.Option("--name", help="A host name or address of the servers, besides localhost.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a development CA, and certificates for the services, an operator and participants."""
    from lastro.cli.authority import Authority
    from lastro.tls import OPERATOR, SERVICE
    from lastro_market.formats import ISPB
    from lastro_market.refusal import Refusal

    for ispb in participants or ():
        try:
            ISPB.check(ispb)
        except Refusal as refusal:
            fail(f"--participant {ispb}: {refusal.violations[0].words}")
    written = []
    try:
        authority = Authority(folder)
        if hosts or not (folder / f"{SERVICE}.pem").exists():
            written.append(authority.issue(SERVICE, ["localhost", "127.0.0.1", "::1", *(hosts or ())]))
        for holder in (OPERATOR, *(participants or ())):
            if not (folder / f"{holder}.pem").exists():
                written.append(authority.issue(holder))
    except (OSError, ValueError) as error:
        fail(f"cannot write certificates to {folder}: {getattr(error, 'strerror', None) or error}")
    print_result({"files": written}, "\n".join(map(str, written)), as_json=as_json)
