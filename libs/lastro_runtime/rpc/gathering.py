"""Makes one call for the questions that many tasks ask in the same turn of the event loop."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

Q = TypeVar("Q")
A = TypeVar("A")


class Gathering(Generic[Q, A]):
    """`fetch` returns an answer for each question, in order. It runs in the first asker's trace."""

    def __init__(self, fetch: Callable[[list[Q]], Awaitable[Sequence[A]]], most: int) -> None:
        self._fetch, self._most = fetch, most
        self._open: list[tuple[Q, asyncio.Future[A]]] = []
        self._calls: set[asyncio.Task[None]] = set()

    def ask(self, question: Q) -> asyncio.Future[A]:
        if not 0 < len(self._open) < self._most:
            self._open = []
            self._calls.add(call := asyncio.create_task(self._call(self._open)))
            call.add_done_callback(self._calls.discard)
        answer = asyncio.get_running_loop().create_future()
        self._open.append((question, answer))
        return answer

    async def _call(self, asked: list[tuple[Q, asyncio.Future[A]]]) -> None:
        if self._open is asked:
            self._open = []
        try:
            answers = await self._fetch([question for question, _ in asked])
            for (_, future), answer in zip(asked, answers, strict=True):
                if not future.done():
                    future.set_result(answer)
        except Exception as error:
            for _, future in asked:
                if not future.done():
                    future.set_exception(error)
