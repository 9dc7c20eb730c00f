"""Moves bonds in Selic and in a client's collateral, so that a crash at any point loses and doubles nothing.

A transfer is stored with the very call to make, which Selic answers once. A withdrawal leaves the collateral before
that call and comes back if Selic refuses; a deposit counts only after it. So no margin rests on bonds that are absent.
"""

import asyncio
from dataclasses import replace
from datetime import date
from functools import partial

from sqlalchemy import true

from lastro.api.selic.v1 import collateral_pb2_grpc
from lastro_guarantees.custody import Custody
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import bonds
from lastro_guarantees.domain.ledger import Cause
from lastro_guarantees.payouts import Payouts
from lastro_guarantees.store import ACCEPTANCES, TRANSFERS, Transfer
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.status import status_of
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.telemetry import tracing

_AT_A_TIME = 256


class Sagas:
    def __init__(self, store: Store, selic: Peer, custody: Custody, payouts: Payouts) -> None:
        self._store, self._custody, self._payouts = store, custody, payouts
        self._selic = collateral_pb2_grpc.CollateralServiceStub(selic.channel)

    def begin(self, tx: Transaction, transfer: Transfer) -> None:
        tx.put(TRANSFERS, transfer)
        if not transfer.acceptance:
            self._apply(tx, transfer.client, transfer.move)

    async def drive(self, transfer: Transfer) -> Transfer:
        """Take a transfer to its end. Any number of callers may do so at once."""
        if not transfer.is_open:
            return transfer
        try:
            moved = await self._selic.TransferCollateral(transfer.call)
            ended = replace(transfer, is_open=False, moved_on=date.fromisoformat(moved.date))
        except Refusal as refusal:
            ended = replace(transfer, is_open=False, refusal=status_of(refusal))
        return await self._store.write(partial(self._end, ended=ended), [TRANSFERS.need(ended.control)])

    async def resume(self) -> None:
        """Drive the transfers that a crash or an outage left open."""
        is_open = TRANSFERS.table.c.is_open == true()
        transfers = await self._store.read(lambda tx: tx.select(TRANSFERS, is_open, limit=_AT_A_TIME))
        for outcome in await asyncio.gather(*map(self._resume, transfers), return_exceptions=True):
            if outcome:
                raise outcome

    async def _resume(self, transfer: Transfer) -> None:
        with tracing.span("resume transfer", transfer.traceparent):
            tracing.link_to(transfer.traceparent, "cause")
            await self.drive(transfer)

    def _end(self, tx: Transaction, ended: Transfer) -> Transfer:
        stored = tx.get(TRANSFERS, ended.control)
        if stored and not stored.is_open:
            return stored
        tx.put(TRANSFERS, ended)
        acceptance = tx.get(ACCEPTANCES, ended.acceptance) if ended.acceptance else None
        if acceptance and ended.moved_on:
            self._apply(tx, ended.client, ended.move)
        elif acceptance:
            tx.put(ACCEPTANCES, replace(acceptance, used=False))
        elif not ended.moved_on:
            self._apply(tx, ended.client, replace(ended.move, split=-ended.move.split), reversal=True)
        self._payouts.share_out(tx)
        return ended

    def _apply(self, tx: Transaction, client: str, move: bonds.Move, *, reversal: bool = False) -> None:
        self._custody.change(
            tx, client_of(tx, client), Cause.SELIC, lambda on, held: bonds.moved(held, move, on.day, reversal=reversal)
        )
