"""Follows another service's log."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from opentelemetry.trace import SpanKind

from lastro.api.runtime.v1 import log_pb2, log_pb2_grpc
from lastro_runtime import tracing
from lastro_runtime.failures import Unavailable
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.storage import Need, Store, Transaction

log = logging.getLogger(__name__)
M = TypeVar("M", bound=Message)

_RETRY_SECONDS = 0.2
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
        self._store, self._source = store, source.name
        self._log = log_pb2_grpc.LogServiceStub(source.channel)
        self._handlers = {handler.event.DESCRIPTOR.full_name: handler for handler in handlers}
        self._mark = f"cursor/{name or source.name}"
        self._cursor = 0
        self._moved = asyncio.Event()

    async def run(self) -> None:
        while True:
            try:
                self._move_to(await self._store.read(lambda tx: tx.mark(self._mark)))
                request = log_pb2.FollowLogRequest(after=self._cursor, types=self._handlers)
                async for response in self._log.FollowLog(request):
                    await self._apply(response.entries)
            except Unavailable as error:
                log.debug("lost the log of %s: %s", self._source, error)
            await asyncio.sleep(_RETRY_SECONDS)

    async def reached(self, offset: int) -> None:
        """Wait until the entry at this offset is applied. It must be of a type that is followed."""
        if self._cursor >= offset:
            return
        try:
            async with asyncio.timeout(_LONGEST_WAIT):
                while self._cursor < offset:
                    await self._moved.wait()
        except TimeoutError:
            raise Unavailable(f"entry {offset} of the log of {self._source} has not arrived") from None

    async def catch_up(self) -> None:
        """Wait until everything that the source has committed so far is applied."""
        head = await self._log.GetLogHead(log_pb2.GetLogHeadRequest(types=self._handlers))
        await self.reached(head.offset)

    async def _apply(self, entries: Sequence[log_pb2.LogEntry]) -> None:
        handlers = [self._handlers[entry.event.TypeName()] for entry in entries]
        work = [(e, h, h.event.FromString(e.event.value)) for e, h in zip(entries, handlers, strict=True)]

        def apply_page(tx: Transaction) -> None:
            for entry, handler, event in work:
                if entry.offset > tx.mark(self._mark):  # another replica may have got there first
                    name = f"follow {handler.event.DESCRIPTOR.name}"
                    with tracing.span(name, tracing.continuing(entry.traceparent), SpanKind.CONSUMER):
                        tx.traceparent = tracing.traceparent()
                        handler.apply(tx, event, entry.offset)
                    tx.set_mark(self._mark, entry.offset)

        await self._store.write(apply_page, [need for _, handler, event in work for need in handler.needs(event)])
        self._move_to(entries[-1].offset)

    def _move_to(self, offset: int) -> None:
        self._cursor = offset
        self._moved.set()
        self._moved = asyncio.Event()
