"""Follows another service's log."""

import asyncio
import contextlib
import logging
import time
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
from lastro_runtime.storage.lineage import behind_in_words
from lastro_runtime.telemetry import metrics, tracing

log = logging.getLogger(__name__)
M = TypeVar("M", bound=Message)

_RETRY_SECONDS = 0.2
_LAG_SECONDS = 2.0
_HEAD_SECONDS = 1.0  # for a lag, which a status waits for
_STALLED_SECONDS = 3.0  # without progress while there is a lag: the stream is opened anew, at another replica if any
_STUCK_SECONDS = 7.0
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
        self.lag: int | None = None  # in offsets, when last measured; None if the source did not answer
        self._head: int | None = None  # as last heard
        self._first_head = 0
        self._asked = asyncio.Event()  # whether the source was asked for it, in vain or not
        self._stalled: float | None = None  # since when it has had a lag and not moved
        self._listening: asyncio.Timeout | None = None
        self._failure = self._source_is_behind = ""

    async def run(self) -> None:
        watching = asyncio.create_task(self._watch())
        try:
            while True:
                try:
                    await self._follow()
                except (Unavailable, TimeoutError) as error:
                    log.debug("lost the log of %s: %s", self.source, error)
                await asyncio.sleep(_RETRY_SECONDS)
        except Exception as error:
            self._failure = f"cannot apply the log of {self.source} after entry {self._cursor} ({type(error).__name__})"
            raise
        finally:
            watching.cancel()

    async def reached(self, offset: int) -> None:
        """Wait until the entry at this offset is applied. It must be of a type that is followed."""
        if self._source_is_behind:
            raise Unavailable(self._source_is_behind)
        if self._cursor < offset:
            arrival = asyncio.get_running_loop().create_future()
            self._waiting[arrival] = offset
            self._deadlines.add(arrival, _LONGEST_WAIT)
            await arrival

    async def catch_up(self) -> None:
        """Wait until everything that the source has committed so far is applied."""
        await self.reached(await self._ask(DEFAULT_DEADLINE))

    async def current(self, *, ask: bool = False) -> None:
        """Before a query: wait for all that the source is known to have, or with `ask` says that it has.

        Unlike `catch_up`, it does without a source that is down, unless the fold is being rebuilt.
        """
        if ask and self.lag is not None:
            await self.measure()
        if self._head is None:
            await self._asked.wait()
            if self._head is None and self._store.lineage.replaces:
                raise Unavailable(self._rebuilding)
        await self.reached(self._head or 0)

    async def measure(self) -> None:
        """Ask the source how far its log goes, since a follower that is stuck hears nothing."""
        try:
            async with asyncio.timeout(_HEAD_SECONDS + 0.5):
                await self._ask(_HEAD_SECONDS)
        except (Unavailable, TimeoutError):
            self.lag = self._stalled = None

    @property
    def trouble(self) -> str:
        """What keeps it from being level with its source, other than the source being down."""
        if words := self._source_is_behind or self._failure:
            return words
        if self._stalled_for() > _STUCK_SECONDS:
            return f"stuck at entry {self._cursor} of the log of {self.source}"
        if self._cursor < self._first_head or (self._head is None and self._store.lineage.replaces):
            return self._rebuilding
        return ""

    @property
    def _rebuilding(self) -> str:
        return f"still catching up with the log of {self.source}"

    def _stalled_for(self) -> float:
        return time.monotonic() - self._stalled if self._stalled else 0

    async def _follow(self) -> None:
        await self._ask(DEFAULT_DEADLINE)
        stream: Any = self._log.FollowLog(log_pb2.FollowLogRequest(after=self._cursor, types=self._handlers))
        async with contextlib.aclosing(stream):
            while True:
                try:
                    async with asyncio.timeout(None) as self._listening:
                        response = await anext(stream, None)
                finally:
                    self._listening = None
                if response is None:
                    return
                await self._receive(response.entries)

    async def _ask(self, seconds: float) -> int:
        """The offset of the source's newest entry of a type that is followed."""
        try:
            cursor = await self._store.read(lambda tx: tx.mark(self._mark))  # first, so that it is never ahead
            head = await self._log.GetLogHead(log_pb2.GetLogHeadRequest(types=self._handlers), timeout=seconds)
        finally:
            self._asked.set()
        if head.end < cursor and not self._source_is_behind:  # in data from before databases had stamps
            self._source_is_behind = behind_in_words(self.source, "a follower of its log")
            log.error(self._source_is_behind)
        if self._source_is_behind:
            raise Unavailable(self._source_is_behind)
        if self._head is None:
            self._first_head = head.offset
        self._head = head.offset
        self._move_to(cursor)
        metrics.LAGS[self._name] = self.lag = max(0, head.offset - self._cursor)
        if not self.lag:
            self._store.lineage.filled()
        elif not self._stalled:
            self._stalled = time.monotonic()
        return head.offset

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(_LAG_SECONDS)
            await self.measure()
            if self._stalled_for() > _STALLED_SECONDS:
                self._follow_anew()

    def _follow_anew(self) -> None:
        if self._listening and not self._listening.expired():
            self._listening.reschedule(0)

    async def _receive(self, entries: Sequence[log_pb2.LogEntry]) -> None:
        await self._apply(entries)

    async def _apply(self, entries: Sequence[log_pb2.LogEntry], after: int = 0) -> None:
        """`after` is an entry whose write may still fail, and which must come first."""
        work = []
        for entry in entries:
            name = entry.event.type_url.rpartition("/")[2]
            handler = self._handlers[name]
            work.append((entry, handler, handler.event.FromString(entry.event.value), name.rpartition(".")[2]))

        def apply_page(tx: Transaction) -> None:
            applied = tx.mark(self._mark)  # another replica may have got there first
            if applied < after:
                raise Unavailable(f"entry {after} of the log of {self.source} is not applied yet")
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
        if offset <= self._cursor:
            return
        self._cursor, self._stalled, self._failure = offset, None, ""
        for arrival in [arrival for arrival, wanted in self._waiting.items() if wanted <= offset]:
            del self._waiting[arrival]
            self._deadlines.remove(arrival)
            if not arrival.done():
                arrival.set_result(None)

    def _give_up(self, arrival: asyncio.Future[None]) -> None:
        offset = self._waiting.pop(arrival)
        if not arrival.done():
            arrival.set_exception(Unavailable(f"entry {offset} of the log of {self.source} has not arrived"))
