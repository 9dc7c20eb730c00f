"""`lastro certs`."""

from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import AsJson, fail
from lastro.cli.printing import print_result


def register(app: typer.Typer) -> None:
    app.command()(certs)


def certs(
    folder: Annotated[
        Path | None,
        typer.Argument(help="Where to write them: lastro-certs, or lastro-rsfn. What is already there is kept."),
    ] = None,
    participants: Annotated[
        list[str] | None, typer.Option("--participant", metavar="ISPB", help="Issue one for this participant.")
    ] = None,
    hosts: Annotated[
        list[str] | None, typer.Option("--name", help="A host name or address of the servers, besides localhost.")
    ] = None,
    rsfn: Annotated[
        bool, typer.Option("--rsfn", help="Make test certificates for the security header instead of for TLS.")
    ] = False,
    spare: Annotated[
        bool, typer.Option("--spare", help="With --rsfn, also one for each participant that GEN0006 may activate.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Make a development CA, and certificates for the services, an operator and participants."""
    from lastro.cli.authority import issue_for_rsfn
    from lastro_market.formats import ISPB
    from lastro_market.refusal import Refusal

    for ispb in participants or ():
        try:
            ISPB.check(ispb)
        except Refusal as refusal:
            fail(f"--participant {ispb}: {refusal.violations[0].words}")
    if spare and not (rsfn and participants):
        fail("--spare needs --rsfn and a --participant")
    if hosts and rsfn:
        fail("--name is for TLS, and means nothing with --rsfn")
    folder, holders = folder or Path("lastro-rsfn" if rsfn else "lastro-certs"), participants or []
    try:
        written = issue_for_rsfn(folder, holders, spare=spare) if rsfn else _issue_for_tls(folder, holders, hosts or [])
    except (OSError, ValueError) as error:
        fail(f"cannot write certificates to {folder}: {getattr(error, 'strerror', None) or error}")
    print_result({"files": written}, "\n".join(map(str, written)), as_json=as_json)


def _issue_for_tls(folder: Path, participants: list[str], hosts: list[str]) -> list[Path]:
    from lastro.cli.authority import Authority
    from lastro.tls import OPERATOR, SERVICE

    authority, written = Authority(folder), []
    if hosts or not (folder / f"{SERVICE}.pem").exists():
        written.append(authority.issue(SERVICE, ["localhost", "127.0.0.1", "::1", *hosts]))
    for holder in (OPERATOR, *participants):
        if not (folder / f"{holder}.pem").exists():
            written.append(authority.issue(holder))
    return written
