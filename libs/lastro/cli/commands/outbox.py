"""`lastro outbox`."""

import json
import os
import re
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli import completion
from lastro.cli.codes import known_code
from lastro.cli.common import AsJsonLines, Port, connect
from lastro.topology import DEFAULT_PORT
from lastro_rsfn.indenting import indented

if TYPE_CHECKING:
    from lastro.api.gateway.v1.gateway_pb2 import OutboxMessage

_ROW = "{:>6}  {:9}  {:23}  {}"
_TELLING = "RegOpCaml NumSeqEdic NumSeqIncorpc SitCons IdentdArq NumOpSEL NumOpSELRet SitOpSEL NumCtrlLDL ErroGEN"
_FACT = re.compile(rf'<({_TELLING.replace(" ", "|")})>([^<]*)|<(\w+) CodErro="(\w+)')
_MOST_FACTS = 4


def register(app: typer.Typer) -> None:
    app.command()(outbox)


def outbox(
    ispb: Annotated[str, typer.Argument(metavar="ISPB", help="The participant.")],
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Go on printing messages as they come.")] = False,
    after: Annotated[int, typer.Option(min=0, max=2**62, metavar="SEQ", help="Begin after this message.")] = 0,
    codes: Annotated[
        list[str] | None,
        typer.Option(
            "--code",
            metavar="CODE",
            autocompletion=completion.messages,
            help="Only this code. CAM0021 stands for all its replies.",
        ),
    ] = None,
    with_xml: Annotated[bool, typer.Option("--xml", help="Print each message's XML.")] = False,
    as_json: AsJsonLines = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print what a participant was sent, oldest first: replies, copies and notices."""
    from lastro.cli.following import end_with_the_reader, outbox_messages
    from lastro_rsfn import served

    wanted = tuple(known_code(code, served.names(), "a message that Lastro writes") for code in codes or ()) or ""
    try:
        with connect("gateway", port) as channel:
            messages = outbox_messages(channel, ispb.strip().upper(), after, follow=follow)
            if follow:
                end_with_the_reader()
            if not as_json:
                typer.secho(_ROW.format("Seq", "Code", "NUOp", "About"), bold=True)
            for message in messages:
                if message.code.startswith(wanted):
                    typer.echo(_as_json(message) if as_json else _as_text(message, with_xml=with_xml))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # so that the flush at exit cannot fail


def _nuop_of(message: "OutboxMessage") -> str:
    from lastro_rsfn.envelope import salvage

    return salvage(message.xml, "NUOp")


def _as_json(message: "OutboxMessage") -> str:
    return json.dumps({"seq": message.seq, "code": message.code, "nuop": _nuop_of(message), "xml": message.xml})


def _as_text(message: "OutboxMessage", *, with_xml: bool) -> str:
    found = _FACT.findall(message.xml.partition("<USERMSG>")[0])[:_MOST_FACTS]
    facts = " ".join("=".join(filter(None, parts)) for parts in found)
    row = _ROW.format(message.seq, message.code, _nuop_of(message), facts).rstrip()
    return f"{row}\n{indented(message.xml)}\n" if with_xml else row
