"""`lastro world`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect, fail
from lastro.cli.files import beginning_of
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.runtime.v1.world_pb2 import LoadWorldResponse, WorldEdit

File = Annotated[Path, typer.Argument(help="A world file, or - for standard input.")]
_MOST_SHOWN = 50
_LONGEST_VALUE = 60
_LOADING_SECONDS = 600
_REBUILDING_SECONDS = 60


def register(app: typer.Typer) -> None:
    world = typer.Typer(help="Show, check or load the reference data.", no_args_is_help=True)
    for command in (show, check, load):
        world.command()(command)
    app.add_typer(world, name="world")


def show(port: Port = DEFAULT_PORT) -> None:
    """Print the running world, as a file that can be edited and loaded."""
    from lastro.api.runtime.v1 import world_pb2, world_pb2_grpc

    with connect("gateway", port) as channel:
        text = world_pb2_grpc.WorldServiceStub(channel).GetWorld(world_pb2.GetWorldRequest(), timeout=30).text
    typer.echo(text.encode(), nl=False)  # TOML is UTF-8, whatever the terminal's encoding


def check(file: File) -> None:
    """Check a whole world, with no Lastro running. For a file of only some entries, use `load --dry-run`."""
    from lastro_world import World, WorldError

    try:
        world = World.parse(_text_of(file), str(file))
    except WorldError as error:
        fail(str(error))
    counts = ", ".join(f"{count} [[{table}]]" for table, count in Counter(row.table for row in world.entries()).items())
    typer.echo(f"{file} is a valid world, with {counts or 'no entries'}.")


def load(
    file: File,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check and report the load, and change nothing.")] = False,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Add a file's new entries to the running world, and apply those that it changes. Nothing is removed."""
    import grpc

    from lastro.api.runtime.v1 import world_pb2, world_pb2_grpc
    from lastro.calling.failures import faults_in
    from lastro.client.worlds import NOT_BACK, comes_to_serve

    request = world_pb2.LoadWorldRequest(text=_text_of(file), dry_run=dry_run)
    with connect("gateway", port) as channel:
        try:
            loaded = world_pb2_grpc.WorldServiceStub(channel).LoadWorld(request, timeout=_LOADING_SECONDS)
        except grpc.RpcError as error:
            if error.code() is not grpc.StatusCode.INVALID_ARGUMENT:
                raise
            fail("\n".join([*(f"{file}: {one.description}" for one in faults_in(error)), "nothing was changed"]))
        if not dry_run and not comes_to_serve(channel, loaded.version, _REBUILDING_SECONDS):
            fail(NOT_BACK)
    print_result(_as_dict(loaded), "\n".join(_lines(loaded, dry_run)), as_json=as_json)


def _text_of(file: Path) -> str:
    from lastro_world import LARGEST_TEXT, WorldError, decode_world

    content = beginning_of(file, LARGEST_TEXT + 1)
    try:
        if len(content) > LARGEST_TEXT or len((text := decode_world(content, str(file))).encode()) > LARGEST_TEXT:
            fail(f"{file}: it has more than {LARGEST_TEXT // 2**20} MiB")
    except WorldError as error:
        fail(str(error))
    return text


def _as_dict(loaded: "LoadWorldResponse") -> dict[str, object]:
    def entries(edits: Iterable["WorldEdit"]) -> list[dict[str, object]]:
        return [
            {"table": edit.table, "entry": edit.entry}
            | ({"keys": {c.key: {"before": c.before, "after": c.after} for c in edit.changes}} if edit.changes else {})
            for edit in edits
        ]

    return {
        "added": entries(edit for edit in loaded.edits if not edit.changes),
        "changed": entries(edit for edit in loaded.edits if edit.changes),
        "kept": loaded.kept,
        "version": loaded.version,
    }


def _lines(loaded: "LoadWorldResponse", dry_run: bool) -> Iterator[str]:
    def short(value: str) -> str:
        return value[: _LONGEST_VALUE - 3] + "..." if len(value) > _LONGEST_VALUE else value or "nothing"

    edits = sorted(loaded.edits, key=lambda edit: not edit.changes)
    for edit in edits[:_MOST_SHOWN]:
        yield f"{'changed' if edit.changes else 'added  '} [[{edit.table}]] {edit.entry}".rstrip()
        yield from (f"          {one.key}: {short(one.before)} -> {short(one.after)}" for one in edit.changes)
    if len(edits) > _MOST_SHOWN:
        yield f"and {len(edits) - _MOST_SHOWN:,} more; --json lists them all"
    changed = sum(bool(edit.changes) for edit in edits)
    counts = f"{len(edits) - changed:,} added, {changed:,} changed"
    kept = f", {loaded.kept:,} not in the file and kept" if loaded.kept else ""
    verdict = "Nothing to change" if not edits else "Dry run, nothing was changed" if dry_run else "Loaded"
    yield f"{verdict}: {counts}{kept}."
