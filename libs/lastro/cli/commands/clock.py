"""`lastro clock`."""

from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.runtime.v1.clock_pb2 import Clock

_MOVING_SECONDS = 600


def register(app: typer.Typer) -> None:
    clock = typer.Typer(help="Show or move the time of day.", no_args_is_help=True)
    clock.command()(show)
    clock.command("set")(move)
    app.add_typer(clock, name="clock")


def show(port: Port = DEFAULT_PORT, as_json: AsJson = False) -> None:
    """Print the time of day, and which systems are open."""
    from lastro.api.runtime.v1 import clock_pb2, clock_pb2_grpc

    with connect("gateway", port) as channel:
        clock = clock_pb2_grpc.ClockServiceStub(channel).GetClock(clock_pb2.GetClockRequest(), timeout=30).clock
    _print(clock, as_json=as_json)


def move(
    time: Annotated[str, typer.Argument(metavar="HH:MM[:SS]", help="A later time of the same day.")],
    port: Port = DEFAULT_PORT,
    as_json: AsJson = False,
) -> None:
    """Move the clock forward, and wait until all that fell due has happened."""
    from lastro.api.runtime.v1 import clock_pb2, clock_pb2_grpc

    request = clock_pb2.SetClockRequest(time=time)
    with connect("gateway", port) as channel:
        clock = clock_pb2_grpc.ClockServiceStub(channel).SetClock(request, timeout=_MOVING_SECONDS).clock
    _print(clock, as_json=as_json)


def _print(clock: "Clock", *, as_json: bool) -> None:
    hours = [
        {"system": one.system, "opens": one.opens, "closes": one.closes}
        | {"wait_minutes": one.wait_minutes or None, "open": one.open}
        for one in clock.hours
    ]
    lines = [f"  {one.system:7} {one.opens} to {one.closes}  {'open' if one.open else 'closed'}" for one in clock.hours]
    words = "\n".join([f"It is {clock.time} on {clock.date}.", *lines])
    print_result({"date": clock.date, "time": clock.time, "hours": hours}, words, as_json=as_json)
