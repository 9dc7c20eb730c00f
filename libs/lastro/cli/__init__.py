"""The `lastro` command. Each module in `commands` adds to it, and imports what is heavy only when it runs."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from lastro.cli import completion
from lastro.cli.common import REMOTE
from lastro.topology import HOST
from lastro_market.discovery import modules_of


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"lastro {version('lastro')}")
        raise typer.Exit


def _remote(
    host: Annotated[str, typer.Option("--connect", envvar="LASTRO_HOST", help="The host that Lastro runs on.")] = HOST,
    cert: Annotated[
        Path | None, typer.Option(envvar="LASTRO_CERT", help="Call with this certificate, whose ca.pem is beside it.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    REMOTE.host, REMOTE.certificate = host, cert


def application() -> typer.Typer:
    app = typer.Typer(
        help="The central side of Brazil's market infrastructure, on your own machine.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    app.callback()(_remote)
    for module in modules_of(f"{__name__}.commands"):
        module.register(app)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack an accent that a reply has
    if "_LASTRO_COMPLETE" in os.environ:
        command = typer.main.get_command(application())
        completion.offer_by_name(command)
        command(prog_name="lastro")
    try:
        application()(prog_name="lastro")
    except ModuleNotFoundError as error:
        if sys.platform != "win32" or error.name not in ("fcntl", "uvloop"):
            raise
        from lastro.calling.errors import NOT_ON_WINDOWS

        sys.exit(f"lastro: {NOT_ON_WINDOWS}")
