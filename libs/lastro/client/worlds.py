"""Loads reference data into a running system."""

import contextlib
import time

import grpc

from lastro.api.runtime.v1 import world_pb2 as pb
from lastro.api.runtime.v1.world_pb2_grpc import WorldServiceStub
from lastro.calling.errors import BadInput, Unavailable
from lastro_world import LARGEST_TEXT, WorldError, decode_world

NOT_BACK = "the world is loaded, but the gateway has not come back with it; its log has the cause"
_TICK = 0.02


def load(channel: grpc.Channel, content: bytes, timeout: float) -> pb.LoadWorldResponse:
    if len(content) > LARGEST_TEXT:
        raise BadInput(f"the world has more than {LARGEST_TEXT // 2**20} MiB")
    try:
        request = pb.LoadWorldRequest(text=decode_world(content, "the world"))
    except WorldError as error:
        raise BadInput(str(error)) from None
    loaded = WorldServiceStub(channel).LoadWorld(request, timeout=timeout)
    if not comes_to_serve(channel, loaded.version, timeout):
        raise Unavailable(NOT_BACK)
    return loaded


def comes_to_serve(channel: grpc.Channel, version: int, seconds: float) -> bool:
    """The gateway takes the world last, a moment after it has answered."""
    stub, deadline = WorldServiceStub(channel), time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        with contextlib.suppress(grpc.RpcError):
            if stub.GetWorld(pb.GetWorldRequest(version_only=True), timeout=left).version >= version:
                return True
        time.sleep(_TICK)
    return False
