"""Snapshots, and going back."""

from typing import Annotated

from pydantic import Field

from lastro_gateway.channels.http.days import Date, Day
from lastro_gateway.channels.http.table import Json, route
from lastro_gateway.control.snapshots import listing
from lastro_gateway.control.snapshots.system import SystemSnapshots
from lastro_runtime.rpc import access

Name = Annotated[str, Field(pattern=listing.NAME, description="The snapshot's name.", examples=["two-contracts"])]


class Snapshot(Json):
    name: str
    business_day: Date
    saved_at: Annotated[str, Field(json_schema_extra={"format": "date-time"})]


class Snapshots(Json):
    snapshots: list[Snapshot]


class SnapshotRoutes:
    def __init__(self, snapshots: SystemSnapshots) -> None:
        self._snapshots = snapshots

    @route("GET", "/snapshots", access.operator_only)
    async def list_snapshots(self) -> Snapshots:
        """List the snapshots, oldest first."""
        return Snapshots(snapshots=list(map(_shown, await self._snapshots.listed())))

    @route("POST", "/snapshots/{name}", access.operator_only)
    async def save_snapshot(self, name: Name) -> Snapshot:
        """Save the whole system's state. It replaces a snapshot of the same name."""
        return _shown(await self._snapshots.save(name))

    @route("DELETE", "/snapshots/{name}", access.operator_only)
    async def delete_snapshot(self, name: Name) -> Snapshot:
        """Delete a snapshot."""
        return _shown(await self._snapshots.delete(name))

    @route("POST", "/snapshots/{name}/restore", access.operator_only)
    async def restore_snapshot(self, name: Name) -> Day:
        """Go back to a snapshot. It needs `lastro up --allow-reset`."""
        return Day(date=str(await self._snapshots.restore(name)))

    @route("POST", "/reset", access.operator_only)
    async def reset(self) -> Day:
        """Go back to the first day, as the data folder was set up. It needs `lastro up --allow-reset`."""
        return Day(date=str(await self._snapshots.restore(None)))


def _shown(snapshot: listing.Snapshot) -> Snapshot:
    return Snapshot(name=snapshot.name, business_day=str(snapshot.business_day), saved_at=snapshot.saved_at)
