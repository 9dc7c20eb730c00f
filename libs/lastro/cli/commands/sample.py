"""`lastro sample`."""

from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.codes import known_code
from lastro.cli.common import REMOTE, AsJson, Port, connect, fail
from lastro.cli.printing import note, print_document, print_json, print_table
from lastro.tls import Certificate
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.samples import Sample


def register(app: typer.Typer) -> None:
    app.command()(sample)


def sample(
    code: Annotated[
        str | None,
        typer.Argument(
            metavar="[CODE]",
            help="A message code, such as CAM0021. Without it, list them.",
        ),
    ] = None,
    sender: Annotated[
        str | None, typer.Option(metavar="ISPB", help="Who sends it. Without it, the first who has what it needs.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="TAG=VALUE", help="Give a field this value. An empty value leaves it out."),
    ] = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Print a valid message for the running world, ready for `lastro send -`."""
    from lastro_rsfn.served import REQUESTS

    if code is None:
        _list_codes(as_json=as_json)
        return
    code = known_code(code, REQUESTS, "a request that Lastro serves")
    made = _compose(code, sender and sender.strip().upper(), dict(map(_setting, settings or ())), port)
    if as_json:
        print_json({"code": code, "sender": made.sender, "xml": made.xml, "gaps": made.gaps})
        return
    for gap in made.gaps:
        note(gap)
    print_document(made.xml)


def _list_codes(*, as_json: bool) -> None:
    from lastro_rsfn.served import REQUESTS

    if as_json:
        print_json([{"code": one.code, "name": one.name, "senders": one.senders} for one in REQUESTS.values()])
    else:
        print_table(("Code", "Message", "Sent by"), ((one.code, one.name, one.sent_by) for one in REQUESTS.values()))


def _setting(text: str) -> tuple[str, str]:
    tag, equals, value = text.partition("=")
    if not (tag.strip() and equals):
        fail(f"--set {text}: expected TAG=VALUE, such as VlrME=500.00")
    return tag.strip(), value


def _compose(code: str, sender: str | None, values: dict[str, str], port: int) -> "Sample":
    from lastro.cli.running import running_system
    from lastro.samples import Past, SampleError, compose
    from lastro_market import clock
    from lastro_world import World, demo_world_text

    with ExitStack() as channels:
        if running := running_system(port):
            world, today = running.world, running.today
            sender = sender or (Certificate(REMOTE.certificate).participant() if REMOTE.certificate else None)
            past = Past(cache(lambda service: channels.enter_context(connect(service, port))))
        else:
            world, today, past = World.parse(demo_world_text()), clock.current_business_day(), Past()
            note(f"nothing is running on port {port}, so this is for the demo world on {today}")
        try:
            return compose(code, world, today, sender=sender, values=values, past=past)
        except SampleError as error:
            fail(str(error))
