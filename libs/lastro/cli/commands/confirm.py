"""`lastro confirm`."""

from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.commands.send import reply_as_json, reply_as_text
from lastro.cli.common import AsJsonLines, Port, connect, fail
from lastro.cli.printing import print_json, print_table
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.answers.answer import Answer, Subject
    from lastro.answers.confirming import ChannelTo

_CHOICES_SHOWN = 10


def register(app: typer.Typer) -> None:
    app.command()(confirm)


def confirm(
    number: Annotated[
        str | None,
        typer.Argument(
            metavar="[NUMBER]", help="Such as 150000, or RegOpCaml=7. It may be left out if only one thing waits."
        ),
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List what waits, and send nothing.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Leave out the replies' XML.")] = False,
    as_json: AsJsonLines = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Answer for the other side of a waiting operation, deal, draft or incorporation."""
    from lastro.answers import confirming
    from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED
    from lastro.calling.errors import LastroError
    from lastro.client.sending import replies_to

    with ExitStack() as channels:
        channel_to = cache(lambda service: channels.enter_context(connect(service, port)))
        try:
            waiting = _waiting(channel_to, number)
            if listing:
                _list(waiting, as_json=as_json)
                return
            subject, report = _only(waiting, number), reply_as_json if as_json else reply_as_text
            for document in confirming.documents(channel_to, subject):
                (reply,) = replies_to(channel_to("gateway"), [document.encode()])
                typer.echo(report(confirming.in_words(subject), reply, with_xml=not quiet))
                if reply.outcome != OUTCOME_ACCEPTED:
                    raise typer.Exit(1)
        except LastroError as error:
            fail(str(error))


def _waiting(channel_to: "ChannelTo", number: str | None) -> list[tuple["Subject", "Answer"]]:
    from lastro.answers.confirming import SUBJECTS, subject_of, waiting

    if number is None:
        return [(answer.about[0], answer) for answer in waiting(channel_to)]
    tag, _, digits = number.rpartition("=")
    subjects = [subject_of(one, digits) for one in ([tag.strip()] if tag else reversed(SUBJECTS))]
    return [(subject, answer) for subject in subjects for answer in waiting(channel_to, subject)]


def _only(waiting: list[tuple["Subject", "Answer"]], number: str | None) -> "Subject":
    subjects = list(dict.fromkeys(subject for subject, _ in waiting))
    if not subjects:
        fail(f"nothing {f'numbered {number} ' if number else ''}waits for an answer that this caller may give")
    if len(subjects) > 1:
        choices = " ".join(f"{tag}={number}" for tag, number in subjects[:_CHOICES_SHOWN])
        fail(f"{len(subjects)} things wait; name one, or see them with --list: {choices}")
    return subjects[0]


def _list(waiting: list[tuple["Subject", "Answer"]], *, as_json: bool) -> None:
    rows = [(f"{tag}={number}", answer.sender, answer.code) for (tag, number), answer in waiting]
    if as_json:
        print_json([dict(zip(("number", "participant", "code"), row, strict=True)) for row in rows])
    else:
        print_table(("Number", "Waits for", "To send"), rows)
