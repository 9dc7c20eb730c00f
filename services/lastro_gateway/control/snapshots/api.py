"""The SnapshotService servicer."""

from lastro.api.gateway.v1 import snapshots_pb2 as pb
from lastro.api.gateway.v1 import snapshots_pb2_grpc
from lastro_gateway.control.snapshots.listing import Snapshot
from lastro_gateway.control.snapshots.system import SystemSnapshots
from lastro_runtime.rpc import Context


class SnapshotServicer(snapshots_pb2_grpc.SnapshotServiceServicer):
    def __init__(self, snapshots: SystemSnapshots) -> None:
        self._snapshots = snapshots

    async def SaveSnapshot(self, request: pb.SaveSnapshotRequest, context: Context) -> pb.SaveSnapshotResponse:
        return pb.SaveSnapshotResponse(snapshot=_message(await self._snapshots.save(request.name)))

    async def ListSnapshots(self, request: pb.ListSnapshotsRequest, context: Context) -> pb.ListSnapshotsResponse:
        return pb.ListSnapshotsResponse(snapshots=map(_message, await self._snapshots.listed()))

    async def RestoreSnapshot(self, request: pb.RestoreSnapshotRequest, context: Context) -> pb.RestoreSnapshotResponse:
        return pb.RestoreSnapshotResponse(date=str(await self._snapshots.restore(request.name)))

    async def DeleteSnapshot(self, request: pb.DeleteSnapshotRequest, context: Context) -> pb.DeleteSnapshotResponse:
        return pb.DeleteSnapshotResponse(snapshot=_message(await self._snapshots.delete(request.name)))

    async def Reset(self, request: pb.ResetRequest, context: Context) -> pb.ResetResponse:
        return pb.ResetResponse(date=str(await self._snapshots.restore(None)))


def _message(snapshot: Snapshot) -> pb.Snapshot:
    return pb.Snapshot(name=snapshot.name, business_day=str(snapshot.business_day), saved_at=snapshot.saved_at)
