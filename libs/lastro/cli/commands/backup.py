"""`lastro backup`."""

from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import DEFAULT_DATA, AsJson, Data, fail
from lastro.cli.printing import print_result


def register(app: typer.Typer) -> None:
    app.command()(backup)


def backup(
    target: Annotated[Path, typer.Argument(help="The folder to make. To restore, run `lastro up --data` on it.")],
    data: Data = DEFAULT_DATA,
    as_json: AsJson = False,
) -> None:
    """Take a consistent copy of a data folder, whether or not Lastro is running on it."""
    from lastro_market.failures import StartupError
    from lastro_runtime.process.backup import back_up

    try:
        back_up(data, target)
    except StartupError as error:
        fail(str(error))
    print_result({"data": data, "target": target}, f"Copied {data} to {target}.", as_json=as_json)
