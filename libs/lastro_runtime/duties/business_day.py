"""A service's own business day."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro_market import calendar
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context, access
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Store, Transaction

_LONGEST_ADVANCE_DAYS = 3653
_MOST_WARNINGS = 1_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Advance:
    date: date | None


def check_target(today: date, target: date) -> None:
    if target < today:
        raise Refusal(Fault.DAY_IN_THE_PAST, field="date", business_day=today)
    if (target - today).days > _LONGEST_ADVANCE_DAYS:
        raise Refusal(Fault.DAY_TOO_FAR, field="date", business_day=today)
    if target > calendar.LAST_DAY:
        raise Refusal(Fault.DAY_TOO_FAR, field="date", hint=f"the table of holidays ends on {calendar.LAST_DAY}")
    if not calendar.is_business_day(target):
        raise Refusal(Fault.NOT_A_BUSINESS_DAY, field="date", next=calendar.next_business_day(target))


class BusinessDay(day_pb2_grpc.DayServiceServicer):
    """Closing one day and opening the next are one transaction, so an interrupted advance stops on a whole day."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.advancing = asyncio.Lock()
        # Who may read the day, who may move it, and how it moves from one date to another. The gateway sets its own.
        self.guard: access.Guard = access.services_only
        self.advance_guard: access.Guard = access.services_only
        self.move: Callable[[date, date], Awaitable[list[str]]] = self._move_alone
        # In these, tx.today is the day being closed or opened.
        self.on_close: list[Callable[[Transaction], None]] = []
        self.on_open: list[Callable[[Transaction], None]] = []
        # What the days that closed since a date left undone, in words for whoever moved the day.
        self.left_undone: Callable[[Transaction, date], Iterable[str]] | None = None
        # Work that needs other services. It runs before and after an advance, so it must be idempotent.
        self.catch_ups: list[Callable[[], Awaitable[None]]] = []

    async def today(self) -> date:
        return await self._store.read(lambda tx: tx.today)

    async def advance(self, target: date | None) -> day_pb2.AdvanceDayResponse:
        """Open the target, or without one the next business day."""
        async with self.advancing:
            today = await self.today()
            target = target or calendar.next_business_day(today)
            check_target(today, target)
            warnings = await self.move(today, target)
            return day_pb2.AdvanceDayResponse(date=str(target), warnings=warnings[:_MOST_WARNINGS])

    async def _move_alone(self, today: date, target: date) -> list[str]:
        await self.catch_up()
        if today == target:
            return []
        await self.turn(today, target)
        await self.catch_up()
        find = self.left_undone
        warnings = await self._store.scan(lambda tx: list(find(tx, today))) if find else []
        for words in warnings:
            log.warning("%s", words)
        return warnings

    async def catch_up(self) -> None:
        for work in self.catch_ups:
            await work()

    async def turn(self, closing: date, target: date) -> date:
        """Close and open each day up to the target, unless that was done already. Returns the open day."""
        turns = []
        while closing < target:  # handed in together, so that they share commits
            turns.append(self._store.write(partial(self._turn, closing=closing)))
            closing = calendar.next_business_day(closing)
        return max(await asyncio.gather(*turns))

    def _turn(self, tx: Transaction, closing: date) -> date:
        if tx.today == closing:
            for hook in self.on_close:
                hook(tx)
            tx.today = calendar.next_business_day(closing)
            for hook in self.on_open:
                hook(tx)
        return tx.today

    async def GetDay(self, request: day_pb2.GetDayRequest, context: Context) -> day_pb2.GetDayResponse:
        return day_pb2.GetDayResponse(date=str(await self.today()))

    async def AdvanceDay(self, request: day_pb2.AdvanceDayRequest, context: Context) -> day_pb2.AdvanceDayResponse:
        self.advance_guard(access.caller_of(context))
        return await self.advance(parse(_Advance, request).date)
