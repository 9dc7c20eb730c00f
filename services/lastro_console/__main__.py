from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from lastro.api.console.v1.console_pb2_grpc import add_TraceQueryServiceServicer_to_server
from lastro_console.api import Receiver, TraceQueryServicer
from lastro_console.history import History
from lastro_runtime import access
from lastro_runtime.process import run_process
from lastro_runtime.rpc.server import Server
from lastro_runtime.settings import Settings


@asynccontextmanager
async def serving(settings: Settings) -> AsyncIterator[None]:
    history, server = History(), Server("console", settings)
    server.add(Receiver.add_to_server, Receiver(history), traced=False)
    server.add(
        add_TraceQueryServiceServicer_to_server, TraceQueryServicer(history), traced=False, guard=access.operator_only
    )
    await server.start()
    try:
        yield
    finally:
        await server.stop()


if __name__ == "__main__":
    run_process("console", serving)
