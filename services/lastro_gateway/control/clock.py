"""The gateway's clock, which takes those of contracts and selic with it."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from datetime import date, time

from lastro.api.runtime.v1 import clock_pb2 as pb
from lastro.api.runtime.v1.clock_pb2_grpc import ClockServiceStub
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.desk.desk import Desk
from lastro_market.clock import since_midnight
from lastro_market.errors.hours import HoursReason
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.duties.time_of_day import TimeOfDay
from lastro_runtime.service import Runtime
from lastro_world.tables.hours import schedules_of

_TIMEKEEPERS = ("contracts", "selic")
_MOVING_SECONDS = 300.0
_IN_STEP = 1_000  # milliseconds


class SystemClock:
    """The gateway's clock moves first, so that a move which is interrupted is finished by `keep_up`."""

    def __init__(self, runtime: Runtime, desk: Desk, own: TimeOfDay, at_opening: Callable[[], Awaitable[None]]) -> None:
        """A move stops at each opening on its way, for what `at_opening` has to do then."""
        self._runtime, self._desk, self._own, self._at_opening = runtime, desk, own, at_opening
        self._others = {name: ClockServiceStub(runtime.peer(name).channel) for name in _TIMEKEEPERS}
        self._openings = sorted({hours.opens for hours in schedules_of(runtime.world).values()})
        self._move_day = runtime.day.move

    async def move(self, to: time, business_day: str) -> None:
        async with self._runtime.day.advancing:
            await self._pass_openings(to, business_day)
            await self._jump(to, business_day)

    async def move_day(self, today: date, target: date) -> list[str]:
        """An advance runs the clock to the day's end. One that is going to fail must move nothing."""
        if self._openings and target > today and not await self._runtime.down(DOMAIN_SERVICES):
            with contextlib.suppress(Refusal):  # a service is on a later day already, which the advance mends
                await self._pass_openings(time.max, str(today))
        return await self._move_day(today, target)

    async def _pass_openings(self, before: time, business_day: str) -> None:
        for opening in self._openings:
            if (await self._own.read()).now().time() < opening < before:
                await self._jump(opening, business_day)
                await self._at_opening()

    async def _jump(self, to: time, business_day: str) -> None:
        if down := await self._runtime.down(_TIMEKEEPERS):
            raise Unavailable(f"the clock cannot move without {', '.join(down)}")
        async with self._desk.paused():
            await self._own.move_alone(to, business_day)
            await asyncio.gather(*map(self._bring_up, self._others))
            await self._runtime.day.catch_up()

    async def keep_up(self) -> None:
        """A clock stands still while its service is down, so all are brought to the latest."""
        for service in self._others if (await self._own.read()).wound_at else ():
            with contextlib.suppress(Unavailable, Refusal):  # it is down, or its day or its clock has just moved
                theirs = (await self._others[service].GetClock(pb.GetClockRequest())).clock
                ours, their_time = await self._own.read(), time.fromisoformat(theirs.time)
                ahead = since_midnight(their_time) - since_midnight(ours.now().time())
                if ahead > _IN_STEP:
                    await self._own.move_alone(their_time, theirs.date)
                elif ahead < -_IN_STEP:
                    await self._bring_up(service)

    async def _bring_up(self, service: str) -> None:
        now = (await self._own.read()).now()
        request = pb.SetClockRequest(time=str(now.time()), business_day=str(now.date()))
        try:
            await self._others[service].SetClock(request, timeout=_MOVING_SECONDS)
        except Refusal as refusal:
            if refusal.reason is not HoursReason.TIME_HAS_PASSED:
                raise
