"""Gives back to the RDE what annulled settlements drew. An annulment never waits for it, and a settlement does."""

import asyncio
from collections.abc import Iterable

from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_liquidation.store import REFUNDS, Refund
from lastro_runtime.duties.follower import Follower
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.telemetry import tracing

_TOPIC = "refunds"
_AT_A_TIME = 256


def owe(tx: Transaction, reservations: Iterable[int]) -> None:
    for reservation in reservations:
        tx.put(REFUNDS, Refund(reservation, tx.traceparent))
    tx.topics.add(_TOPIC)


class Refunds:
    def __init__(self, store: Store, rde: Peer, contracts: Follower) -> None:
        self._store, self._contracts = store, contracts
        self._rde = rde_pb2_grpc.RdeServiceStub(rde.channel)
        self._paid_through = 0  # only saves a query: once true of an offset, it stays true
        self._turn = asyncio.Lock()

    async def paid_through(self, offset: int) -> None:
        """Wait until the RDE has back all that was annulled up to this entry of the contracts service's log.

        Callers go on in the order in which they came, so that they draw in that order.
        """
        paying = asyncio.create_task(self._pay_through(offset)) if offset > self._paid_through else None
        async with self._turn:
            if paying:
                await paying

    async def catch_up(self) -> None:
        """Wait until the contracts service's log is followed to its end, and the RDE has back all that it annuls."""
        await self._contracts.catch_up()
        await self._pay_all()

    async def keep_paying(self) -> None:
        with self._store.watch(_TOPIC) as next_commit:
            while True:
                await self._pay_all()
                await next_commit()

    async def _pay_through(self, offset: int) -> None:
        await self._contracts.reached(offset)
        await self._pay_all()
        self._paid_through = max(self._paid_through, offset)

    async def _pay_all(self) -> None:
        while owed := await self._store.read(lambda tx: tx.select(REFUNDS, limit=_AT_A_TIME)):
            await asyncio.gather(*map(self._pay, owed))

    async def _pay(self, refund: Refund) -> None:
        """Releasing twice is harmless, so a crash between the two steps, or a second payer, costs nothing."""
        with tracing.span("refund the RDE", refund.traceparent):
            tracing.link_to(refund.traceparent, "cause")
            await self._rde.Release(rde_pb2.ReleaseRequest(reservation=refund.reservation))
        await self._store.write(lambda tx: tx.delete(REFUNDS, refund.reservation))
