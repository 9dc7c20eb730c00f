"""`lastro send`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJsonLines, Port, connect
from lastro.cli.message_files import MessagePaths, documents_in, files_in
from lastro.cli.printing import gathered_output
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import fault_in_words
from lastro_rsfn.indenting import indented

if TYPE_CHECKING:
    from lastro.api.gateway.v1.gateway_pb2 import Reply


def register(app: typer.Typer) -> None:
    app.command()(send)


def send(
    paths: MessagePaths,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Leave out the replies' XML.")] = False,
    port: Port = DEFAULT_PORT,
    as_json: AsJsonLines = False,
) -> None:
    """Send RSFN messages in order and print each reply. Exits with 1 unless all are accepted."""
    from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED, OUTCOME_PART_TAKEN
    from lastro.client.sending import replies_to

    files, report, all_accepted = files_in(paths), reply_as_json if as_json else reply_as_text, True
    with connect("gateway", port) as channel, gathered_output() as write:
        for file, reply in zip(files, replies_to(channel, documents_in(files)), strict=True):
            all_accepted &= reply.outcome in (OUTCOME_ACCEPTED, OUTCOME_PART_TAKEN)
            write(report(file, reply, with_xml=not quiet))
    raise typer.Exit(0 if all_accepted else 1)


def reply_as_text(file: str, reply: "Reply", *, with_xml: bool) -> str:
    from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_PART_TAKEN, OUTCOME_UNANSWERED

    without_reply = {OUTCOME_PART_TAKEN: "part taken", OUTCOME_UNANSWERED: "no reply"}
    text = f"{file}: {reply.code or without_reply.get(reply.outcome, 'no reply yet')}"
    if nuop := reply.nuop:
        text += f"  NUOp {nuop}"
    for fault in reply.faults:
        text += f"\n  {fault_in_words(fault)}"
    return f"{text}\n{indented(xml)}\n" if with_xml and (xml := reply.xml) else text


def reply_as_json(file: str, reply: "Reply", *, with_xml: bool) -> str:
    from lastro.api.gateway.v1.gateway_pb2 import Outcome

    outcome = Outcome.Name(reply.outcome)
    faults = [
        {"code": one.code, "tag": one.tag, "description": one.description, "rule": one.rule or one.code}
        for one in reply.faults
    ]
    facts = {"file": file, "outcome": outcome.removeprefix("OUTCOME_").lower(), "code": reply.code, "nuop": reply.nuop}
    return json.dumps(facts | {"faults": faults} | ({"xml": reply.xml} if with_xml else {}))
