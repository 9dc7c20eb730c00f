"""The limit: a bare grpc.aio server that answers a unary call with its request, which it does not even parse."""

import sys
from typing import Any

import grpc
import uvloop
from grpc_health.v1 import health, health_pb2_grpc

from lastro_references.lifeline import end_with_standard_input
from lastro_runtime.settings import Settings


async def _echo(request: bytes, context: object) -> bytes:
    return request


async def serve(address: str) -> None:
    server = grpc.aio.server()
    method: Any = grpc.unary_unary_rpc_method_handler(_echo)
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("lastro.Echo", {"Echo": method})])
    health_pb2_grpc.add_HealthServicer_to_server(health.aio.HealthServicer(), server)
    server.add_insecure_port(address)
    await server.start()
    await server.wait_for_termination()


if __name__ == "__main__":
    end_with_standard_input()
    uvloop.run(serve(Settings.from_environment().listening_address(sys.argv[1])))
