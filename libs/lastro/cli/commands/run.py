"""`lastro up` and `lastro serve`."""

import os
import re
import shutil
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lastro.cli.common import DEFAULT_DATA, Codes, Data, Port, fail, iso_date
from lastro.cli.printing import note
from lastro.topology import DEFAULT_PORT, HOST, SERVICES, console_page_port, join_address

if TYPE_CHECKING:
    from lastro_runtime.settings import Settings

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
Host = Annotated[str, typer.Option(help="The address to listen on. Beyond loopback it needs --certs or --insecure.")]
Certs = Annotated[Path | None, typer.Option(help="Require mutual TLS, with the certificates in this folder.")]
Insecure = Annotated[bool, typer.Option("--insecure", help="Listen beyond loopback without asking who calls.")]
AllowFaults = Annotated[
    bool,
    typer.Option(
        "--allow-faults", envvar="LASTRO_ALLOW_FAULTS", help="Let `lastro fault` spoil replies and stop services."
    ),
]
AllowReset = Annotated[
    bool,
    typer.Option("--allow-reset", envvar="LASTRO_ALLOW_RESET", help="Let a reset or a restore discard the data."),
]
RsfnCerts = Annotated[
    Path | None,
    typer.Option(envvar="LASTRO_RSFN_CERTS", help="Open and seal messages with the test certificates in this folder."),
]
Queues = Annotated[
    str | None,
    typer.Option(envvar="LASTRO_QUEUES", metavar="URL", help="Serve queues on this AMQP 1.0 broker: amqp://HOST:PORT."),
]
QueuesCa = Annotated[
    Path | None, typer.Option(envvar="LASTRO_QUEUES_CA", help="The authority of an amqps:// broker's certificate.")
]
QueueNames = Annotated[
    list[str] | None,
    typer.Option(
        "--queue-name",
        envvar="LASTRO_QUEUE_NAMES",
        metavar="KIND=ADDRESS",
        help="Where requests, replies, errors or notices go, with {ispb} for the participant.",
    ),
]
Peers = Annotated[
    list[str] | None,
    typer.Option(
        "--peer", envvar="LASTRO_PEERS", metavar="SERVICE=HOST:PORT", help="Where another service is, for each replica."
    ),
]
Replicas = Annotated[
    list[str] | None, typer.Option(metavar="SERVICE=COUNT", help="Run several of a service. It needs --database-url.")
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
    replicas: Replicas = None,
    host: Host = HOST,
    certs: Certs = None,
    insecure: Insecure = False,
    allow_faults: AllowFaults = False,
    allow_reset: AllowReset = False,
    codes: Codes = "official",
    rsfn_certs: RsfnCerts = None,
    queues: Queues = None,
    queues_ca: QueuesCa = None,
    queue_names: QueueNames = None,
) -> None:
    """Run every service, each in its own process, until Ctrl-C."""
    from lastro_market.failures import StartupError
    from lastro_runtime.process.data_folder import is_set_up
    from lastro_runtime.process.launch import start_logs
    from lastro_runtime.process.supervisor import Supervisor

    start_logs("up")
    counts = {service: int(count) for service, count in _pairs(replicas, "--replicas", "[1-9]", "contracts=2")}
    settings = _settings(
        data,
        first_day,
        world,
        port=port,
        database_url=database_url,
        host=host,
        certs=certs,
        insecure=insecure,
        allow_faults=allow_faults,
        allow_reset=allow_reset,
        codes=codes,
        rsfn_certs=rsfn_certs,
        queues=queues,
        queues_ca=queues_ca,
        queue_names=queue_names or [],
    )
    ignored = (first_day or world) and is_set_up(data)

    def ready(today: str) -> None:
        if ignored:
            advice = "; `lastro world load` changes its world" if world else ""
            words = f"{data} carries on where it stopped; --world and --date only set up a new one{advice}"
            note(words)
        typer.echo(_welcome(supervisor.settings, today))

    try:
        supervisor = Supervisor(settings, counts)
        supervisor.run(ready)
    except StartupError as error:
        fail(str(error))


def serve(
    service: Annotated[str, typer.Argument(help=f"One of {', '.join(SERVICES)}.")],
    data: Data = DEFAULT_DATA,
    first_day: FirstDay = None,
    port: Port = DEFAULT_PORT,
    world: WorldFile = None,
    database_url: DatabaseUrl = None,
    peers: Peers = None,
    host: Host = HOST,
    certs: Certs = None,
    insecure: Insecure = False,
    allow_faults: AllowFaults = False,
    allow_reset: AllowReset = False,
    codes: Codes = "official",
    rsfn_certs: RsfnCerts = None,
    queues: Queues = None,
    queues_ca: QueuesCa = None,
    queue_names: QueueNames = None,
) -> None:
    """Run one service alone, on the port that it has under `lastro up`."""
    from lastro_runtime.process.launch import become

    _require_service(service)
    addresses: dict[str, list[str]] = {}
    for name, address in _pairs(peers, "--peer", r"\S+:\d+", "contracts=10.0.0.5:7402"):
        addresses.setdefault(name, []).append(address)
    settings = _settings(
        data,
        first_day,
        world,
        port=port,
        database_url=database_url,
        host=host,
        certs=certs,
        insecure=insecure,
        allow_faults=allow_faults,
        allow_reset=allow_reset,
        codes=codes,
        rsfn_certs=rsfn_certs,
        queues=queues,
        queues_ca=queues_ca,
        queue_names=queue_names or [],
        peers=addresses,
    )
    become(service, settings)


def _require_service(name: str) -> None:
    if name not in SERVICES:
        fail(f"there is no service {name}; choose from {', '.join(SERVICES)}")


def _pairs(options: list[str] | None, option: str, value: str, example: str) -> list[tuple[str, str]]:
    pairs = []
    for given in ",".join(options).split(",") if options else ():
        if not (parts := re.fullmatch(rf"(\w+)=({value})", given)):
            fail(f"{option} {given}: expected something like {example}")
        _require_service(parts[1])
        pairs.append((parts[1], parts[2]))
    return pairs


def _settings(data: Path, first_day: date | None, world: Path | None, **others: Any) -> "Settings":
    from lastro_runtime.settings import Settings

    return Settings(data=data, world=world, first_day=first_day, **others)


def _own_command() -> str:
    """As it can be typed in another terminal."""
    if sys.argv[0].endswith("__main__.py"):
        return f"{sys.executable} -m lastro"
    return "lastro" if shutil.which("lastro") == sys.argv[0] else os.path.relpath(sys.argv[0])


def _welcome(settings: "Settings", today: str) -> str:
    lastro = _own_command()
    port = "" if settings.port == DEFAULT_PORT else f" --port {settings.port}"
    messages = "examples/fx" if Path("examples/fx").is_dir() and not settings.world else "MESSAGE.xml"
    scheme, host = "https" if settings.certs else "http", settings.own_host
    return "\n".join(
        [
            f"\nLastro is up. The business day is {today}, and the data is in {settings.data}.\n",
            f"  {'console':12} {scheme}://{join_address(host, console_page_port(settings.port))}",
            f"  {'gateway':12} {scheme}://{join_address(host, settings.port)}",
            *(f"  {service:12} grpc {' '.join(settings.addresses_of(service))}" for service in SERVICES),
            "\nTry, in another terminal:\n",
            f"  {lastro} demo{port}",
            f"  {lastro} send {messages}{port}",
            f"  {lastro} trace NUOP{port}",
            f"  {lastro} day advance{port}",
            "\nCtrl-C stops it.\n",
        ]
    )
