"""`lastro up` and `lastro serve`."""

import os
import shutil
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import Port, fail, iso_date
from lastro.topology import DEFAULT_PORT, HOST, SERVICES, address_of

if TYPE_CHECKING:
    from lastro_runtime.settings import Settings

DEFAULT_DATA = Path("lastro-data")

Data = Annotated[Path, typer.Option(envvar="LASTRO_DATA", help="The data folder. An existing one carries on.")]
FirstDay = Annotated[
    date | None,
    typer.Option(
        "--date",
        parser=iso_date,
        metavar="YYYY-MM-DD",
        help="A new data folder's first business day. Without it the day follows São Paulo's clock.",
    ),
]
WorldFile = Annotated[Path | None, typer.Option(help="A new data folder's reference data. Without it, the demo world.")]
DatabaseUrl = Annotated[
    str | None, typer.Option(envvar="LASTRO_DATABASE_URL", help="Keep the data in this PostgreSQL instead of SQLite.")
]


def register(app: typer.Typer) -> None:
    app.command()(up)
    app.command()(serve)


def up(
    data: Data = DEFAULT_DATA,
    first_day: FirstDay = None,
    port: Port = DEFAULT_PORT,
    world: WorldFile = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Run every service, each in its own process, until Ctrl-C."""
    from lastro_runtime import logs
    from lastro_runtime.failures import StartupError
    from lastro_runtime.supervisor import Supervisor

    logs.configure("up")
    settings = _settings(data, first_day, port, world, database_url)
    try:
        Supervisor(settings).run(ready=lambda today: typer.echo(_welcome(settings, today)))
    except StartupError as error:
        fail(str(error))


def serve(
    service: Annotated[str, typer.Argument(help=f"One of {', '.join(SERVICES)}.")],
    data: Data = DEFAULT_DATA,
    first_day: FirstDay = None,
    port: Port = DEFAULT_PORT,
    world: WorldFile = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Run one service alone, on the port that it has under `lastro up`."""
    from lastro_runtime.supervisor import command_of

    if service not in SERVICES:
        fail(f"there is no service {service}; choose from {', '.join(SERVICES)}")
    settings = _settings(data, first_day, port, world, database_url)
    os.execve(sys.executable, command_of(service), settings.environment())


def _settings(data: Path, first_day: date | None, port: int, world: Path | None, url: str | None) -> "Settings":
    from lastro_runtime.data_folder import is_set_up
    from lastro_runtime.settings import Settings

    if is_set_up(data) and (first_day or world):
        typer.echo(f"lastro: {data} carries on where it stopped; --world and --date only set up a new folder", err=True)
    return Settings(data=data, port=port, database_url=url, world=world, first_day=first_day)


def _welcome(settings: "Settings", today: str) -> str:
    lastro = "lastro" if shutil.which("lastro") == sys.argv[0] else os.path.relpath(sys.argv[0])
    port = "" if settings.port == DEFAULT_PORT else f" --port {settings.port}"
    messages = "examples/fx" if Path("examples/fx").is_dir() and not settings.world else "MESSAGE.xml"
    return "\n".join(
        [
            f"\nLastro is up. The business day is {today}, and the data is in {settings.data}.\n",
            f"  {'gateway':12} http://{HOST}:{settings.port}",
            *(f"  {service:12} grpc {address_of(service, settings.port)}" for service in SERVICES),
            "\nTry, in another terminal:\n",
            f"  {lastro} send {messages}{port}",
            f"  {lastro} trace NUOP{port}",
            f"  {lastro} day advance{port}",
            "\nCtrl-C stops it.\n",
        ]
    )
