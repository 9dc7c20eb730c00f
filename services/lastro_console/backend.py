"""Where the pages get their facts: the services' gRPC APIs, and what the OTLP receiver holds."""

import asyncio
import contextlib
import math
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import TypeVar

import grpc

from lastro.api.runtime.v1 import clock_pb2, clock_pb2_grpc, day_pb2, day_pb2_grpc, world_pb2, world_pb2_grpc
from lastro.calling.channels import open_channel
from lastro.tls import OPERATOR, Certificate
from lastro.topology import SERVICES
from lastro_console.metrics import Metrics
from lastro_console.traces import Traces
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.link import Link
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.status import error_of, status_in
from lastro_runtime.settings import Settings
from lastro_world import World
from lastro_world.tables.hours import Hours

T = TypeVar("T")

_GLANCE_SECONDS = 1.0
_ADVANCE_SECONDS = 600.0


@dataclass(frozen=True)
class Glance:
    """What every page shows of the system."""

    up: dict[str, bool] = field(default_factory=dict)
    today: str = ""
    world: World = field(default_factory=lambda: World({}))  # the last one seen
    clock: clock_pb2.Clock | None = None  # if the world has hours

    @property
    def down(self) -> list[str]:
        return [service for service, up in self.up.items() if not up]


class Backend:
    def __init__(self, settings: Settings, traces: Traces, metrics: Metrics) -> None:
        self.settings, self.traces, self.metrics = settings, traces, metrics
        self._peers: dict[str, Peer] = {}
        self._glance, self._glanced_at = Glance(), -math.inf
        self._glancing = asyncio.Lock()

    def channel(self, service: str) -> grpc.aio.Channel:
        return self._peer(service).channel

    @contextlib.contextmanager
    def blocking_channels(self) -> Iterator[Callable[[str], grpc.Channel]]:
        """For a client's code, in a thread. They carry no certificate, since the console lends its own to no one."""
        addresses_of = self.settings.addresses_of
        with contextlib.ExitStack() as channels:
            yield cache(lambda service: channels.enter_context(open_channel(addresses_of(service)[0], None)))

    async def today(self) -> date:
        response = await day_pb2_grpc.DayServiceStub(self.channel("gateway")).GetDay(day_pb2.GetDayRequest())
        return date.fromisoformat(response.date)

    async def world(self) -> World:
        worlds = world_pb2_grpc.WorldServiceStub(self.channel("gateway"))
        text = (await worlds.GetWorld(world_pb2.GetWorldRequest())).text
        return self._glance.world if text == self._glance.world.text else World.parse(text)

    async def glance(self) -> Glance:
        """Up to a second old, so that any number of open pages cost the services as much as one."""
        async with self._glancing:
            if time.monotonic() > self._glanced_at + _GLANCE_SECONDS:
                self._glance, self._glanced_at = await self._look(), time.monotonic()
        return self._glance

    async def advance(self, target: str) -> list[str]:
        """Move the day, and return the warnings.

        Under mutual TLS the gateway lets only the operator, so the console calls as that.
        """
        link = Link(self.settings.addresses_of("gateway")[0], self._operators_certificate())
        try:
            request = day_pb2.AdvanceDayRequest(date=target)
            call = day_pb2_grpc.DayServiceStub(link.channel).AdvanceDay(request, timeout=_ADVANCE_SECONDS)
            return list((await answer_of("gateway", call)).warnings)
        finally:
            self._glanced_at = -math.inf
            await link.close()

    async def close(self) -> None:
        for peer in self._peers.values():
            await peer.close()

    def _peer(self, service: str) -> Peer:
        if service not in self._peers:
            self._peers[service] = Peer(service, self.settings.addresses_of(service), self.settings.certificate)
        return self._peers[service]

    async def _look(self) -> Glance:
        others = [service for service in SERVICES if service != "console"]
        up = dict(zip(others, await asyncio.gather(*(self._peer(one).is_serving() for one in others)), strict=True))
        if up["gateway"]:
            with contextlib.suppress(Unavailable):
                world = await self.world()
                return Glance(up, str(await self.today()), world, await self._clock() if world.rows(Hours) else None)
        return Glance(up, "", self._glance.world)

    async def _clock(self) -> clock_pb2.Clock | None:
        with contextlib.suppress(Unavailable):
            clocks = clock_pb2_grpc.ClockServiceStub(self.channel("gateway"))
            return (await clocks.GetClock(clock_pb2.GetClockRequest())).clock
        return None

    def _operators_certificate(self) -> Certificate | None:
        if not self.settings.certs:
            return None
        certificate = Certificate(self.settings.certs / f"{OPERATOR}.pem")
        try:
            certificate.check()
        except ValueError:
            hint = f"the console has no usable {certificate.path.name} beside its own; use `lastro day advance`"
            raise Refusal(Fault.WRONG_CERTIFICATE, hint=hint) from None
        return certificate


async def answer_of(service: str, call: Awaitable[T]) -> T:
    """The answer of a call made straight on a channel, which fails as a peer's call does."""
    try:
        return await call
    except grpc.aio.AioRpcError as error:
        status = status_in(error)
        failure = error_of(status)
        refused_connection = isinstance(failure, Unavailable) and "connect" in status.message
        raise Unavailable(f"{service} is down") if refused_connection else failure from None
