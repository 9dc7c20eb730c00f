"""Stands between services on loopback, and drops or repeats what passes."""

import asyncio
import threading
from collections import Counter
from dataclasses import dataclass

import grpc

from lastro.api.runtime.v1.multiplex_pb2 import ExchangeRequest, ExchangeResponse
from lastro_runtime.rpc.keepalive import SERVER_OPTIONS, channel_options


@dataclass
class Trap:
    """Holds the next call of a method, and every retry of it: before it is carried out, or after."""

    method: str
    carried_out: bool
    request: bytes | None = None
    sprung: bool = False


class Proxies:
    """One listener for each service's address. It passes every kind of call on as a stream of bytes."""

    def __init__(self, random, drop=0.002, repeat=0.02):
        self.random, self.drop, self.repeat, self.counts = random, drop, repeat, Counter()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._open, self.traps = [], []
        self._thread.start()

    def in_front_of(self, address):
        """Returns the address to call instead."""
        return asyncio.run_coroutine_threadsafe(self._start(address), self._loop).result()

    def calm(self):
        self.drop = self.repeat = 0

    def close(self):
        async def stop():
            for server, channel in self._open:
                await server.stop(0)
                await channel.close()

        asyncio.run_coroutine_threadsafe(stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    async def _start(self, address):
        channel = grpc.aio.insecure_channel(address, channel_options(alone=False))  # or it would hide one that hangs
        server, proxies = grpc.aio.server(options=SERVER_OPTIONS), self

        class Handler(grpc.GenericRpcHandler):
            def service(self, details):
                async def relay(requests, context):
                    await proxies._relay(channel, details.method, requests, context)

                return grpc.stream_stream_rpc_method_handler(relay)

        server.add_generic_rpc_handlers([Handler()])
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        self._open.append((server, channel))
        return f"127.0.0.1:{port}"

    async def _relay(self, channel, method, requests, context):
        exchange = method.endswith("/Exchange")
        faulty = exchange or method.endswith("/FollowLog")
        trapped = {}

        async def onward():
            async for request in requests:
                if exchange and self.traps:
                    request = self._hold_calls(request, trapped)
                for _ in range(2 if exchange and self._happens("repeated calls", self.repeat) else 1):
                    yield request

        call = channel.stream_stream(method)(onward())
        try:
            async for response in call:
                if trapped:
                    response = self._hold_results(response, trapped)
                if faulty and self._happens("dropped replies", self.drop):
                    await context.abort(grpc.StatusCode.UNAVAILABLE, "dropped")
                for _ in range(2 if faulty and self._happens("repeated replies", self.repeat) else 1):
                    await context.write(response)
        except grpc.aio.AioRpcError as error:
            await context.abort(error.code(), error.details())
        finally:
            call.cancel()

    def _hold_calls(self, raw, trapped):
        passing, request = [], ExchangeRequest.FromString(raw)
        if not request.calls:
            return raw
        for call in request.calls:
            waiting = [trap for trap in self.traps if call.method.endswith(f"/{trap.method}")]
            trap = next((t for wanted in (call.request, None) for t in waiting if t.request == wanted), None)
            if trap:
                trap.request, trapped[call.id] = call.request, trap
                trap.sprung |= not trap.carried_out
            if not trap or trap.carried_out:
                passing.append(call)
        return ExchangeRequest(calls=passing, stamp=request.stamp).SerializeToString()

    @staticmethod
    def _hold_results(raw, trapped):
        results = ExchangeResponse.FromString(raw).results
        for result in results:
            if result.id in trapped:
                trapped[result.id].sprung = True
        return ExchangeResponse(results=[one for one in results if one.id not in trapped]).SerializeToString()

    def _happens(self, name, chance):
        happens = self.random.random() < chance
        self.counts[name] += happens
        return happens
