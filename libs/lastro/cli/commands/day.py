"""`lastro day`."""

from datetime import date
from typing import Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, iso_date
from lastro.cli.printing import print_result, warn
from lastro.topology import DEFAULT_PORT

_ADVANCING_SECONDS = 3600


def register(app: typer.Typer) -> None:
    day = typer.Typer(help="Show or move the business day.", no_args_is_help=True)
    day.command()(show)
    day.command()(advance)
    app.add_typer(day, name="day")


def show(port: Port = DEFAULT_PORT, as_json: AsJson = False) -> None:
    """Print the business day."""
    from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc

    with connect("gateway", port) as channel:
        today = day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest(), timeout=30).date
    print_result({"date": today}, today, as_json=as_json)


def advance(
    to: Annotated[
        date | None, typer.Option(parser=iso_date, metavar="YYYY-MM-DD", help="The day to open. Without it, the next.")
    ] = None,
    port: Port = DEFAULT_PORT,
    as_json: AsJson = False,
) -> None:
    """Close and open each business day up to a date, in every service."""
    from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc

    request = day_pb2.AdvanceDayRequest(date=str(to or ""))
    with connect("gateway", port) as channel:
        opened = day_pb2_grpc.DayServiceStub(channel).AdvanceDay(request, timeout=_ADVANCING_SECONDS)
    for words in opened.warnings:
        warn(words)
    print_result({"date": opened.date}, f"The business day is {opened.date}.", as_json=as_json)
