"""`lastro rates`."""

from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.cli.files import content_of
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import counted

_RATES_A_CALL = 20_000


def register(app: typer.Typer) -> None:
    rates = typer.Typer(help="Load the closing rates that convert an exporter's performance.", no_args_is_help=True)
    rates.command("import")(import_rates)
    app.add_typer(rates, name="rates")


def import_rates(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="PTAX closing files, or - for standard input.")
    ],
    port: Port = DEFAULT_PORT,
    as_json: AsJson = False,
) -> None:
    """Import the central bank's PTAX closing CSV. Nothing is stored if any line is wrong."""
    from lastro.api.position.v1 import performance_pb2, performance_pb2_grpc
    from lastro.cli import ptax

    rates: dict[tuple[str, str], performance_pb2.Rate] = {}
    for path in files:
        try:
            quotes = ptax.read(content_of(path))
        except ptax.PtaxError as error:
            fail("\n".join(f"{path}: {mistake}" for mistake in error.args))
        for one in quotes:
            rates[one.currency, str(one.day)] = performance_pb2.Rate(
                currency=one.currency, day=str(one.day), dollars=f"{one.dollars:f}", units=f"{one.units:f}"
            )
    messages, days = list(rates.values()), sorted({day for _, day in rates})
    with connect("position", port) as channel:
        service = performance_pb2_grpc.PerformanceServiceStub(channel)
        for start in range(0, len(messages), _RATES_A_CALL):
            service.ImportRates(
                performance_pb2.ImportRatesRequest(rates=messages[start : start + _RATES_A_CALL]), timeout=120
            )
    span = days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}"
    words = f"Imported {counted(len(rates), 'rate')} for {span}."
    print_result({"rates": len(rates), "first_day": days[0], "last_day": days[-1]}, words, as_json=as_json)
