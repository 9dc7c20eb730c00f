"""The gateway's business day, which takes every service's with it."""

import asyncio
from datetime import date

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.topology import DOMAIN_SERVICES, SERVICES
from lastro_gateway.desk import Desk
from lastro_market import calendar, clock
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime import access
from lastro_runtime.business_day import BusinessDay
from lastro_runtime.failures import Unavailable
from lastro_runtime.rpc import Context
from lastro_runtime.service import FOLLOWS_CLOCK, Runtime
from lastro_runtime.storage import Transaction

_TARGET = "target_day"  # a mark: where an advance is going, so that it resumes after a crash
_OPENING_SECONDS = 300.0
_DAYS_A_STAGE = 20
# Opening a day in these needs that day open in the others. It does no harm if the others are further on.
_OPEN_LAST = ("liquidation", "guarantees")


class SystemDay(BusinessDay):
    """Moves the services a stage at a time and itself last, so the gateway's day is open everywhere."""

    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        super().__init__(runtime.store)
        self._desk = desk
        self.guard = access.anyone  # may read the day; moving it is checked below
        self._peers = [runtime.peer(name) for name in SERVICES if name != "gateway"]
        self.catch_ups = runtime.day.catch_ups
        self._days = {name: day_pb2_grpc.DayServiceStub(runtime.peer(name).channel) for name in DOMAIN_SERVICES}
        self._in_step = False

    async def AdvanceDay(self, request: day_pb2.AdvanceDayRequest, context: Context) -> day_pb2.AdvanceDayResponse:
        access.operator_only(access.caller_of(context))
        return await super().AdvanceDay(request, context)

    async def trouble(self) -> str:
        """What keeps the system from being ready, if anything does."""
        if down := await self._down():
            return f"waiting for {', '.join(down)}"
        if not self._in_step:
            try:
                await self.keep_up()
            except Unavailable as error:
                return str(error)
        return ""

    async def keep_up(self) -> None:
        """Bring the services to the gateway's day, finish an interrupted advance, and follow the clock if asked to."""
        async with self._advancing:
            today, target = await self._store.read(_today_and_target)
            if target > today:
                await self._advance(today, target)
            elif not self._in_step:
                await self._open_everywhere(today)
            self._in_step = True

    async def _advance(self, today: date, target: date) -> None:
        if down := [name for name in await self._down() if name in DOMAIN_SERVICES]:
            raise Unavailable(f"the day cannot move without {', '.join(down)}")
        async with self._desk.paused():
            await self._store.write(lambda tx: tx.set_mark(_TARGET, max(tx.mark(_TARGET), target.toordinal())))
            while today < target:
                stage = min(calendar.add_business_days(today, _DAYS_A_STAGE), target)
                await self._open_everywhere(stage)
                today = await self.turn(today, stage)
            await self._catch_up()

    async def _open_everywhere(self, day: date) -> None:
        for last in (False, True):
            await asyncio.gather(*(self._open(name, day) for name in self._days if (name in _OPEN_LAST) == last))

    async def _open(self, service: str, day: date) -> None:
        try:
            await self._days[service].AdvanceDay(day_pb2.AdvanceDayRequest(date=str(day)), timeout=_OPENING_SECONDS)
        except Refusal as refusal:
            if refusal.reason is not Fault.DAY_IN_THE_PAST:  # one that was moved on its own is waited for
                raise

    async def _down(self) -> list[str]:
        serving = await asyncio.gather(*(peer.is_serving() for peer in self._peers))
        return [peer.name for peer, up in zip(self._peers, serving, strict=True) if not up]


def _today_and_target(tx: Transaction) -> tuple[date, date]:
    target = date.fromordinal(max(tx.mark(_TARGET), tx.today.toordinal()))
    return tx.today, max(target, clock.current_business_day()) if tx.mark(FOLLOWS_CLOCK) else target
