"""Lets a stream's messages overlap, with the effects, replies and outboxes that one at a time would give.

A message makes its first call in its turn, and a service takes one stream's calls in the order made. It is closed in
its turn too, so the outboxes keep that order. Where that is not enough, it waits for those that hold what it needs.
"""

import asyncio
import itertools
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from lastro_gateway.desk.intake import claims
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.routes import Touches
from lastro_market.failures import Unavailable

_FORGET_EVERY = 1_024  # messages


class OutOfTurn(Exception):
    """Taking a message in would answer it, and those before it have yet to be answered."""


class _Gate:
    """Lets the numbers from 1 through in order. The tasks that wait resume in that order too."""

    def __init__(self) -> None:
        self.passed = 0
        self._loop = asyncio.get_running_loop()
        self._come: set[int] = set()
        self._waiting: dict[int, list[asyncio.Future[None]]] = {}
        self._opening: asyncio.Handle | None = None

    def come(self, number: int) -> None:
        if number > self.passed:
            self._come.add(number)
            if number == self.passed + 1 and not self._opening:  # later, when the task that came is waiting too
                self._opening = self._loop.call_soon(self._open)

    def wait_for(self, number: int) -> asyncio.Future[None]:
        passage = self._loop.create_future()
        if number > self.passed:
            self._waiting.setdefault(number, []).append(passage)
        else:
            passage.set_result(None)
        return passage

    def _open(self) -> None:
        self._opening = None
        while self.passed + 1 in self._come:
            self.passed += 1
            self._come.remove(self.passed)
            for passage in self._waiting.pop(self.passed, ()):
                if not passage.done():
                    passage.set_result(None)


class Line:
    """One stream's messages, numbered as they come."""

    def __init__(self) -> None:
        self.calling, self.closing, self.ending = _Gate(), _Gate(), _Gate()
        self.held_up_by: int | None = None  # those behind this one give up, and stay open
        self._numbers = itertools.count(1)
        self._last_alone = 0
        self._holders: dict[str, int] = {}  # the last to hold each subject

    async def join(self, message: Admitted | Bounced) -> "Turn":
        """Wait until a message may be taken in. Its turn must be ended."""
        number = next(self._numbers)
        if not (isinstance(message, Admitted) and (touches := _touches_of(message))):
            self._last_alone = number
            await self.ending.wait_for(number - 1)
            return Turn(self, number)
        own = [message.key, claim] if (claim := claims.name_of(message)) else [message.key]  # needed, and held
        awaited = self._last_alone
        for subject in (*own, *touches.needs):
            awaited = max(awaited, self._holders.get(subject, 0))
        if awaited > self.ending.passed:
            await self.ending.wait_for(awaited)
        if not number % _FORGET_EVERY:
            self._holders = {subject: last for subject, last in self._holders.items() if last > self.ending.passed}
        for subject in (*own, *touches.holds):
            self._holders[subject] = number
        return Turn(self, number, touches.is_entangled)


class Turn(NamedTuple):
    """Each wait raises Unavailable if the line is held up by an earlier message."""

    line: Line
    number: int
    is_entangled: Callable[[], Awaitable[bool]] | None = None

    @property
    def is_first(self) -> bool:
        return self.line.ending.passed == self.number - 1

    def require_open_line(self) -> None:
        if (self.line.held_up_by or self.number) < self.number:
            raise Unavailable("an earlier message has to wait")

    def to_be_first(self) -> Awaitable[None]:
        return self._wait(self.line.ending, self.number - 1)

    def to_call(self) -> Awaitable[None]:
        """Make the first call before awaiting anything else. Until then, or its end, none behind it makes one."""
        self.line.calling.come(self.number)
        return self._wait(self.line.calling, self.number)

    def to_close(self) -> Awaitable[None]:
        """Hand in the closing write before awaiting anything else."""
        self.line.closing.come(self.number)
        return self._wait(self.line.closing, self.number)

    def end(self, *, holds_up: bool = False) -> None:
        line = self.line
        if holds_up:
            line.held_up_by = min(self.number, line.held_up_by or self.number)
        for gate in (line.calling, line.closing, line.ending):
            gate.come(self.number)

    async def _wait(self, gate: _Gate, number: int) -> None:
        await gate.wait_for(number)
        self.require_open_line()


def _touches_of(message: Admitted) -> Touches | None:
    """Only a whole message with sound values says what it touches."""
    return None if message.faults or message.envelope.is_part else message.route.touches(message.fields)
