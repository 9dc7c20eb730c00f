"""Says how a service is doing."""

import asyncio

from lastro.api.runtime.v1 import status_pb2 as pb
from lastro.api.runtime.v1 import status_pb2_grpc
from lastro_market.failures import Unavailable
from lastro_runtime.duties.follower import Follower
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.rpc import Context
from lastro_runtime.storage import Store

_DATABASE_SECONDS = 1.5  # below the time that the gateway gives a status


class StatusServicer(status_pb2_grpc.StatusServiceServicer):
    def __init__(self, name: str, store: Store, world: ServedWorld) -> None:
        self._name, self._store, self._world = name, store, world
        self.publishes = False
        self.followers: list[Follower] = []

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        return pb.GetStatusResponse(services=[await self.own(passive=request.passive)])

    async def own(self, *, passive: bool = False) -> pb.ServiceStatus:
        status = pb.ServiceStatus(name=self._name, up=True, world_version=self._world.version)
        measuring = [] if passive else [follower.measure() for follower in self.followers]
        await asyncio.gather(self._ask_the_database(status, passive), *measuring)
        for follower in self.followers:
            status.followers.add(source=follower.source, lag=follower.lag)
            if follower.trouble:
                status.troubles.append(f"{self._name}: {follower.trouble}")
        return status

    async def _ask_the_database(self, status: pb.ServiceStatus, passive: bool) -> None:
        try:
            async with asyncio.timeout(_DATABASE_SECONDS):
                today, head = await self._store.read(lambda tx: (tx.today, tx.mark("log")))
                status.business_day = str(today)
                if self.publishes:
                    status.log_head = head
                await self._store.prove_writable(only_after_failure=passive)
        except Unavailable as error:
            status.troubles.append(self._store.lineage.behind or f"{self._name}: {error}")
        except TimeoutError:
            status.troubles.append(f"{self._name}: the database does not answer")
