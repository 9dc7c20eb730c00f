"""`lastro protos`."""

from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import AsJson, fail
from lastro.cli.printing import print_result
from lastro_market.wording import counted

_PACKAGE = Path(__file__).parents[2]
_HOMES = (_PACKAGE / "protos", _PACKAGE.parents[1] / "protos")  # in a wheel, and in a checkout


def register(app: typer.Typer) -> None:
    app.command()(protos)


def protos(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")] = Path("lastro-protos"),
    as_json: AsJson = False,
) -> None:
    """Write the .proto files of the gRPC APIs, from which to generate a client in any language."""
    home = next(filter(Path.is_dir, _HOMES))
    files = {out / source.relative_to(home): source for source in sorted(home.rglob("*.proto"))}
    try:
        for file, source in files.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(source.read_bytes())
    except OSError as error:
        fail(f"cannot write to {out}: {error.strerror}")
    words = f"Wrote {counted(len(files), 'file')} to {out}. Give it to protoc as --proto_path."
    print_result({"files": list(files)}, words, as_json=as_json)
