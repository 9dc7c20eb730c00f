"""`lastro snapshot` and `lastro reset`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT

if TYPE_CHECKING:
    from lastro.api.gateway.v1.snapshots_pb2 import Snapshot
    from lastro.client.snapshots import Snapshots

Name = Annotated[str, typer.Argument(help="The snapshot's name.")]


def register(app: typer.Typer) -> None:
    snapshot = typer.Typer(help="Save the whole system's state, and go back to it.", no_args_is_help=True)
    for command in (save, restore, delete):
        snapshot.command()(command)
    snapshot.command("list")(list_snapshots)
    app.add_typer(snapshot, name="snapshot")
    app.command()(reset)


def save(name: Name, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Save every service's state at one instant. It replaces a snapshot of the same name."""
    with _snapshots(port) as snapshots:
        saved = snapshots.save(name)
    print_result(_as_dict(saved), f"Saved {name}, on business day {saved.business_day}.", as_json=as_json)


def restore(name: Name, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Go back to a snapshot, discarding all that came after. It needs `lastro up --allow-reset`."""
    with _snapshots(port) as snapshots:
        today = snapshots.restore(name)
    print_result({"date": str(today)}, f"Restored {name}. The business day is {today}.", as_json=as_json)


def delete(name: Name, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Delete a snapshot."""
    with _snapshots(port) as snapshots:
        print_result(_as_dict(snapshots.delete(name)), f"Deleted {name}.", as_json=as_json)


def list_snapshots(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """List the snapshots, oldest first."""
    with _snapshots(port) as snapshots:
        listed = snapshots.list()
    words = "\n".join(f"{one.name}: business day {one.business_day}, saved at {one.saved_at}" for one in listed)
    print_result({"snapshots": list(map(_as_dict, listed))}, words or "There is no snapshot.", as_json=as_json)


def reset(as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Go back to the first day, discarding all but the snapshots. It needs `lastro up --allow-reset`."""
    with _snapshots(port) as snapshots:
        today = snapshots.reset()
    print_result({"date": str(today)}, f"Lastro is as it was set up. The business day is {today}.", as_json=as_json)


@contextmanager
def _snapshots(port: int) -> Iterator["Snapshots"]:
    from lastro.client.snapshots import Snapshots

    with connect("gateway", port) as channel:
        yield Snapshots(lambda _: channel)


def _as_dict(snapshot: "Snapshot") -> dict[str, object]:
    return {"name": snapshot.name, "business_day": snapshot.business_day, "saved_at": snapshot.saved_at}
