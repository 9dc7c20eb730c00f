"""Calls from one service to another."""

import asyncio
import itertools
from collections.abc import Awaitable, Callable
from typing import Any, cast

import grpc
from google.rpc import status_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.api.runtime.v1 import multiplex_pb2, multiplex_pb2_grpc
from lastro.topology import CHANNEL_OPTIONS
from lastro_runtime import tracing
from lastro_runtime.failures import Unavailable
from lastro_runtime.rpc import DEFAULT_DEADLINE
from lastro_runtime.rpc.outlet import Outlet
from lastro_runtime.rpc.status import error_of

# Longer than the channel's back-off, so that a service which has just come up is never reported down.
_CONNECT_SECONDS = 0.6
_HEALTH_SECONDS = 2.0


class Peer:
    """Stands in for a channel under generated stubs: `ContractServiceStub(peer.channel)`.

    Unary calls share one stream, start in the order made, carry the current trace and have a deadline. They raise
    Refusal, Unavailable or ServiceError. Streaming calls are gRPC's own.
    """

    def __init__(self, name: str, address: str) -> None:
        self.name = name
        self._channel = grpc.aio.insecure_channel(address, options=CHANNEL_OPTIONS)
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[multiplex_pb2.Result]] = {}
        self._calls: Outlet[multiplex_pb2.Call] = Outlet()
        self._link: asyncio.Task[None] | None = None
        self.unary_stream = self._channel.unary_stream
        self.stream_unary = self._channel.stream_unary
        self.stream_stream = self._channel.stream_stream

    @property
    def channel(self) -> grpc.aio.Channel:
        return cast(grpc.aio.Channel, self)

    def unary_unary(
        self,
        method: str,
        request_serializer: Callable[[Any], bytes],
        response_deserializer: Callable[[bytes], Any],
        **_: object,
    ) -> Callable[..., Awaitable[Any]]:
        async def call(request: object, timeout: float = DEFAULT_DEADLINE) -> Any:
            return response_deserializer(await self._call(method, request_serializer(request), timeout))

        return call

    async def is_serving(self) -> bool:
        check = health_pb2_grpc.HealthStub(self._channel).Check
        try:
            await self._connect()
            response = await check(health_pb2.HealthCheckRequest(), timeout=_HEALTH_SECONDS)
        except (grpc.aio.AioRpcError, TimeoutError):
            return False
        return bool(response.status == health_pb2.HealthCheckResponse.SERVING)

    async def close(self) -> None:
        if self._link:
            self._link.cancel()
        await self._channel.close()

    async def _call(self, method: str, request: bytes, timeout: float) -> bytes:
        number = next(self._ids)
        self._waiting[number] = future = asyncio.Future[multiplex_pb2.Result]()
        parent, timeout_ms = tracing.traceparent(), int(timeout * 1000)
        self._calls.put(
            multiplex_pb2.Call(id=number, method=method, request=request, traceparent=parent, timeout_ms=timeout_ms)
        )
        self._link = self._link or asyncio.create_task(self._keep_link())
        try:
            async with asyncio.timeout(timeout):
                result = await future
        except TimeoutError:
            raise Unavailable(f"{self.name} did not answer within {timeout:g} seconds") from None
        finally:
            self._waiting.pop(number, None)
        if result.HasField("error"):
            raise error_of(status_pb2.Status.FromString(result.error))
        return result.response

    async def _connect(self) -> None:
        async with asyncio.timeout(_CONNECT_SECONDS):
            await self._channel.channel_ready()

    async def _keep_link(self) -> None:
        """Carry calls until the stream breaks, then fail those in flight. The next call opens another."""
        sender = None
        try:
            await self._connect()
            stream = multiplex_pb2_grpc.MultiplexServiceStub(self._channel).Exchange()
            sender = asyncio.create_task(self._send(stream, self._calls))
            async for response in stream:
                for result in response.results:
                    if (future := self._waiting.get(result.id)) and not future.done():
                        future.set_result(result)
        except (grpc.aio.AioRpcError, TimeoutError):
            pass
        finally:
            if sender:
                sender.cancel()
            self._link, self._calls = None, Outlet()
            for future in self._waiting.values():
                if not future.done():
                    future.set_exception(Unavailable(f"{self.name} is down"))

    @staticmethod
    async def _send(stream: Any, calls: Outlet[multiplex_pb2.Call]) -> None:
        try:
            while True:
                await stream.write(multiplex_pb2.ExchangeRequest(calls=await calls.take()))
        except (grpc.aio.AioRpcError, asyncio.InvalidStateError):
            return  # the reader meets the same break, and reports it
