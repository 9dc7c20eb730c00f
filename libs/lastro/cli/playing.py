"""What `lastro scenario` and `lastro demo` share."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import typer

from lastro.calling.errors import LastroError
from lastro.cli.common import REMOTE, fail
from lastro.cli.printing import warn
from lastro.client.connection import Client
from lastro.scenarios import reports
from lastro.scenarios.model import Scenario
from lastro.scenarios.playing import play
from lastro.testing.local import Local


@contextmanager
def failing_in_words() -> Iterator[None]:
    try:
        yield
    except LastroError as error:
        fail(str(error))


def client_of_running(port: int) -> Client:
    return Client(REMOTE.host, port, REMOTE.certificate)


@contextmanager
def own_system(world: Path | None = None, first_day: date | None = None, port: int | None = None) -> Iterator[Client]:
    """A system whose data is thrown away with it."""
    with (
        tempfile.TemporaryDirectory(prefix="lastro-") as folder,
        Local(folder, world=world, date=first_day, port=port, options=["--allow-faults", "--allow-reset"]) as system,
        Client(port=system.port) as client,
    ):
        yield client


def played(scenario: Scenario, client: Client, *, aloud: bool = True) -> reports.Result:
    """Play a scenario, telling each step as it ends."""
    steps = []
    if aloud:
        typer.echo(reports.heading(scenario))
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(f"{scenario.path}: {message}")
        for step in play(scenario, client):
            steps.append(step)
            if aloud:
                typer.echo("\n".join(reports.lines_of(step)))
    if aloud:
        typer.echo()
    return reports.Result(scenario, steps)
