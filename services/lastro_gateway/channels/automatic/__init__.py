"""The way in for the participants that Lastro plays. What they say is made in `lastro.answers`, as for any client."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Sequence
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from lastro_gateway.desk.desk import Desk
from lastro_market.failures import Unavailable
from lastro_runtime.service import Runtime
from lastro_world.tables.network import Participant

if TYPE_CHECKING:
    from lastro_gateway.channels.automatic.player import Player

P = ParamSpec("P")
T = TypeVar("T")

_CATCH_UP_SECONDS = 10.0


class Automatic:
    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        self._players: Sequence[Player] = ()
        if played := [one.ispb for one in runtime.world.rows(Participant) if one.automatic]:
            from lastro_gateway.channels.automatic.player import players

            self._players = players(runtime, desk, played)
        for player in self._players:
            runtime.repeat(player.run, pause=0.5)

    def around(self, move: Callable[P, Awaitable[T]]) -> Callable[P, Awaitable[T]]:
        """A move of the day or the clock that lets nothing lapse unanswered, and ends once what fell due is done."""

        async def moved(*args: P.args, **kwargs: P.kwargs) -> T:
            await self.catch_up()
            result = await move(*args, **kwargs)
            await self.catch_up()
            return result

        return moved

    async def catch_up(self) -> None:
        for player in self._players:
            with contextlib.suppress(Unavailable, TimeoutError):  # the move itself tells of a service that is down
                async with asyncio.timeout(_CATCH_UP_SECONDS):
                    await player.play()
