"""The gateway's business day, which takes every service's with it."""

import asyncio
from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.control import unfinished
from lastro_gateway.desk.desk import Desk
from lastro_market import calendar, clock
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.duties.time_of_day import FOLLOWS_CLOCK
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction

_OPENING_SECONDS = 300.0
_DAYS_A_STAGE = 20
_LONG_WAY = timedelta(days=3_000)  # less than one advance may go
# Opening a day in these needs that day open in the others. It does no harm if the others are further on.
_OPEN_LAST = ("liquidation", "guarantees")


class SystemDay:
    """Moves the services a stage at a time and the gateway's own day last, so that day is open everywhere."""

    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        self._runtime, self._store, self._desk, self._day = runtime, runtime.store, desk, runtime.day
        self._days = {name: day_pb2_grpc.DayServiceStub(runtime.peer(name).channel) for name in DOMAIN_SERVICES}
        self.in_step = False  # whether every service is known to have reached the gateway's day
        self.failure = ""  # why the last advance did not end
        self.today, self.advance = self._day.today, self._day.advance

    async def keep_up(self) -> None:
        """Bring the services to the gateway's day, finish an interrupted advance, and follow the clock if asked to."""
        async with self._day.advancing:
            today, target = await self._store.read(_today_and_target)
            if target > today:
                try:
                    await self.move(today, target)
                except Exception as error:
                    self.failure = str(error)
                    raise
            elif not self.in_step:
                await self._open_everywhere(today)
            self.in_step, self.failure = True, ""

    async def move(self, today: date, target: date) -> list[str]:
        """Returns the services' warnings."""
        warnings = []
        if down := await self._runtime.down(DOMAIN_SERVICES):
            raise Unavailable(f"the day cannot move without {', '.join(down)}")
        async with self._desk.paused():
            await self._store.write(partial(_begin, target=target))
            while today < target:
                stage = min(calendar.add_business_days(today, _DAYS_A_STAGE), target)
                warnings += await self._open_everywhere(stage)
                today = await self._day.turn(today, stage)
            await self._day.catch_up()
        return warnings

    async def _open_everywhere(self, day: date) -> list[str]:
        said: list[Sequence[str]] = []
        for last in (False, True):
            said += await asyncio.gather(*(self._open(one, day) for one in self._days if (one in _OPEN_LAST) == last))
        return [words for warnings in said for words in warnings]

    async def _open(self, service: str, day: date) -> Sequence[str]:
        request = day_pb2.AdvanceDayRequest(date=str(day))
        try:
            return (await self._days[service].AdvanceDay(request, timeout=_OPENING_SECONDS)).warnings
        except Refusal as refusal:
            if refusal.reason is Fault.DAY_TOO_FAR and day <= calendar.LAST_DAY:  # it was made anew, many years on
                await self._open(service, calendar.next_business_day(day - _LONG_WAY))
                await self._open(service, day)
            elif refusal.reason is not Fault.DAY_IN_THE_PAST:  # one that was moved on its own is waited for
                raise
        return ()


def _begin(tx: Transaction, target: date) -> None:
    if unfinished.load(tx):
        raise Unavailable("the day cannot move while a world is being loaded")
    unfinished.begin_advance(tx, target)


def _today_and_target(tx: Transaction) -> tuple[date, date]:
    target = unfinished.advance(tx) or tx.today
    return tx.today, max(target, clock.current_business_day()) if tx.mark(FOLLOWS_CLOCK) else target
