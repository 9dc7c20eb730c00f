"""Serves a service's world."""

from lastro.api.runtime.v1 import world_pb2, world_pb2_grpc
from lastro_runtime import access
from lastro_runtime.rpc import Context
from lastro_runtime.world import World


class WorldServicer(world_pb2_grpc.WorldServiceServicer):
    def __init__(self, world: World) -> None:
        self._world = world
        self.guard: access.Guard = access.services_only

    async def GetWorld(self, request: world_pb2.GetWorldRequest, context: Context) -> world_pb2.GetWorldResponse:
        return world_pb2.GetWorldResponse(text=self._world.text)
