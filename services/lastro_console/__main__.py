from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from lastro.api.console.v1.console_pb2_grpc import add_TraceQueryServiceServicer_to_server
from lastro.topology import console_page_port
from lastro_console.api import Receiver, TraceQueryServicer
from lastro_console.backend import Backend
from lastro_console.exports import Exports
from lastro_console.metrics import Metrics
from lastro_console.site import Site
from lastro_console.traces import Traces
from lastro_runtime.process.running import run_process
from lastro_runtime.rpc import access, web_server
from lastro_runtime.rpc.server import Server
from lastro_runtime.settings import Settings


@asynccontextmanager
async def serving(settings: Settings) -> AsyncIterator[None]:
    exports, metrics, server = Exports(), Metrics(), Server("console", settings)
    traces = Traces(exports)
    server.add(Receiver.add_to_server, Receiver(exports, metrics), traced=False)
    server.add(
        add_TraceQueryServiceServicer_to_server, TraceQueryServicer(traces), traced=False, guard=access.operator_only
    )
    async with AsyncExitStack() as stack:
        backend = Backend(settings, traces, metrics)
        stack.push_async_callback(backend.close)
        of_page = settings.model_copy(update={"port": console_page_port(settings.port)})
        await stack.enter_async_context(web_server.serving(Site(backend).application(), of_page))
        await server.start()  # last, so that the page is up once the console is reported healthy
        stack.push_async_callback(server.stop)
        yield


if __name__ == "__main__":
    run_process("console", serving)
