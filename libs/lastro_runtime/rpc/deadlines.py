"""Deadlines for many calls on one timer, where `asyncio.timeout` would set and cancel a timer for each."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, TypeVar

K = TypeVar("K")

_TICK_SECONDS = 0.1  # how late a deadline may be noticed


class Deadlines(Generic[K]):
    def __init__(self, passed: Callable[[K], object]) -> None:
        self._passed = passed
        self._due: dict[K, float] = {}
        self._ticking = False

    def add(self, key: K, seconds: float) -> None:
        self._due[key] = time.monotonic() + seconds
        if not self._ticking:
            self._ticking = True
            asyncio.get_running_loop().call_later(_TICK_SECONDS, self._tick)

    def remove(self, key: K) -> bool:
        """Returns whether it was in time."""
        return self._due.pop(key, None) is not None

    def _tick(self) -> None:
        now = time.monotonic()
        for key in [key for key, due in self._due.items() if due <= now]:
            del self._due[key]
            self._passed(key)
        self._ticking = bool(self._due)
        if self._ticking:
            asyncio.get_running_loop().call_later(_TICK_SECONDS, self._tick)
