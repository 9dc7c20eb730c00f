"""The SettlementService servicer, and what it shares with ContractService's steps of the saga."""

from dataclasses import dataclass

from lastro.api.contracts.v1 import settlements_pb2 as pb
from lastro.api.contracts.v1 import settlements_pb2_grpc
from lastro.api.fx.v1 import fx_pb2
from lastro_contracts import ledger, places
from lastro_contracts.api.base import Servicer
from lastro_contracts.domain import settling
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.contract import Contract, held_by
from lastro_contracts.domain.events import Event
from lastro_contracts.domain.plan import Plan, plan
from lastro_contracts.domain.terms import NO_CHANGES
from lastro_contracts.rde import claim_of
from lastro_contracts.store import CONTRACTS
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.formats import Ispb
from lastro_market.fx import Changes, Settlement
from lastro_market.refusal import Refusal
from lastro_market.tax_ids import cnpj_base
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_runtime.telemetry import tracing


def saga_only(tx: Transaction) -> range:
    """The contracts of release 0.2.0 and earlier.

    A message about one may have begun its saga before the upgrade, and only liquidation can tell.
    """
    return range(1, tx.mark("last_saga_only") + 1)


@dataclass(frozen=True, slots=True)
class Order:
    bank: Ispb
    contract: int
    settlement: Settlement | None
    automatic: bool

    def find(self, tx: Transaction) -> Contract:
        contract = tx.get(CONTRACTS, self.contract)
        # An automatic settlement was scheduled for the bank that made the contract, which may have handed it over.
        if self.automatic and contract and cnpj_base(contract.terms.bank_cnpj) == self.bank:
            return contract
        return held_by(self.bank, contract)

    def events(
        self, tx: Transaction, contract: Contract, amendment: Changes | None = None, reservation: int | None = None
    ) -> list[Event]:
        if self.automatic:
            return [settling.settle_automatically(contract, tx.today, reservation)]
        if self.settlement is None:
            raise Refusal(Fault.MISSING_FIELD, field="settlement")
        return settling.settle(contract, self.settlement, tx.today, amendment, reservation)


@dataclass(frozen=True, slots=True)
class _Plan(Order):
    changes: Changes = NO_CHANGES


@dataclass(frozen=True, slots=True)
class _Settle:
    bank: Ispb
    contract: int
    settlement: Settlement
    changes: Changes = NO_CHANGES


class SettlementServicer(Servicer, settlements_pb2_grpc.SettlementServiceServicer):
    def __init__(self, runtime: Runtime, market: Market, saga_only: range) -> None:
        super().__init__(runtime, market)
        self._saga_only = saga_only

    async def SettleDirectly(self, request: pb.SettleDirectlyRequest, context: Context) -> pb.SettleDirectlyResponse:
        order = parse(_Settle, request)
        tracing.annotate(contract=order.contract)

        def settle(tx: Transaction) -> pb.SettleDirectlyResponse:
            if order.contract in self._saga_only:
                raise Refusal(Reason.NEEDS_SAGA)
            contract = held_by(order.bank, tx.get(CONTRACTS, order.contract))
            events = settling.settle(contract, order.settlement, tx.today)
            planned = self._plan(tx, contract, events, order.settlement, order.changes)
            if planned.rde:
                raise Refusal(Reason.NEEDS_SAGA)
            if planned.amendment:
                events = settling.settle(contract, order.settlement, tx.today, planned.amendment)
            _, receipt = ledger.append(tx, contract, events)
            return pb.SettleDirectlyResponse(
                sequence=events[-1].sequence,
                amendment_sequence=events[0].sequence if planned.amendment else 0,
                amendment=_amendment_of(planned),
                open_balance=receipt.open_balance,
                broker_cnpj=receipt.broker_cnpj,
            )

        def keep_place(tx: Transaction, refusal: Refusal) -> None:
            if refusal.reason is Reason.NEEDS_SAGA:
                places.keep(tx, order.contract)

        try:
            needs = [CONTRACTS.need(order.contract)]
            return await self._store.once(request, pb.SettleDirectlyResponse, settle, needs, on_refusal=keep_place)
        except Refusal as refusal:
            # Stored as a refusal, so a retry goes the same way even if the contract has lost its RDE meanwhile.
            # Of an older contract, even the day and the hours are for the saga to judge: it may have ended already.
            if refusal.reason is Reason.NEEDS_SAGA or order.contract in self._saga_only:
                return pb.SettleDirectlyResponse(needs_saga=True)
            raise

    async def SettleAutomatically(
        self, request: pb.SettleAutomaticallyRequest, context: Context
    ) -> pb.SettleAutomaticallyResponse:
        def settle(tx: Transaction) -> pb.SettleAutomaticallyResponse:
            self._store.gate(tx)
            left = [due.contract for due in request.settlements if not _settle_automatically(tx, due)]
            return pb.SettleAutomaticallyResponse(left=left)

        return await self._store.write(settle, [CONTRACTS.need(due.contract) for due in request.settlements])

    async def PlanSettlement(self, request: pb.PlanSettlementRequest, context: Context) -> pb.PlanSettlementResponse:
        order = parse(_Plan, request)

        def check(tx: Transaction) -> pb.PlanSettlementResponse:
            contract = order.find(tx)
            events, terms = order.events(tx, contract), contract.terms
            given = None if order.automatic else order.settlement
            settlement = given or settling.automatic_settlement(terms)
            planned = self._plan(tx, contract, events, settlement, order.changes)
            message = request.settlement if given else to_proto(fx_pb2.Settlement, settlement)
            return pb.PlanSettlementResponse(
                amendment=_amendment_of(planned),
                claim=claim_of(planned.rde, terms, planned.group, message, order.automatic) if planned.rde else None,
                revision=contract.revision,
                annulments_offset=tx.mark(ledger.SETTLEMENTS_ANNULLED),
            )

        return await self._store.read(check, [CONTRACTS.need(order.contract)])

    async def FindPaired(self, request: pb.FindPairedRequest, context: Context) -> pb.FindPairedResponse:
        def find(tx: Transaction) -> list[int]:
            return [one.number for one in map(ledger.finder(tx), request.contracts) if one and one.paired_with]

        return pb.FindPairedResponse(paired=await self._store.read(find, [*map(CONTRACTS.need, request.contracts)]))

    def _plan(
        self, tx: Transaction, contract: Contract, events: list[Event], settlement: Settlement, asked: Changes
    ) -> Plan:
        """What the contract and its links hold against a settlement comes before what its classification does."""
        if contract.links:
            ledger.admit(tx, contract, events)
        return plan(contract.terms, settlement, asked, self._market.natures)


def _settle_automatically(tx: Transaction, due: pb.DueSettlement) -> bool:
    """Returns whether nothing is left for the saga to do."""
    contract = tx.get(CONTRACTS, due.contract)
    if not contract or contract.terms.rde or contract.paired_with:
        return False
    if settling.is_due(contract, tx.today):
        with tracing.span("settle automatically", tracing.continuing(due.traceparent)):
            tracing.annotate(contract=due.contract, ispb=due.bank)
            tracing.link_to(due.traceparent, "cause")
            tx.traceparent = tracing.traceparent()
            ledger.append(tx, contract, [settling.settle_automatically(contract, tx.today)])
    return True


def _amendment_of(planned: Plan) -> fx_pb2.Changes | None:
    return to_proto(fx_pb2.Changes, planned.amendment) if planned.amendment else None
