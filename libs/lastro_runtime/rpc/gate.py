"""Holds calls while a service is built anew behind its open ports."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator
from typing import TypeVar

from lastro_market.failures import Unavailable

T = TypeVar("T")

GENERATION = "lastro-generation"  # a stream's metadata
_LONGEST_WAIT = 5.0
_GRACE_SECONDS = 3.0


class Gate:
    """A call from another service says which generation of the data it belongs to, and is served by no other."""

    def __init__(self, service: str) -> None:
        self._service = service
        self.generation: int | None = 0  # None while it is closed
        self.running = 0  # calls that are worth waiting for
        self._opened = asyncio.Event()
        self._cuts = 0
        self._streams: set[asyncio.Timeout] = set()

    @property
    def is_open(self) -> bool:
        return self.generation is not None

    def open(self, generation: int) -> None:
        self.generation = generation
        self._opened.set()
        self._opened = asyncio.Event()

    def close(self) -> None:
        self.generation = None

    async def drain(self) -> None:
        """Give the calls under way a moment to end."""
        deadline = asyncio.get_running_loop().time() + _GRACE_SECONDS
        while self.running and asyncio.get_running_loop().time() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.01)

    def cut_streams(self) -> None:
        self._cuts += 1
        while self._streams:
            self._streams.pop().reschedule(0)

    async def until_cut(self, stream: AsyncGenerator[T, None]) -> AsyncGenerator[T, None]:
        cuts = self._cuts
        async with contextlib.aclosing(stream):
            while cuts == self._cuts:
                try:
                    async with asyncio.timeout(None) as waiting:
                        self._streams.add(waiting)
                        item = await anext(stream)
                except StopAsyncIteration:
                    return
                except TimeoutError:
                    if not waiting.expired():
                        raise
                    break
                finally:
                    self._streams.discard(waiting)
                yield item
        raise Unavailable(f"{self._service} was restored, reset or given a new world; call again")

    async def admit(self, generation: int | None = None) -> None:
        if not self._serves(generation or 0):
            await self.reached(generation or 0)
        if generation not in (None, self.generation):
            raise Unavailable(f"{self._service} was restored or reset meanwhile")

    async def reached(self, generation: int, seconds: float = _LONGEST_WAIT) -> None:
        """Wait until this generation or a later one is served."""
        try:
            async with asyncio.timeout(seconds):
                while not self._serves(generation):
                    await self._opened.wait()
        except TimeoutError:
            cause = "has yet to follow a restore or a reset" if self.is_open else "is starting again"
            raise Unavailable(f"{self._service} {cause}") from None

    def _serves(self, generation: int) -> bool:
        return self.generation is not None and self.generation >= generation
