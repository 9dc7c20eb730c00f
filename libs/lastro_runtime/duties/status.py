"""Says how a service is doing."""

import asyncio

from lastro.api.runtime.v1 import status_pb2 as pb
from lastro.api.runtime.v1 import status_pb2_grpc
from lastro_runtime.duties.follower import Follower
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.rpc import Context
from lastro_runtime.storage import Store


class StatusServicer(status_pb2_grpc.StatusServiceServicer):
    def __init__(self, name: str, store: Store, world: ServedWorld) -> None:
        self._name, self._store, self._world = name, store, world
        self.publishes = False
        self.followers: list[Follower] = []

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
            followers=await asyncio.gather(*map(_status_of, self.followers)),
        )


async def _status_of(follower: Follower) -> pb.FollowerStatus:
    return pb.FollowerStatus(source=follower.source, lag=await follower.lag())
