"""The ContractService servicer."""

from dataclasses import dataclass

from lastro.api.contracts.v1 import contract_pb2, contracts_pb2_grpc
from lastro.api.contracts.v1 import contracts_pb2 as pb
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_contracts.domain import contracting, settling
from lastro_contracts.domain.contract import Contract, Event, held_by
from lastro_contracts.domain.terms import Terms
from lastro_contracts.store import CONTRACTS, EVENTS, append
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.formats import Ispb
from lastro_market.fx import Changes, Settlement
from lastro_market.participants import Role
from lastro_market.refusal import Refusal
from lastro_runtime import paging, tracing
from lastro_runtime.mapping import parse, to_proto
from lastro_runtime.rpc import Context
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_runtime.world import World
from lastro_runtime.world.tables.fx import currencies_of, nature_overrides
from lastro_runtime.world.tables.network import with_role


@dataclass(frozen=True, slots=True)
class _Register:
    bank: Ispb
    terms: Terms


@dataclass(frozen=True, slots=True)
class _Check:
    bank: Ispb
    contract: int
    settlement: Settlement | None
    automatic: bool


@dataclass(frozen=True, slots=True)
class _Record(_Check):
    amendment: Changes | None
    rde_reservation: int | None
    revision: int


def market_of(world: World) -> contracting.Market:
    return contracting.Market(
        banks=with_role(world, Role.FX_BANK),
        brokers=with_role(world, Role.FX_BROKER),
        currencies=currencies_of(world),
        natures=nature_overrides(world),
    )


class ContractServicer(contracts_pb2_grpc.ContractServiceServicer):
    def __init__(self, runtime: Runtime) -> None:
        self._store = runtime.store
        self._market = market_of(runtime.world)
        self._rde = rde_pb2_grpc.RdeServiceStub(runtime.peer("rde").channel)

    async def RegisterContract(
        self, request: pb.RegisterContractRequest, context: Context
    ) -> pb.RegisterContractResponse:
        order = parse(_Register, request)
        terms = order.terms
        rde_exists = terms.rde is not None and await self._rde_exists(terms.rde)

        def register(tx: Transaction) -> pb.RegisterContractResponse:
            number, today = tx.next_number("register"), tx.today
            blank, event = contracting.register(number, order.bank, terms, self._market, today, rde_exists=rde_exists)
            contract, offset = append(tx, blank, [event])
            if settling.is_due(contract, today) and not terms.rde:  # no other service is involved, so no saga
                append(tx, contract, [settling.settle_automatically(contract, today)])
            elif contract.scheduled_sequence:
                due_on = str(terms.settle_by)
                tx.publish(contract_pb2.SettlementScheduled(contract=number, bank=order.bank, due_on=due_on))
            return pb.RegisterContractResponse(
                contract=number,
                sequence=event.sequence,
                settlement_sequence=contract.scheduled_sequence or 0,
                log_offset=offset,
            )

        response = await self._store.once(request, pb.RegisterContractResponse, register)
        tracing.annotate(contract=response.contract)
        return response

    async def GetContract(self, request: pb.GetContractRequest, context: Context) -> pb.GetContractResponse:
        number = request.contract
        found = await self._store.read(lambda tx: tx.get(CONTRACTS, number), [CONTRACTS.need(number)])
        return pb.GetContractResponse(contract=to_proto(contract_pb2.Contract, held_by(request.bank, found)))

    async def ListContractEvents(
        self, request: pb.ListContractEventsRequest, context: Context
    ) -> pb.ListContractEventsResponse:
        size, after, columns = (
            paging.page_size(request.page_size),
            paging.position_in(request.page_token),
            EVENTS.table.c,
        )

        def page(tx: Transaction) -> list[Event]:
            contract = held_by(request.bank, tx.get(CONTRACTS, request.contract))
            later = columns.sequence > min(after, contract.last_sequence)
            return tx.select(EVENTS, columns.contract == contract.number, later, limit=size + 1)

        events = await self._store.read(page)
        return pb.ListContractEventsResponse(
            events=[to_proto(contract_pb2.Event, event) for event in events[:size]],
            next_page_token=str(events[size - 1].sequence) if len(events) > size else "",
        )

    async def CheckSettlement(self, request: pb.CheckSettlementRequest, context: Context) -> pb.CheckSettlementResponse:
        order = parse(_Check, request)

        def check(tx: Transaction) -> Contract:
            contract = held_by(order.bank, tx.get(CONTRACTS, order.contract))
            _settlement_events(tx, contract, order)
            return contract

        contract = await self._store.read(check, [CONTRACTS.need(order.contract)])
        return pb.CheckSettlementResponse(contract=to_proto(contract_pb2.Contract, contract))

    async def RecordSettlement(
        self, request: pb.RecordSettlementRequest, context: Context
    ) -> pb.RecordSettlementResponse:
        order = parse(_Record, request)
        tracing.annotate(contract=order.contract)

        def record(tx: Transaction) -> pb.RecordSettlementResponse:
            contract = held_by(order.bank, tx.get(CONTRACTS, order.contract))
            if contract.revision != order.revision:
                raise Refusal(Reason.TERMS_CHANGED, field="revision")
            events = _settlement_events(tx, contract, order, order.amendment, order.rde_reservation)
            return pb.RecordSettlementResponse(
                sequence=events[-1].sequence,
                amendment_sequence=events[0].sequence if len(events) > 1 else 0,
                contract=to_proto(contract_pb2.Contract, append(tx, contract, events)[0]),
            )

        return await self._store.once(request, pb.RecordSettlementResponse, record, [CONTRACTS.need(order.contract)])

    async def _rde_exists(self, number: str) -> bool:
        try:
            await self._rde.GetRegistration(rde_pb2.GetRegistrationRequest(rde=number))
        except Refusal:
            return False
        return True


def _settlement_events(
    tx: Transaction, contract: Contract, order: _Check, amendment: Changes | None = None, reservation: int | None = None
) -> list[Event]:
    if order.automatic:
        return [settling.settle_automatically(contract, tx.today, reservation)]
    if order.settlement is None:
        raise Refusal(Fault.MISSING_FIELD, field="settlement")
    return settling.settle(contract, order.settlement, tx.today, amendment, reservation)
