"""The two steps of a settlement saga. Each takes a saga and returns its next state, which the caller saves."""

import contextlib
import logging
from collections.abc import Sequence
from datetime import date

from lastro.api.contracts.v1 import (
    contracts_pb2,
    contracts_pb2_grpc,
    settlements_pb2,
    settlements_pb2_grpc,
)
from lastro.api.liquidation.v1.liquidation_pb2 import SettleContractResponse
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_liquidation.refunds import Refunds
from lastro_liquidation.store import Saga
from lastro_market import calendar
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal
from lastro_market.values import replace
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.status import status_of

log = logging.getLogger(__name__)

_RDE_FIELDS = {"rde": "changes.rde", "group": "changes.group"}


class Steps:
    def __init__(self, contracts: Peer, rde: Peer, refunds: Refunds) -> None:
        self._contracts = contracts_pb2_grpc.ContractServiceStub(contracts.channel)
        self._settlements = settlements_pb2_grpc.SettlementServiceStub(contracts.channel)
        self._rde = rde_pb2_grpc.RdeServiceStub(rde.channel)
        self._refunds = refunds

    async def spare(self, sagas: Sequence[Saga]) -> set[str]:
        """Have contracts make, in one call, the automatic settlements that need no saga. Returns their ids."""
        request = settlements_pb2.SettleAutomaticallyRequest()
        for saga in sagas:
            request.settlements.add(
                bank=saga.request.bank, contract=saga.request.contract, traceparent=saga.traceparent
            )
        left = set((await self._settlements.SettleAutomatically(request)).left)
        return {saga.id for saga in sagas if saga.request.contract not in left}

    async def next(self, saga: Saga, today: date) -> Saga:
        try:
            return await (self._carry_out(saga, today) if saga.record else self._plan(saga))
        except Refusal as refusal:
            if saga.automatic and refusal.reason is Reason.SALE_SETTLES_FIRST:
                return _postponed(saga, refusal, today)
            return replace(saga, due_on=None, reserve=None, record=None, refusal=status_of(refusal))

    async def _plan(self, saga: Saga) -> Saga:
        """Decide which calls to make. Nothing changes anywhere until they are saved."""
        request = saga.request
        given = None if saga.automatic else request.settlement
        asked = settlements_pb2.PlanSettlementRequest(
            bank=request.bank,
            contract=request.contract,
            settlement=given,
            changes=request.changes if request.HasField("changes") else None,
            automatic=saga.automatic,
        )
        plan = await self._settlements.PlanSettlement(asked)
        call_id = f"liquidation/{saga.step}/{saga.id}"
        record = contracts_pb2.RecordSettlementRequest(
            request_id=call_id,
            business_day=request.business_day,
            bank=request.bank,
            contract=request.contract,
            settlement=given,
            automatic=saga.automatic,
            amendment=plan.amendment if plan.HasField("amendment") else None,
            revision=plan.revision,
        )
        if not plan.HasField("claim"):
            return replace(saga, record=record)
        await self._refunds.paid_through(plan.annulments_offset)
        return replace(saga, record=record, reserve=rde_pb2.ReserveRequest(request_id=call_id, claim=plan.claim))

    async def _carry_out(self, saga: Saga, today: date) -> Saga:
        """Reserve, record, then confirm or release. Each call has a stored answer, so this can be run again."""
        record = contracts_pb2.RecordSettlementRequest()
        record.CopyFrom(saga.record or record)
        if saga.reserve:
            try:
                record.rde_reservation = (await self._rde.Reserve(saga.reserve)).reservation.id
            except Refusal as refusal:
                if not saga.automatic:
                    raise _in_the_callers_terms(refusal) from None
                return _postponed(saga, refusal, today)
        try:
            recorded = await self._contracts.RecordSettlement(record)
        except Refusal as refusal:
            if record.rde_reservation:
                await self._rde.Release(rde_pb2.ReleaseRequest(reservation=record.rde_reservation))
            if refusal.reason is Reason.TERMS_CHANGED:
                return replace(saga, reserve=None, record=None)
            raise
        if record.rde_reservation:
            # The settlement stands whatever the answer: only its annulment can have released the reservation.
            with contextlib.suppress(Refusal):
                await self._rde.Confirm(rde_pb2.ConfirmRequest(reservation=record.rde_reservation))
        response = SettleContractResponse(
            sequence=recorded.sequence,
            amendment_sequence=recorded.amendment_sequence,
            amendment=record.amendment if recorded.amendment_sequence else None,
            open_balance=recorded.contract.open_balance,
            rde=saga.reserve.claim.rde if saga.reserve else "",
            broker_cnpj=recorded.contract.terms.broker_cnpj,
        )
        return replace(saga, due_on=None, reserve=None, record=None, response=response)


def _postponed(saga: Saga, refusal: Refusal, today: date) -> Saga:
    log.warning("automatic settlement of contract %s waits a day: %s", saga.request.contract, refusal)
    return replace(saga, due_on=calendar.next_business_day(today), reserve=None, record=None)


def _in_the_callers_terms(refusal: Refusal) -> Refusal:
    """Name the fields as SettleContractRequest does."""
    fields = [one.field.removeprefix("claim.") for one in refusal.violations]
    return Refusal.of(
        replace(one, field=_RDE_FIELDS.get(f, f)) for one, f in zip(refusal.violations, fields, strict=True)
    )
