"""One multiplexed stream to one replica of a service."""

import asyncio
import itertools
import time
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.api.runtime.v1 import multiplex_pb2, multiplex_pb2_grpc
from lastro.tls import Certificate
from lastro.topology import CHANNEL_OPTIONS
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.outlet import Outlet

# Longer than the channel's back-off, so that a service which has just come up is never reported down.
_CONNECT_SECONDS = 0.6
_HEALTH_SECONDS = 2.0
_SUSPECT_SECONDS = 2.0


class Broken(Exception):
    """The link broke, before or after the call was carried out."""


class Link:
    def __init__(self, address: str, certificate: Certificate | None) -> None:
        if certificate:
            self.channel = grpc.aio.secure_channel(address, certificate.for_channel(), CHANNEL_OPTIONS)
        else:
            self.channel = grpc.aio.insecure_channel(address, CHANNEL_OPTIONS)
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[multiplex_pb2.Result]] = {}
        self._deadlines = Deadlines[int](lambda number: self._fail(number, TimeoutError()))
        self._calls: Outlet[multiplex_pb2.Call] = Outlet()
        self._carrier: asyncio.Task[None] | None = None
        self._broke_at = -_SUSPECT_SECONDS

    @property
    def suspect(self) -> bool:
        return time.monotonic() < self._broke_at + _SUSPECT_SECONDS

    def call(self, call: multiplex_pb2.Call) -> asyncio.Future[multiplex_pb2.Result]:
        """The future raises Broken, or TimeoutError once the call's timeout has passed."""
        call.id = number = next(self._ids)
        self._waiting[number] = future = asyncio.get_running_loop().create_future()
        self._deadlines.add(number, call.timeout_ms / 1000)
        self._calls.put(call)
        self._carrier = self._carrier or asyncio.create_task(self._carry())
        return future

    async def is_serving(self) -> bool:
        check = health_pb2_grpc.HealthStub(self.channel).Check
        try:
            await self.connect()
            response = await check(health_pb2.HealthCheckRequest(), timeout=_HEALTH_SECONDS)
        except (grpc.aio.AioRpcError, TimeoutError):
            return False
        return bool(response.status == health_pb2.HealthCheckResponse.SERVING)

    async def connect(self) -> None:
        try:
            async with asyncio.timeout(_CONNECT_SECONDS):
                await self.channel.channel_ready()
        except TimeoutError:
            self._broke_at = time.monotonic()
            raise

    async def close(self) -> None:
        if self._carrier:
            self._carrier.cancel()
        await self.channel.close()

    async def _carry(self) -> None:
        """Carry calls until the stream breaks, then fail those in flight. The next call opens another."""
        sender = None
        try:
            await self.connect()
            stream = multiplex_pb2_grpc.MultiplexServiceStub(self.channel).Exchange()
            sender = asyncio.create_task(_send(stream, self._calls))
            async for response in stream:
                for result in response.results:
                    if future := self._end(result.id):
                        future.set_result(result)
        except (grpc.aio.AioRpcError, grpc.aio.UsageError, TimeoutError):  # the second is for a call after `close`
            pass
        finally:
            if sender:
                sender.cancel()
            self._carrier, self._calls, self._broke_at = None, Outlet(), time.monotonic()
            for number in list(self._waiting):
                self._fail(number, Broken())

    def _end(self, number: int) -> asyncio.Future[multiplex_pb2.Result] | None:
        """Forget a call. Returns its future, if anyone still waits for it."""
        self._deadlines.remove(number)
        future = self._waiting.pop(number, None)
        return None if future is None or future.done() else future

    def _fail(self, number: int, error: Exception) -> None:
        if future := self._end(number):
            future.set_exception(error)


async def _send(stream: Any, calls: Outlet[multiplex_pb2.Call]) -> None:
    try:
        while True:
            await stream.write(multiplex_pb2.ExchangeRequest(calls=await calls.take()))
    except (grpc.aio.AioRpcError, asyncio.InvalidStateError):
        return  # the reader meets the same break, and reports it
