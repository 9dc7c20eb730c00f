"""`lastro demo`."""

import contextlib
import re
import signal
import socket
import threading
from typing import TYPE_CHECKING

import typer

from lastro.cli.common import REMOTE, Port, fail
from lastro.topology import DEFAULT_PORT, HOST

if TYPE_CHECKING:
    from lastro.client.connection import Client

STORIES = ("fx-trading-day", "selic-clearing-chain", "bmf-broker-day")  # none of them moves the day
_MOST_NAMED = 4


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(port: Port = DEFAULT_PORT) -> None:
    """Play a story from each market, and leave the console full.

    It plays on the running system, whose day it does not move. With none, it starts one that lasts until Ctrl-C.
    """
    from lastro.cli.playing import client_of_running, failing_in_words, own_system

    with failing_in_words():
        if REMOTE.host != HOST or _is_taken(port):
            with client_of_running(port) as client:
                _play_on(client)
            return
        typer.echo(f"No Lastro runs on port {port}, so the demo starts one. Its data is thrown away at the end.\n")
        for number in signal.Signals:  # a shell starts background jobs deaf to SIGINT, and Windows has no SIGHUP
            if number.name in ("SIGINT", "SIGTERM", "SIGHUP"):
                signal.signal(number, signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt), own_system(port=port) as client:
            _play_on(client)
            typer.echo("Ctrl-C stops it.")
            threading.Event().wait()


def _is_taken(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _play_on(client: "Client") -> None:
    from lastro.cli.playing import played
    from lastro.scenarios import finding
    from lastro.scenarios.reading import read

    if lacking := _lacking(client):
        more = f" and {len(lacking) - _MOST_NAMED} more" if lacking[_MOST_NAMED:] else ""
        fail(
            f"the demo needs the demo world, and the running one lacks {', '.join(lacking[:_MOST_NAMED])}{more}\n"
            "nothing was sent; with the --port of no running system, the demo starts one of its own"
        )
    typer.echo(f"The business day is {client.today}.\n")
    results = [played(read(finding.story(name)), client) for name in STORIES]
    if not all(result.passed for result in results):
        fail("the demo did not go as written; it needs the demo world as it comes, within its hours, without --certs")
    typer.echo(f"See it all in the console: {client.console_url}")


def _lacking(client: "Client") -> list[str]:
    """The demo world's entries that the stories name, and that the running world does not have."""
    from lastro.scenarios import finding
    from lastro_world import World, demo_world_text

    words = {word for name in STORIES for word in re.findall(r"[\w-]+", finding.story(name).read_text("utf-8"))}
    running = {row.name_in_world for row in client.world.entries()}
    named = (row for row in World.parse(demo_world_text()).entries() if row.label and words >= set(row.label.split()))
    return [f"{row.table} {row.label}" for row in named if row.name_in_world not in running]
