"""A follower whose entries can be applied at chosen places among other writes."""

import asyncio
import contextlib
import logging
from collections import deque
from collections.abc import AsyncIterator, Iterable, Sequence
from typing import Any

from lastro.api.runtime.v1.log_pb2 import LogEntry
from lastro_runtime.duties.follower import Follower, Handler
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.storage import Store

log = logging.getLogger(__name__)

_PATIENCE_SECONDS = 5.0


class PacedFollower(Follower):
    """While anyone holds it, entries are fetched and kept, and only `apply_up_to` applies them."""

    def __init__(self, store: Store, source: Peer, handlers: Iterable[Handler[Any]]) -> None:
        super().__init__(store, source, handlers)
        self._holders = 0
        self._kept: deque[LogEntry] = deque()
        self._fetched = self._handed_in = 0  # offsets
        self._fetching: dict[asyncio.Future[None], int] = {}
        self._patience = Deadlines(self._stop_waiting)

    @contextlib.asynccontextmanager
    async def held(self) -> AsyncIterator[None]:
        self._holders += 1
        try:
            yield
        finally:
            self._holders -= 1
            if not self._holders:
                await self.apply_up_to(self._fetched)

    async def fetched(self, offset: int) -> None:
        """Wait until the entry at this offset has come, but do without it if the log is in trouble."""
        if offset > max(self._fetched, self._cursor) and not self.trouble:
            arrival = asyncio.get_running_loop().create_future()
            self._fetching[arrival] = offset
            self._patience.add(arrival, _PATIENCE_SECONDS)
            await arrival

    async def apply_up_to(self, offset: int) -> None:
        """The write is handed in before anything is awaited. If it fails, its entries are applied later."""
        try:
            await self._hand_in(offset)
        except Exception as error:
            log.debug("cannot apply the log of %s yet: %s", self.source, error)
            if not self._holders:
                self._follow_anew()

    async def _receive(self, entries: Sequence[LogEntry]) -> None:
        self._kept += (entry for entry in entries if entry.offset > self._fetched)
        self._fetched = max(self._fetched, entries[-1].offset)
        for arrival in [arrival for arrival, wanted in self._fetching.items() if wanted <= self._fetched]:
            self._patience.remove(arrival)
            self._stop_waiting(arrival)
        if not self._holders:
            await self._hand_in(self._fetched)

    async def _hand_in(self, offset: int) -> None:
        while self._kept and self._kept[0].offset <= self._cursor:
            self._kept.popleft()
        after = self._handed_in
        if not (entries := [entry for entry in self._kept if after < entry.offset <= offset]):
            return
        self._handed_in = entries[-1].offset
        try:
            await self._apply(entries, after)
        except BaseException:  # and so will each write that was handed in behind it
            self._handed_in = min(self._handed_in, after)
            raise

    def _stop_waiting(self, arrival: asyncio.Future[None]) -> None:
        del self._fetching[arrival]
        if not arrival.done():
            arrival.set_result(None)
