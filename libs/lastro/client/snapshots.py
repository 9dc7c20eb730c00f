"""Snapshots of a running Lastro."""

import builtins
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import date

import grpc

from lastro.api.gateway.v1 import snapshots_pb2 as pb
from lastro.api.gateway.v1.snapshots_pb2_grpc import SnapshotServiceStub

_DEADLINE = 1_200.0  # seconds, for large databases


class Snapshots:
    """Every call is made within `calling()`. `went_back` is called after a restore or a reset."""

    def __init__(
        self,
        channel_to: Callable[[str], grpc.Channel],
        calling: Callable[[], AbstractContextManager[None]] = nullcontext,
        went_back: Callable[[], None] = lambda: None,
    ) -> None:
        self._channel_to, self._calling, self._went_back = channel_to, calling, went_back

    def save(self, name: str) -> pb.Snapshot:
        """Save the whole system's state. It replaces a snapshot of the same name."""
        with self._calling():
            return self._stub.SaveSnapshot(pb.SaveSnapshotRequest(name=name), timeout=_DEADLINE).snapshot

    def list(self) -> builtins.list[pb.Snapshot]:
        """The snapshots, oldest first."""
        with self._calling():
            return [*self._stub.ListSnapshots(pb.ListSnapshotsRequest(), timeout=_DEADLINE).snapshots]

    def delete(self, name: str) -> pb.Snapshot:
        with self._calling():
            return self._stub.DeleteSnapshot(pb.DeleteSnapshotRequest(name=name), timeout=_DEADLINE).snapshot

    def restore(self, name: str) -> date:
        """Go back to a snapshot, and return the day that is then open. It needs --allow-reset."""
        with self._calling():
            return self._back_on(
                self._stub.RestoreSnapshot(pb.RestoreSnapshotRequest(name=name), timeout=_DEADLINE).date
            )

    def reset(self) -> date:
        """Go back to the first day, as the data folder was set up, and return it. It needs --allow-reset."""
        with self._calling():
            return self._back_on(self._stub.Reset(pb.ResetRequest(), timeout=_DEADLINE).date)

    def _back_on(self, day: str) -> date:
        self._went_back()
        return date.fromisoformat(day)

    @property
    def _stub(self) -> SnapshotServiceStub:
        return SnapshotServiceStub(self._channel_to("gateway"))
