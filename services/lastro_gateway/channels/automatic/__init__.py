"""The way in for the participants that Lastro plays. What they say is made in `lastro.answers`, as for any client."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.control.clock import SystemClock
from lastro_gateway.desk.desk import Desk
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.duties.time_of_day import TimeOfDay
from lastro_runtime.service import Runtime
from lastro_world.tables.hours import schedules_of
from lastro_world.tables.network import Participant

if TYPE_CHECKING:
    from lastro_gateway.channels.automatic.player import Player

P = ParamSpec("P")
T = TypeVar("T")

_CATCH_UP_SECONDS = 10.0


class Automatic:
    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        self._runtime = runtime
        self._players: Sequence[Player] = ()
        if played := [one.ispb for one in runtime.world.rows(Participant) if one.automatic]:
            from lastro_gateway.channels.automatic.player import players

            self._players = players(runtime, desk, played)
            if hours := tuple(schedules_of(runtime.world).values()):
                clock = SystemClock(runtime, desk, TimeOfDay(runtime.store, hours, duties=()))
                runtime.day.move = partial(self._by_the_openings, clock, runtime.day.move)
        for player in self._players:
            runtime.repeat(player.run, pause=0.5)

    def around(self, move: Callable[P, Awaitable[T]]) -> Callable[P, Awaitable[T]]:
        """A move of the day or the clock that lets nothing lapse unanswered, and ends once what fell due is done."""

        async def moved(*args: P.args, **kwargs: P.kwargs) -> T:
            await self._catch_up()
            result = await move(*args, **kwargs)
            await self._catch_up()
            return result

        return moved

    async def _by_the_openings(
        self, clock: SystemClock, move: Callable[[date, date], Awaitable[list[str]]], today: date, target: date
    ) -> list[str]:
        """An advance runs the clock to the day's end, so what waits for an opening is answered on the way."""
        if target > today and not await self._runtime.down(DOMAIN_SERVICES):  # or it fails, and must move nothing
            with contextlib.suppress(Refusal):  # a service is on a later day already, which the advance mends
                while opening := await clock.next_opening():
                    await clock.jump(opening, str(today))
                    await self._catch_up()
        return await move(today, target)

    async def _catch_up(self) -> None:
        for player in self._players:
            with contextlib.suppress(Unavailable, TimeoutError):  # the move itself tells of a service that is down
                async with asyncio.timeout(_CATCH_UP_SECONDS):
                    await player.play()
