"""What the subcommands share."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from lastro.topology import CHANNEL_OPTIONS, HIGHEST_BASE_PORT, HOST, address_of

if TYPE_CHECKING:
    import grpc

Port = Annotated[
    int,
    typer.Option(
        envvar="LASTRO_PORT", min=1, max=HIGHEST_BASE_PORT, help="The gateway's HTTP port. The other ports follow it."
    ),
]
STANDARD_INPUT = Path("-")
LARGEST_IMPORT = 128 * 2**20
_BLOCK = 2**16
DEFAULT_DATA = Path("lastro-data")
Data = Annotated[Path, typer.Option(envvar="LASTRO_DATA", help="The data folder. An existing one carries on.")]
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


def beginning_of(file: Path | str, size: int) -> bytes:
    """Up to so many bytes of a file, or of standard input."""
    try:
        if str(file) == str(STANDARD_INPUT):
            return sys.stdin.buffer.read(size)
        with io.FileIO(file) as stream:
            # In blocks, since one read of `size` would allocate all of it for each small file.
            blocks = []
            while size and (block := stream.read(min(size, _BLOCK))):
                blocks.append(block)
                size -= len(block)
            return b"".join(blocks)
    except OSError as error:
        fail(f"{file}: cannot read it: {error.strerror}")


def content_of(file: Path) -> bytes:
    """The whole of a file to import."""
    content = beginning_of(file, LARGEST_IMPORT + 1)
    if len(content) > LARGEST_IMPORT:
        fail(f"{file}: it has more than {LARGEST_IMPORT // 2**20} MiB; split it")
    return content


@contextmanager
def connect(service: str, port: int) -> Iterator["grpc.Channel"]:
    """A channel to a service. A call that fails within the block ends the command with the reason."""
    import grpc

    address = address_of(service, port, REMOTE.host)
    try:
        with _channel(address) as channel:
            yield channel
    except grpc.RpcError as error:
        if error.code() is grpc.StatusCode.UNAVAILABLE and "failed to connect" in (error.details() or ""):
            advice = "start it with `lastro up`, or give its --port"
            if not is_not_listening(error):
                advice = "if it runs with --certs, give `lastro --cert FILE` a certificate of its CA"
            fail(f"{service} does not answer at {address}; {advice}")
        if error.code() is grpc.StatusCode.UNAVAILABLE and not _came_from_lastro(error):
            fail(f"{service} stopped before it answered ({error.details()}); asking again is safe")
        fail(error.details() or error.code().name)


def _came_from_lastro(error: "grpc.RpcError") -> bool:
    return any(entry.key == "grpc-status-details-bin" for entry in error.trailing_metadata() or ())


def is_not_listening(error: "grpc.RpcError") -> bool:
    details = error.details() or ""
    return "failed to connect" in details and "refused" in details


def _channel(address: str) -> "grpc.Channel":
    import grpc

    from lastro.tls import Certificate

    if REMOTE.certificate is None:
        return grpc.insecure_channel(address, CHANNEL_OPTIONS)
    certificate = Certificate(REMOTE.certificate)
    try:
        certificate.check()
    except ValueError as error:
        fail(str(error))
    return grpc.secure_channel(address, certificate.for_channel(), CHANNEL_OPTIONS)
