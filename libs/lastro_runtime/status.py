"""Says how a service is doing."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from lastro.api.runtime.v1 import log_pb2, log_pb2_grpc, status_pb2_grpc
from lastro.api.runtime.v1 import status_pb2 as pb
from lastro_runtime.failures import Unavailable
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.storage import Store
from lastro_runtime.world.served import ServedWorld

_HEAD_SECONDS = 1.0


@dataclass(frozen=True)
class Followed:
    source: Peer
    types: Sequence[str]
    cursor: str  # a mark


class StatusServicer(status_pb2_grpc.StatusServiceServicer):
    def __init__(self, name: str, store: Store, world: ServedWorld) -> None:
        self._name, self._store, self._world = name, store, world
        self.publishes = False
        self.followed: list[Followed] = []

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        return pb.GetStatusResponse(services=[await self.own()])

    async def own(self) -> pb.ServiceStatus:
        today, head = await self._store.read(lambda tx: (tx.today, tx.mark("log")))
        return pb.ServiceStatus(
            name=self._name,
            up=True,
            business_day=str(today),
            world_version=self._world.version,
            log_head=head if self.publishes else None,
            followers=await asyncio.gather(*map(self._follower, self.followed)),
        )

    async def _follower(self, followed: Followed) -> pb.FollowerStatus:
        log = log_pb2_grpc.LogServiceStub(followed.source.channel)
        try:
            head = await log.GetLogHead(log_pb2.GetLogHeadRequest(types=followed.types), timeout=_HEAD_SECONDS)
        except Unavailable:
            return pb.FollowerStatus(source=followed.source.name)
        cursor = await self._store.read(lambda tx: tx.mark(followed.cursor))
        return pb.FollowerStatus(source=followed.source.name, lag=max(0, head.offset - cursor))
