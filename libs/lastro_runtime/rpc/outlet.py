"""Gathers what many tasks want to send into few stream messages."""

import asyncio
from collections import deque
from typing import Generic, TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)

_BYTES_A_MESSAGE = 2**20


class Outlet(Generic[M]):
    def __init__(self) -> None:
        self._waiting: deque[M] = deque()
        self._ready = asyncio.Event()
        self._closed = False

    def put(self, item: M) -> None:
        self._waiting.append(item)
        self._ready.set()

    def __len__(self) -> int:
        return len(self._waiting)

    def drop_oldest(self, count: int) -> None:
        for _ in range(count):
            self._waiting.popleft()

    def close(self) -> None:
        self._closed = True
        self._ready.set()

    async def take(self) -> list[M]:
        """Wait for items and take about a megabyte of them. Empty once the outlet is closed and drained."""
        while not self._waiting and not self._closed:
            self._ready.clear()
            await self._ready.wait()
        items: list[M] = []
        size = 0
        while self._waiting and size < _BYTES_A_MESSAGE:
            items.append(self._waiting.popleft())
            size += items[-1].ByteSize()
        return items
