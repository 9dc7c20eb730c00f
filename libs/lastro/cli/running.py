"""The world and the day of the running system, for commands that also work without one."""

from dataclasses import dataclass
from datetime import date

import grpc

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc, world_pb2, world_pb2_grpc
from lastro.calling.failures import is_not_listening
from lastro.cli.common import connect
from lastro_world import World


@dataclass(frozen=True, slots=True)
class Running:
    world: World
    today: date


def running_system(port: int) -> Running | None:
    """None if nothing listens on the gateway's port. Any other failure ends the command with the reason."""
    with connect("gateway", port) as channel:
        try:
            request = world_pb2.GetWorldRequest(for_samples=True)
            text = world_pb2_grpc.WorldServiceStub(channel).GetWorld(request, timeout=30).text
        except grpc.RpcError as error:
            if is_not_listening(error):
                return None
            raise
        day = day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest(), timeout=30).date
    return Running(World.parse(text), date.fromisoformat(day))
