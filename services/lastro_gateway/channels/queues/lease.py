"""Lets one of the gateway's replicas serve the queues, since several would break their order and send twice."""

import asyncio
import socket
import zlib
from typing import NoReturn

from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Store, Transaction

_HOLDER, _UNTIL = "kept/queues/holder", "kept/queues/until"  # marks, which no restore takes back
_SECONDS = 10
_RENEWAL_SECONDS = 1


class LeaseLost(Exception):
    """Another replica may be serving the queues by now."""


class Lease:
    def __init__(self, store: Store, port: int) -> None:
        self._store = store
        self._replica = zlib.crc32(f"{socket.gethostname()}:{port}".encode())  # the same after its restart

    async def take(self) -> None:
        while not await self._store.write(self._renew):  # noqa: ASYNC110
            await asyncio.sleep(_RENEWAL_SECONDS)

    async def keep(self) -> NoReturn:
        """It gives up well before another replica could take over."""
        try:
            while await asyncio.wait_for(self._store.write(self._renew), _SECONDS / 2):  # noqa: ASYNC110
                await asyncio.sleep(_RENEWAL_SECONDS)
        except TimeoutError:
            pass
        raise LeaseLost

    async def give_up(self) -> None:
        await self._store.write(self._end)

    def _end(self, tx: Transaction) -> None:
        if tx.mark(_HOLDER) == self._replica:
            tx.set_mark(_UNTIL, 0)

    def _renew(self, tx: Transaction) -> bool:
        if tx.mark(_HOLDER) != self._replica and tx.mark(_UNTIL) > now_ms():
            return False
        tx.set_mark(_HOLDER, self._replica)
        tx.set_mark(_UNTIL, now_ms() + _SECONDS * 1000)
        return True
