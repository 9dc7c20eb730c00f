"""`lastro fault`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT, DOMAIN_SERVICES

if TYPE_CHECKING:
    from lastro.faults import Fault, Faults

Code = Annotated[
    str, typer.Option(help="Only requests with this code, such as CAM0021; or an R2 or a notice, by its own.")
]
Sender = Annotated[str, typer.Option(metavar="ISPB", help="Only messages from this participant.")]
To = Annotated[str, typer.Option(metavar="ISPB", help="Strike the R2s and notices to this participant, not replies.")]
Nuop = Annotated[str, typer.Option(help="Only the message with this NUOp.")]
Times = Annotated[
    int | None,
    typer.Option(min=1, max=2**31 - 1, metavar="COUNT", help="Strike so many messages. Without it or --for, one."),
]
Duration = Annotated[float | None, typer.Option("--for", metavar="SECONDS", help="Stay in force for so long.")]


def register(app: typer.Typer) -> None:
    fault = typer.Typer(
        help="Refuse, delay, duplicate or withhold messages, or stop a service. It needs `lastro up --allow-faults`.",
        no_args_is_help=True,
    )
    for command in (refuse, delay, duplicate, withhold, down):
        fault.command()(command)
    fault.command("list")(list_faults)
    fault.command()(clear)
    app.add_typer(fault, name="fault")


def refuse(
    error: Annotated[str, typer.Option(metavar="CODE", help="An official error code, such as ECAM0503.")],
    tag: Annotated[str, typer.Option(help="The tag that has the code. Without it, the message's own.")] = "",
    reply: Annotated[
        str, typer.Option(metavar="E|GEN0004", help="Without it, GEN0004 for a code of transmission, and else E.")
    ] = "",
    code: Annotated[str, typer.Option(help="Only requests with this code, such as CAM0021.")] = "",
    sender: Sender = "",
    nuop: Nuop = "",
    times: Times = None,
    duration: Duration = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Answer messages with an error code of your choice. They have no effect."""
    with _faults(port) as faults:
        fault = faults.refuse(
            error, tag=tag, reply=reply, code=code, sender=sender, nuop=nuop, times=times, duration=duration
        )
        _show(fault, as_json)


def delay(
    seconds: Annotated[float, typer.Argument(help="How late the reply is.")],
    code: Code = "",
    sender: Sender = "",
    to: To = "",
    nuop: Nuop = "",
    times: Times = None,
    duration: Duration = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Let messages take effect at once, and send their replies late."""
    with _faults(port) as faults:
        _show(
            faults.delay(seconds, code=code, sender=sender, to=to, nuop=nuop, times=times, duration=duration), as_json
        )


def duplicate(
    code: Code = "",
    sender: Sender = "",
    to: To = "",
    nuop: Nuop = "",
    times: Times = None,
    duration: Duration = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Put replies in their outbox and drop folder twice."""
    with _faults(port) as faults:
        _show(faults.duplicate(code=code, sender=sender, to=to, nuop=nuop, times=times, duration=duration), as_json)


def withhold(
    code: Code = "",
    sender: Sender = "",
    to: To = "",
    nuop: Nuop = "",
    times: Times = None,
    duration: Duration = None,
    silence: Annotated[
        float, typer.Option(metavar="SECONDS", help="Keep the caller waiting before the call is cut.")
    ] = 0,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Let messages take effect, and send no reply until they are sent again."""
    with _faults(port) as faults:
        fault = faults.withhold(
            code=code, sender=sender, to=to, nuop=nuop, times=times, duration=duration, silence=silence
        )
        _show(fault, as_json)


def down(
    service: Annotated[str, typer.Argument(help=f"One of gateway, {', '.join(DOMAIN_SERVICES)}.")],
    duration: Annotated[float, typer.Option("--for", metavar="SECONDS", help="How long it stays down.")] = 30,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Take a service down. It comes back by itself."""
    with _faults(port) as faults:
        _show(faults.down(service, duration), as_json)


def list_faults(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """List the faults in force."""
    from lastro_market.on_demand import as_dict, line_of

    with _faults(port) as faults:
        listed = faults.list()
    words = "\n".join(map(line_of, listed)) or "No fault is in force."
    print_result({"faults": list(map(as_dict, listed))}, words, as_json=as_json)


def clear(
    number: Annotated[
        int | None, typer.Argument(min=1, max=2**63 - 1, help="The fault's number. Without it, all of them.")
    ] = None,
    port: Port = DEFAULT_PORT,
) -> None:
    """End faults: delayed replies are sent, and services come back. A withheld reply still needs its resend."""
    from lastro_market.on_demand import describe

    with _faults(port) as faults:
        lines = [f"Cleared fault {fault.id}: {describe(fault)}." for fault in faults.clear(number)]
    typer.echo("\n".join(lines) or (f"Fault {number} had ended." if number else "No fault was in force."))


@contextmanager
def _faults(port: int) -> Iterator["Faults"]:
    from lastro.faults import Faults

    with connect("gateway", port) as channel:
        try:
            yield Faults(lambda _: channel)
        except ValueError as error:
            fail(str(error))


def _show(fault: "Fault", as_json: bool) -> None:
    from lastro_market.on_demand import as_dict, line_of

    print_result(as_dict(fault), line_of(fault), as_json=as_json)
