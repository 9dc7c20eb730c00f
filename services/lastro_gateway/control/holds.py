"""Holds the services' data still from the check of a world until its adoption, so that the check stays true.

Holds are numbered, and a service obeys the latest. Calling one off is another hold, for a version that is on its way
or there already, so it is always safe.
"""

import asyncio
from functools import partial

from lastro.api.runtime.v1 import world_pb2 as pb
from lastro.api.runtime.v1.world_pb2_grpc import WorldServiceStub
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.control import unfinished
from lastro_market.failures import Unavailable
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction

_LATEST, _OPEN_SINCE = "world_hold", "world_hold_since_ms"  # marks; the second is 0 once the latest has served its end
_ABANDONED_MS = 10_000  # until then it may be another replica's


class Holds:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._store = runtime, runtime.store

    async def place(self, version: int) -> int:
        """Have the services wait for this version. Returns the hold's number."""
        number, _ = await self._store.write(_begin)
        await self._send(number, version)
        return number

    async def call_off(self) -> None:
        number, version = await self._store.write(_begin)
        await self._send(number, version)
        await self._store.write(partial(settle, number=number))

    async def call_off_abandoned(self) -> None:
        if 0 < await self._store.read(lambda tx: tx.mark(_OPEN_SINCE)) < now_ms() - _ABANDONED_MS:
            await self.call_off()

    async def _send(self, number: int, version: int) -> None:
        request = pb.AwaitWorldRequest(number=number, version=version)
        stubs = [WorldServiceStub(self._runtime.peer(service).channel) for service in DOMAIN_SERVICES]
        await asyncio.gather(*(stub.AwaitWorld(request) for stub in stubs))


def settle(tx: Transaction, number: int) -> None:
    if tx.mark(_LATEST) != number:
        raise Unavailable("another load came first; load the file again")
    tx.set_mark(_OPEN_SINCE, 0)


def _begin(tx: Transaction) -> tuple[int, int]:
    tx.set_mark(_OPEN_SINCE, now_ms())
    return tx.next_number(_LATEST), unfinished.newest_version(tx)
