"""The `lastro` command. Each module in `commands` adds to it, and imports what is heavy only when it runs."""

import io
import sys

import typer

from lastro_market.discovery import modules_of


def application() -> typer.Typer:
    app = typer.Typer(
        help="The central side of Brazil's market infrastructure, on your own machine.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for module in modules_of(f"{__name__}.commands"):
        module.register(app)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack an accent that a reply has
    application()(prog_name="lastro")
