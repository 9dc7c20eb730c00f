"""`lastro seal` and `lastro unseal`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, fail
from lastro.cli.files import content_of
from lastro.cli.printing import print_document, print_json, print_table

if TYPE_CHECKING:
    from lastro_rsfn.security.opening import Opened

_CERTS = typer.Option("--rsfn-certs", envvar="LASTRO_RSFN_CERTS", help="The folder of RSFN certificates.")
File = Annotated[Path, typer.Argument(metavar="FILE|-", help="The message; - is standard input.")]


def register(app: typer.Typer) -> None:
    app.command()(seal)
    app.command()(unseal)


def seal(
    file: File,
    folder: Annotated[Path, _CERTS],
    out: Annotated[Path | None, typer.Option(help="Write it to this file instead of standard output.")] = None,
    version: Annotated[int, typer.Option(help="3 for AES, 2 for 3DES, or 0 for a clear GEN0001.")] = 3,
    treatment: Annotated[int | None, typer.Option(help="C04, if not the one that suits the message.")] = None,
    signer: Annotated[str | None, typer.Option(metavar="NAME", help="Sign with this file of the sender's.")] = None,
) -> None:
    """Sign and encrypt a message as its sender would, under the RSFN security header."""
    from lastro.calling.errors import BadInput
    from lastro.client.seals import Seals
    from lastro_rsfn.security.certificates import Certificate
    from lastro_rsfn.security.header import SecurityHeader

    if not out and sys.stdout.isatty():
        fail("a sealed message is binary; give --out FILE, or pipe it to `lastro send -`")
    try:
        seals = Seals(folder, version)
        if signer:
            seals.sign_with(signer)
        wire = seals.seal(content_of(file), treatment=treatment)
    except BadInput as error:
        fail(f"cannot seal {file}: {error}")
    if signer and version and SecurityHeader.of(wire).sender_serial != Certificate(folder / signer).serial:
        fail(f"cannot seal {file} with {signer}: the signer is the sender's, or the one that a GEN0006 activates")
    _write(wire, out)


def unseal(
    file: File,
    folder: Annotated[Path | None, _CERTS] = None,
    out: Annotated[Path | None, typer.Option(help="Write the XML to this file instead of printing it.")] = None,
    as_json: AsJson = False,
) -> None:
    """Explain a security header, say what is wrong with it, and print the XML. Exits with 1 unless it opens."""
    from lastro_rsfn import encoding
    from lastro_rsfn.indenting import indented
    from lastro_rsfn.security import explaining, header

    opened, obstacle = _opened(content_of(file), folder)
    fields = explaining.explain(opened.header) if opened.header else []
    faults = sorted(opened.faults, key=lambda fault: header.error_for(fault.reason.code))
    xml = None if faults or obstacle else opened.text
    if as_json:
        found = [{"code": one.reason.code, "tag": one.field, "description": one.words} for one in faults]
        print_json({"header": [one._asdict() for one in fields], "faults": found, "xml": xml})
    else:
        if fields:
            print_table(("field", "name", "value", "meaning"), fields)
        typer.echo("\n".join(["", *map(str, faults)]))
        if xml is not None and not out:
            print_document(indented(xml))
    if obstacle:
        fail(f"cannot open {file}: {obstacle}")
    if xml is None:
        raise typer.Exit(1)
    if out:
        _write(xml.encode(encoding.detect(xml.encode()), "xmlcharrefreplace"), out)  # as it declares


def _opened(wire: bytes, folder: Path | None) -> tuple["Opened", str]:
    """What can be made out and, if a certificate or a key is missing, why that is not all."""
    from lastro.calling.errors import BadInput
    from lastro.client.seals import Seals
    from lastro_market.errors.security import Security
    from lastro_rsfn.security.opening import open_message

    obstacle = "give the folder of certificates with --rsfn-certs"
    try:
        if folder:
            return Seals(folder).inspect(wire), ""
    except BadInput as error:
        obstacle = str(error)
    opened = open_message(wire, lambda serial: None, lambda serial: None)
    seen = [one for one in opened.faults if one.reason not in (Security.SENDER_SERIAL, Security.RECIPIENT_SERIAL)]
    needs_certificates, opened.faults = seen != opened.faults, seen
    return opened, obstacle if needs_certificates else ""


def _write(content: bytes, out: Path | None) -> None:
    try:
        if out:
            out.write_bytes(content)
        else:
            sys.stdout.buffer.write(content)
    except OSError as error:
        fail(f"{out or 'standard output'}: cannot write it: {error.strerror}")
