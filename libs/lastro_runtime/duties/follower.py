"""Follows another service's log."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from opentelemetry.trace import SpanKind

from lastro.api.runtime.v1 import log_pb2, log_pb2_grpc
from lastro_market.failures import Unavailable
from lastro_runtime.rpc import DEFAULT_DEADLINE
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.storage import Need, Store, Transaction
from lastro_runtime.telemetry import metrics, tracing

log = logging.getLogger(__name__)
M = TypeVar("M", bound=Message)

_RETRY_SECONDS = 0.2
_LAG_SECONDS = 2.0
_HEAD_SECONDS = 1.0  # for a lag, which a status waits for
_LONGEST_WAIT = 8.0  # below a call's deadline, so that the caller learns what was late


@dataclass(frozen=True)
class Handler(Generic[M]):
    """What to do with one type of event. `apply` also gets the entry's offset."""

    event: type[M]
    apply: Callable[[Transaction, M, int], None]
    needs: Callable[[M], Iterable[Need]] = lambda event: ()


class Follower:
    """Applies each event exactly once and in order: the cursor is stored in the same transaction as the change."""

    def __init__(self, store: Store, source: Peer, handlers: Iterable[Handler[Any]], name: str = "") -> None:
        self._store, self.source, self._name = store, source.name, name or source.name
        self._log = log_pb2_grpc.LogServiceStub(source.channel)
        self._handlers = {handler.event.DESCRIPTOR.full_name: handler for handler in handlers}
        self._mark = f"cursor/{self._name}"
        self._cursor = 0
        self._waiting: dict[asyncio.Future[None], int] = {}  # and the offset that each waits for
        self._deadlines = Deadlines(self._give_up)

    async def run(self) -> None:
        measuring = asyncio.create_task(self._measure_lag())
        try:
            while True:
                try:
                    self._move_to(await self._stored_cursor())
                    request = log_pb2.FollowLogRequest(after=self._cursor, types=self._handlers)
                    async for response in self._log.FollowLog(request):
                        await self._apply(response.entries)
                except Unavailable as error:
                    log.debug("lost the log of %s: %s", self.source, error)
                await asyncio.sleep(_RETRY_SECONDS)
        finally:
            measuring.cancel()

    async def reached(self, offset: int) -> None:
        """Wait until the entry at this offset is applied. It must be of a type that is followed."""
        if self._cursor < offset:
            arrival = asyncio.get_running_loop().create_future()
            self._waiting[arrival] = offset
            self._deadlines.add(arrival, _LONGEST_WAIT)
            await arrival

    async def catch_up(self) -> None:
        """Wait until everything that the source has committed so far is applied."""
        await self.reached(await self._head())

    async def lag(self) -> int | None:
        """How many offsets it is behind, if that can be told. It asks, since a follower that is stuck hears nothing."""
        try:
            return max(0, await self._head(_HEAD_SECONDS) - await self._stored_cursor())
        except Unavailable:
            return None

    async def _head(self, seconds: float = DEFAULT_DEADLINE) -> int:
        return (await self._log.GetLogHead(log_pb2.GetLogHeadRequest(types=self._handlers), timeout=seconds)).offset

    async def _stored_cursor(self) -> int:
        return await self._store.read(lambda tx: tx.mark(self._mark))

    async def _measure_lag(self) -> None:
        while True:
            await asyncio.sleep(_LAG_SECONDS)
            if (lag := await self.lag()) is not None:
                metrics.LAGS[self._name] = lag

    async def _apply(self, entries: Sequence[log_pb2.LogEntry]) -> None:
        work = []
        for entry in entries:
            name = entry.event.type_url.rpartition("/")[2]
            handler = self._handlers[name]
            work.append((entry, handler, handler.event.FromString(entry.event.value), name.rpartition(".")[2]))

        def apply_page(tx: Transaction) -> None:
            applied = tx.mark(self._mark)  # another replica may have got there first
            for entry, handler, event, name in work:
                if entry.offset > applied:
                    with tracing.span(f"follow {name}", tracing.continuing(entry.traceparent), SpanKind.CONSUMER):
                        tx.traceparent = tracing.traceparent()
                        handler.apply(tx, event, entry.offset)
            if entries[-1].offset > applied:
                tx.set_mark(self._mark, entries[-1].offset)

        await self._store.write(apply_page, [need for _, handler, event, _ in work for need in handler.needs(event)])
        self._move_to(entries[-1].offset)

    def _move_to(self, offset: int) -> None:
        self._cursor = offset
        for arrival in [arrival for arrival, wanted in self._waiting.items() if wanted <= offset]:
            del self._waiting[arrival]
            self._deadlines.remove(arrival)
            if not arrival.done():
                arrival.set_result(None)

    def _give_up(self, arrival: asyncio.Future[None]) -> None:
        offset = self._waiting.pop(arrival)
        if not arrival.done():
            arrival.set_exception(Unavailable(f"entry {offset} of the log of {self.source} has not arrived"))
