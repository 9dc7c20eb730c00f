"""Drives settlement sagas to their end, through retries, crashes and the days until they are due."""

import asyncio
from datetime import date
from functools import partial
from itertools import groupby

from sqlalchemy import tuple_

from lastro.api.contracts.v1.contract_pb2 import SettlementScheduled
from lastro.api.liquidation.v1.liquidation_pb2 import SettleContractRequest
from lastro_liquidation.convoys import Convoys
from lastro_liquidation.steps import Steps
from lastro_liquidation.store import SAGAS, Saga
from lastro_market.values import replace
from lastro_runtime.storage import Need, Store, Transaction
from lastro_runtime.telemetry import tracing

_AT_A_TIME = 256
_columns = SAGAS.table.c


def schedule(tx: Transaction, event: SettlementScheduled, offset: int) -> None:
    """Begin the saga of an automatic settlement (Câmbio manual II.2.1), or end its wait for a linked sale."""
    saga_id, due_on = _automatic_id(event.contract), date.fromisoformat(event.due_on)
    if saga := tx.get(SAGAS, saga_id):
        _bring_forward(tx, saga, due_on)
        return
    request = SettleContractRequest(bank=event.bank, contract=event.contract)
    tx.put(SAGAS, Saga(id=saga_id, request=request, automatic=True, traceparent=tx.traceparent, step=1, due_on=due_on))


def needs_of_scheduling(event: SettlementScheduled) -> list[Need]:
    return [SAGAS.need(_automatic_id(event.contract))]


def unschedule(tx: Transaction, contract: int) -> None:
    """Bring the saga of an annulled contract forward. Refused at its next step, it gives back all it holds and ends."""
    if saga := tx.get(SAGAS, _automatic_id(contract)):
        _bring_forward(tx, saga, tx.today)


def _bring_forward(tx: Transaction, saga: Saga, day: date) -> None:
    """This counts as a step, so a plan that is being made from older facts is not saved. A planned saga is due."""
    if saga.due_on and not saga.record:
        _save(tx, replace(saga, due_on=min(saga.due_on, day)))


def _automatic_id(contract: int) -> str:
    return f"automatic/{contract}"


class Sagas:
    def __init__(self, store: Store, steps: Steps) -> None:
        self._store, self._steps = store, steps
        self._driving: dict[str, asyncio.Task[Saga]] = {}
        self._resuming = asyncio.Lock()
        self._convoys = Convoys()

    async def drive(self, saga: Saga, today: date) -> Saga:
        """Take a saga as far as it goes today. It carries on if the caller stops waiting."""
        if not (task := self._driving.get(saga.id)):
            task = self._driving[saga.id] = asyncio.create_task(self._drive(saga, today))
            task.add_done_callback(partial(self._forget, saga.id))
        return await asyncio.shield(task)

    async def settle_if_due(self, contract: int) -> None:
        """Take a contract's automatic settlement as far as it goes today, if it has one."""
        saga, today = await self._store.read(lambda tx: (tx.get(SAGAS, _automatic_id(contract)), tx.today))
        if saga and saga.due_on:
            await self._resume(saga, today)

    async def resume(self, *, wait_for_all: bool = False) -> None:
        """Drive each saga that is due and that no call is driving. Raises the first failure, after trying them all."""
        async with self._resuming:  # or the background and a day's opening would each send every page
            await self._resume_all(wait_for_all)

    async def _resume_all(self, wait_for_all: bool) -> None:
        after, failures = (date.min, ""), []
        while True:
            today, due = await self._store.read(partial(_due, after=after))
            wanted = [saga for saga in due if wait_for_all or saga.id not in self._driving]
            for _, of_a_day in groupby(wanted, lambda saga: saga.due_on):  # the earlier draws on an RDE first
                left = await self._needed(list(of_a_day))
                results = await asyncio.gather(*(self._resume(one, today) for one in left), return_exceptions=True)
                failures += [result for result in results if result][:1]
            if len(due) < _AT_A_TIME:
                break
            after = due[-1].due_on or today, due[-1].id
        if failures:
            raise failures[0]

    async def _needed(self, sagas: list[Saga]) -> list[Saga]:
        """End those that contracts can settle alone, and return the rest."""
        if not (unplanned := [saga for saga in sagas if saga.automatic and not saga.record]):
            return sagas
        if spared := await self._steps.spare(unplanned):
            await self._store.write(partial(_delete, ids=spared))
        return [saga for saga in sagas if saga.id not in spared]

    async def _resume(self, saga: Saga, today: date) -> None:
        if saga.id in self._driving:  # and so has a span already
            await self.drive(saga, today)
            return
        name = "settle automatically" if saga.automatic else "resume settlement"
        with tracing.span(name, saga.traceparent):
            tracing.annotate(contract=saga.request.contract, ispb=saga.request.bank)
            tracing.link_to(saga.traceparent, "cause")
            await self.drive(saga, today)

    async def _drive(self, saga: Saga, today: date) -> Saga:
        async with self._convoys:
            while saga.due_on and saga.due_on <= today:
                following = await self._steps.next(saga, today)
                saga = await self._store.write(partial(_save, saga=following), [SAGAS.need(saga.id)])
        return saga

    def _forget(self, saga_id: str, task: asyncio.Task[Saga]) -> None:
        del self._driving[saga_id]
        if not task.cancelled():
            task.exception()  # a caller that still waits gets it; otherwise `resume` meets it again


def _save(tx: Transaction, saga: Saga) -> Saga:
    """Save a step, unless someone else driving the same saga has saved theirs first. Returns what is stored."""
    stored = tx.get(SAGAS, saga.id)
    if stored and stored.step != saga.step:
        return stored
    saved = replace(saga, step=saga.step + 1)
    tx.put(SAGAS, saved)
    return saved


def _delete(tx: Transaction, ids: set[str]) -> None:
    for saga_id in ids:
        tx.delete(SAGAS, saga_id)


def _due(tx: Transaction, after: tuple[date, str]) -> tuple[date, list[Saga]]:
    order = _columns.due_on, _columns.id
    return tx.today, tx.select(
        SAGAS, _columns.due_on <= tx.today, tuple_(*order) > after, order_by=order, limit=_AT_A_TIME
    )
