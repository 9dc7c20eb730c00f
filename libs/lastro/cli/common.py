"""What the subcommands share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from lastro.topology import CHANNEL_OPTIONS, HIGHEST_BASE_PORT, address_of

if TYPE_CHECKING:
    import grpc

Port = Annotated[
    int,
    typer.Option(
        envvar="LASTRO_PORT", min=1, max=HIGHEST_BASE_PORT, help="The gateway's HTTP port. The other ports follow it."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def iso_date(text: str) -> date:
    try:
        if re.fullmatch(r"(19|2\d)\d\d-\d\d-\d\d", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise typer.BadParameter(f"{text} is not a date written as YYYY-MM-DD")


def fail(words: str) -> NoReturn:
    for line in words.splitlines():
        typer.echo(f"lastro: {line}", err=True)
    raise typer.Exit(1)


@contextmanager
def connect(service: str, port: int) -> Iterator["grpc.Channel"]:
    """A channel to a service. A call that fails within the block ends the command with the reason."""
    import grpc

    address = address_of(service, port)
    try:
        with grpc.insecure_channel(address, CHANNEL_OPTIONS) as channel:
            yield channel
    except grpc.RpcError as error:
        if error.code() is grpc.StatusCode.UNAVAILABLE and "failed to connect" in (error.details() or ""):
            fail(f"{service} does not answer at {address}; start it with `lastro up`, or give its --port")
        fail(error.details() or error.code().name)
