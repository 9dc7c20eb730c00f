"""What the subcommands share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NoReturn

import typer

from lastro.topology import HIGHEST_BASE_PORT, HOST, address_of

if TYPE_CHECKING:
    import grpc

    from lastro.tls import Certificate

Port = Annotated[
    int,
    typer.Option(
        envvar="LASTRO_PORT", min=1, max=HIGHEST_BASE_PORT, help="The gateway's HTTP port. The other ports follow it."
    ),
]
DEFAULT_DATA = Path("lastro-data")
Data = Annotated[Path, typer.Option(envvar="LASTRO_DATA", help="The data folder. An existing one carries on.")]
Codes = Annotated[
    Literal["official", "own"],
    typer.Option(envvar="LASTRO_CODES", help="The error codes that replies carry: the official ones, or Lastro's own."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AsJsonLines = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each message.")]


@dataclass
class Remote:
    """Where the commands find Lastro, and who they call it as. Set by the options before the command's name."""

    host: str = HOST
    certificate: Path | None = None


REMOTE = Remote()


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

    from lastro.calling.channels import open_channel

    address = address_of(service, port, REMOTE.host)
    try:
        with open_channel(address, _certificate()) as channel:
            yield channel
    except grpc.RpcError as error:
        from lastro.calling.failures import explained

        fail(str(explained(error, f"{service} at {address}")))
    except UnicodeEncodeError as error:
        if error.encoding != "utf-8":
            raise
        fail(f"{error.object[:40]!a} is not valid UTF-8")  # an argument, which no request can carry


def _certificate() -> "Certificate | None":
    from lastro.tls import Certificate

    try:
        return Certificate.checked(REMOTE.certificate)
    except ValueError as error:
        fail(str(error))
