"""One multiplexed stream to one replica of a service."""

import asyncio
import itertools
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.api.runtime.v1 import multiplex_pb2, multiplex_pb2_grpc
from lastro.tls import Certificate
from lastro_market.failures import Unavailable
from lastro_runtime.rpc import keepalive
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.outlet import Outlet
from lastro_runtime.rpc.witness import Witness

# Longer than the channel's back-off, so that a service which has just come up is never reported down.
_CONNECT_SECONDS = 0.6
_HEALTH_SECONDS = 2.0
_SUSPECT_SECONDS = 2.0


class Broken(Exception):
    """The link broke, before or after the call was carried out."""


class Link:
    def __init__(
        self,
        address: str,
        certificate: Certificate | None,
        service: str = "",
        witness: Witness | None = None,
        *,
        alone: bool = True,
    ) -> None:
        self._service, self._witness, self._alone = service, witness, alone
        options = keepalive.channel_options(alone=alone)
        if certificate:
            self.channel = grpc.aio.secure_channel(address, certificate.for_channel(), options)
        else:
            self.channel = grpc.aio.insecure_channel(address, options)
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[multiplex_pb2.Result]] = {}
        self._deadlines = Deadlines[int](self._time_out)
        self._calls: Outlet[multiplex_pb2.Call] = Outlet()
        self._carrier: asyncio.Task[None] | None = None
        self._probe: asyncio.Task[None] | None = None
        self._closed = False

    @property
    def suspect(self) -> bool:
        """Whether it has broken or let a call time out, and has passed no health check since."""
        return self._probe is not None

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
        except (grpc.aio.AioRpcError, grpc.aio.UsageError, TimeoutError):
            return False
        return bool(response.status == health_pb2.HealthCheckResponse.SERVING)

    async def connect(self) -> None:
        try:
            async with asyncio.timeout(_CONNECT_SECONDS):
                await self.channel.channel_ready()
        except TimeoutError:
            self.distrust()
            raise

    def distrust(self) -> None:
        if not (self._alone or self._probe or self._closed):
            self._probe = asyncio.create_task(self._wait_for_health())

    async def close(self) -> None:
        self._closed = True
        for task in filter(None, (self._carrier, self._probe)):
            task.cancel()
        await self.channel.close()

    async def _wait_for_health(self) -> None:
        await asyncio.sleep(_SUSPECT_SECONDS)
        while not await self.is_serving():  # noqa: ASYNC110
            await asyncio.sleep(_SUSPECT_SECONDS)
        self._probe = None

    async def _carry(self) -> None:
        """Carry calls until the stream breaks, then fail those in flight. The next call opens another."""
        sender, witness = None, self._witness
        stream: Any = None
        try:
            await self._connect_for_each_call()
            stream = multiplex_pb2_grpc.MultiplexServiceStub(self.channel).Exchange()
            if witness:
                await self._greet(stream, witness)
            sender = asyncio.create_task(_send(stream, self._calls, witness))
            while (response := await stream.read()) is not grpc.aio.EOF:
                if witness:
                    witness.witness(self._service, response.stamp)
                for result in response.results:
                    if future := self._end(result.id):
                        future.set_result(result)
        except (grpc.aio.AioRpcError, asyncio.InvalidStateError, TimeoutError, Broken):
            pass
        except grpc.aio.UsageError:  # a call after `close`
            pass
        except Unavailable as error:  # this service's own database
            self._fail_all(error)
        finally:
            if sender:
                sender.cancel()
            if stream:
                stream.cancel()
            self._carrier = None
            self._fail_all(Broken())
            self.distrust()

    async def _connect_for_each_call(self) -> None:
        """A call that comes late in an attempt to connect gets a whole attempt of its own."""
        while True:
            numbers, queued = list(self._waiting), len(self._calls)
            try:
                return await self.connect()
            except TimeoutError:
                self._calls.drop_oldest(queued)
                for number in numbers:
                    self._fail(number, Broken())
                if not self._waiting:
                    raise

    async def _greet(self, stream: Any, witness: Witness) -> None:
        """Neither end tells its stamp, or carries out a call, before it has answered for its own database."""
        greeting = multiplex_pb2.Greeting(service=witness.service, seen=witness.seen(self._service))
        await stream.write(multiplex_pb2.ExchangeRequest(greeting=greeting))
        if (response := await stream.read()) is grpc.aio.EOF:
            raise Broken
        await witness.answer_for(self._service, response.greeting.seen)
        if witness.behind:  # these may come of what it read before it knew
            self._fail_all(Unavailable(witness.behind))

    def _fail_all(self, error: Exception) -> None:
        self._calls = Outlet()
        for number in list(self._waiting):
            self._fail(number, error)

    def _time_out(self, number: int) -> None:
        self._fail(number, TimeoutError())
        self.distrust()

    def _end(self, number: int) -> asyncio.Future[multiplex_pb2.Result] | None:
        """Forget a call. Returns its future, if anyone still waits for it."""
        self._deadlines.remove(number)
        future = self._waiting.pop(number, None)
        return None if future is None or future.done() else future

    def _fail(self, number: int, error: Exception) -> None:
        if future := self._end(number):
            future.set_exception(error)


async def _send(stream: Any, calls: Outlet[multiplex_pb2.Call], witness: Witness | None) -> None:
    try:
        while True:
            taken = await calls.take()
            await stream.write(multiplex_pb2.ExchangeRequest(calls=taken, stamp=witness.stamp if witness else 0))
    except (grpc.aio.AioRpcError, asyncio.InvalidStateError):
        return  # the reader meets the same break, and reports it
