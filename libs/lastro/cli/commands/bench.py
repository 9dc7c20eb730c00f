"""`lastro bench`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from lastro.bench import options as limits
from lastro.bench.options import BenchError, Options
from lastro.cli.common import REMOTE, fail
from lastro.cli.files import STANDARD_STREAM, write_text
from lastro.topology import HIGHEST_BASE_PORT, HOST

_INTERRUPTED = 130


def register(app: typer.Typer) -> None:
    app.command()(bench)


def bench(
    context: typer.Context,
    target: Annotated[str, typer.Argument(help=f"One of {', '.join(limits.TARGETS)}.")],
    paths: Annotated[
        list[str] | None,
        typer.Option("--path", help=f"Only this path. The gateway's are {', '.join(limits.TARGETS['gateway'])}."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=1, max=HIGHEST_BASE_PORT, help="Load the system that runs on this port, and leave the data in it."
        ),
    ] = None,
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, max=limits.MOST_IN_FLIGHT, help="Calls in flight.", show_default=str(limits.IN_FLIGHT)),
    ] = None,
    rate: Annotated[
        int | None, typer.Option(min=1, help="Start so many calls a second, whether or not they are answered.")
    ] = None,
    count: Annotated[
        int | None, typer.Option(min=1, max=limits.MOST_CALLS, help="End a round at so many calls.")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(
            min=0.1, max=limits.MOST_SECONDS, help="End a round after so long.", show_default=str(limits.SECONDS)
        ),
    ] = None,
    rounds: Annotated[int, typer.Option(min=1, max=limits.MOST_ROUNDS, help="Rounds to take the median of.")] = 3,
    seed: Annotated[int, typer.Option(help="The same seed gives the same traffic.")] = 1,
    references: Annotated[bool, typer.Option(help="Also measure a bare echo, and the usual way.")] = True,
    stored: Annotated[
        list[int] | None,
        typer.Option(min=0, max=limits.MOST_STORED, help="Store so many contracts first. Give it twice to compare."),
    ] = None,
    database_url: Annotated[
        str | None, typer.Option(help="Use this PostgreSQL server, in a database that is made and dropped.")
    ] = None,
    replicas: Annotated[
        int, typer.Option(min=1, max=limits.MOST_REPLICAS, help="Run so many of each service. It needs --database-url.")
    ] = 1,
    queues: Annotated[
        str | None, typer.Option(metavar="URL", help="A test broker for the gateway's path queue: amqp://HOST:PORT.")
    ] = None,
    json_file: Annotated[
        Path | None, typer.Option("--json", help="Write every figure to this file, or with - to standard output.")
    ] = None,
) -> None:
    """Load-test a service or the whole system, and audit the result. Exits with 1 on an error or a lost write."""
    from lastro.bench import report, run
    from lastro_runtime.settings import is_loopback

    source = context.find_root().get_parameter_source("host")
    if port and not is_loopback(REMOTE.host) and source and source.name != "COMMANDLINE":
        fail(f"LASTRO_HOST is not enough to put another machine under load; give --connect {REMOTE.host}")
    if not port and source and source.name == "COMMANDLINE":
        fail("--connect needs the --port of the system there")
    try:
        options = Options(
            paths=limits.paths_of(target, paths or [], has_broker=bool(queues), has_rate=bool(rate)),
            host=REMOTE.host if port else HOST,
            port=port,
            certificate=REMOTE.certificate if port else None,
            concurrency=concurrency,
            rate=rate,
            count=count,
            seconds=seconds,
            rounds=rounds,
            seed=seed,
            references=references,
            stored=tuple(sorted(set(stored or ()))),
            database_url=database_url,
            replicas=replicas,
            queues=queues,
        )
        if json_file and json_file != STANDARD_STREAM:
            _require_writable(json_file)
        results = run.run(options)
    except BenchError as error:
        fail(str(error))
    except KeyboardInterrupt:
        typer.echo("lastro: interrupted", err=True)
        raise typer.Exit(_INTERRUPTED) from None

    document = json.dumps(report.as_json(results, options), indent=2)
    typer.echo(document if json_file == STANDARD_STREAM else report.as_text(results, options))
    if json_file and json_file != STANDARD_STREAM:
        write_text(json_file, document + "\n")
    raise typer.Exit(0 if results.passed else 1)


def _require_writable(file: Path) -> None:
    """A mistake in its name should not cost the run."""
    existed = os.path.lexists(file)
    write_text(file, "", "a")
    if not existed:
        file.unlink()
