"""The ContractService servicer."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Protocol, TypeVar

from google.protobuf.message import Message

from lastro.api.contracts.v1 import contract_pb2, contracts_pb2_grpc
from lastro.api.contracts.v1 import contracts_pb2 as pb
from lastro_contracts import ceiling, ledger, places
from lastro_contracts.api.base import Page, Servicer
from lastro_contracts.api.settlements import Order
from lastro_contracts.domain import amending, annulling, linking, reducing
from lastro_contracts.domain.contract import Contract, brokered_by, held_by
from lastro_contracts.domain.events import Event, LinkReason
from lastro_contracts.domain.terms import Amendment, Cancellation, Dispatch, Terms
from lastro_contracts.store import CONTRACTS, EVENTS, PLACES
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Amount, Ispb
from lastro_market.fx import Changes
from lastro_market.refusal import Refusal, refuse_any
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.store import ChangeRequest
from lastro_runtime.telemetry import tracing

M = TypeVar("M", bound=Message)
WithReceipt = TypeVar(
    "WithReceipt",
    pb.AmendContractResponse,
    pb.CancelAmountResponse,
    pb.WriteOffAmountResponse,
    pb.RestoreAmountResponse,
    pb.LinkContractsResponse,
)


class _AboutAContract(ChangeRequest, Protocol):
    bank: str
    contract: int


@dataclass(frozen=True, slots=True)
class _Register:
    bank: Ispb
    terms: Terms


@dataclass(frozen=True, slots=True)
class _Amend:
    amendment: Amendment | None


@dataclass(frozen=True, slots=True)
class _Cancel:
    cancellation: Cancellation


@dataclass(frozen=True, slots=True)
class _WriteOff:
    event_date: date
    amount: Amount
    dispatches: tuple[Dispatch, ...]


@dataclass(frozen=True, slots=True)
class _Restore:
    event_date: date
    amount: Amount
    write_off: int


@dataclass(frozen=True, slots=True)
class _Link:
    linked: tuple[int, ...]
    reason: LinkReason


@dataclass(frozen=True, slots=True)
class _Record(Order):
    amendment: Changes | None
    rde_reservation: int | None
    revision: int


class ContractServicer(Servicer, contracts_pb2_grpc.ContractServiceServicer):
    async def RegisterContract(
        self, request: pb.RegisterContractRequest, context: Context
    ) -> pb.RegisterContractResponse:
        order = parse(_Register, request)
        rde_exists, objections = await self._rde.exists(order.terms.rde), await self._rde.objections(order.terms)

        def register(tx: Transaction) -> pb.RegisterContractResponse:
            contract, receipt = ledger.register(tx, order.bank, order.terms, self._market, rde_exists=rde_exists)
            refuse_any(objections)
            return pb.RegisterContractResponse(
                contract=contract.number,
                sequence=receipt.sequence,
                settlement_sequence=contract.scheduled_sequence or 0,
                log_offset=receipt.log_offset,
            )

        response = await self._store.once(request, pb.RegisterContractResponse, register)
        tracing.annotate(contract=response.contract)
        await self._rde.settle_if_due(response.contract, order.terms, request.request_id)
        return response

    async def AmendContract(self, request: pb.AmendContractRequest, context: Context) -> pb.AmendContractResponse:
        asked = parse(_Amend, request).amendment or Amendment()
        rde_exists = await self._rde.exists(asked.classification.rde)

        def amend(tx: Transaction, contract: Contract) -> list[Event]:
            history = ledger.history(tx, contract.number)
            return amending.amend(contract, history, asked, self._market, tx.today, rde_exists=rde_exists)

        return await self._append(request, pb.AmendContractResponse, amend)

    async def CancelAmount(self, request: pb.CancelAmountRequest, context: Context) -> pb.CancelAmountResponse:
        cancellation = parse(_Cancel, request).cancellation
        return await self._append(
            request,
            pb.CancelAmountResponse,
            lambda tx, contract: reducing.cancel(contract, cancellation, tx.today),
            "cancellation.amount",
        )

    async def WriteOffAmount(self, request: pb.WriteOffAmountRequest, context: Context) -> pb.WriteOffAmountResponse:
        order = parse(_WriteOff, request)

        def write_off(tx: Transaction, contract: Contract) -> list[Event]:
            return reducing.write_off(contract, order.amount, order.event_date, tx.today, order.dispatches)

        return await self._append(request, pb.WriteOffAmountResponse, write_off)

    async def RestoreAmount(self, request: pb.RestoreAmountRequest, context: Context) -> pb.RestoreAmountResponse:
        order = parse(_Restore, request)

        def restore(tx: Transaction, contract: Contract) -> list[Event]:
            history = ledger.history(tx, contract.number)
            return reducing.restore(contract, history, order.write_off, order.amount, order.event_date, tx.today)

        return await self._append(request, pb.RestoreAmountResponse, restore)

    async def LinkContracts(self, request: pb.LinkContractsRequest, context: Context) -> pb.LinkContractsResponse:
        order = parse(_Link, request)

        def link(tx: Transaction, contract: Contract) -> list[Event]:
            tx.prefetch(map(CONTRACTS.need, order.linked))
            made = linking.link(contract, order.linked, order.reason, ledger.finder(tx), tx.today)
            for other in made.linked:
                tx.put(CONTRACTS, other)
            return made.events

        return await self._append(request, pb.LinkContractsResponse, link)

    async def AnnulEvent(self, request: pb.AnnulEventRequest, context: Context) -> pb.AnnulEventResponse:
        sequence = request.sequence if request.HasField("sequence") else annulling.CONTRACTING  # RCAM0007

        def annul(tx: Transaction, contract: Contract) -> pb.AnnulEventResponse:
            events, receipt = ledger.annul(tx, contract, sequence)
            ceiling.require_room(tx, self._market, receipt.log_offset, "sequence")
            reversal = ledger.message_of(events[1]) if len(events) > 1 else None
            return pb.AnnulEventResponse(receipt=receipt, original=sequence, reversal=reversal)

        return await self._change(request, pb.AnnulEventResponse, annul)

    async def GetContract(self, request: pb.GetContractRequest, context: Context) -> pb.GetContractResponse:
        number = request.contract
        found = await self._store.read(lambda tx: tx.get(CONTRACTS, number), [CONTRACTS.need(number)])
        return pb.GetContractResponse(contract=to_proto(contract_pb2.Contract, held_by(request.bank, found)))

    async def ListContractEvents(
        self, request: pb.ListContractEventsRequest, context: Context
    ) -> pb.ListContractEventsResponse:
        page, columns = Page(request.page_size, request.page_token), EVENTS.table.c

        def query(tx: Transaction) -> tuple[Contract, list[Event]]:
            found = tx.get(CONTRACTS, request.contract)
            contract = brokered_by(request.broker, found) if request.broker else held_by(request.bank, found)
            later = columns.sequence > min(page.after, contract.last_sequence)
            return contract, tx.select(EVENTS, columns.contract == contract.number, later, limit=page.limit)

        contract, found = await self._store.read(query, [CONTRACTS.need(request.contract)])
        events, token = page.cut(found, lambda event: event.sequence)
        return pb.ListContractEventsResponse(
            events=map(ledger.message_of, events),
            next_page_token=token,
            contract=to_proto(contract_pb2.Contract, contract),
        )

    async def CheckSettlement(self, request: pb.CheckSettlementRequest, context: Context) -> pb.CheckSettlementResponse:
        order = parse(Order, request)

        def check(tx: Transaction) -> tuple[Contract, int]:
            contract = order.find(tx)
            ledger.admit(tx, contract, order.events(tx, contract))
            return contract, tx.mark(ledger.SETTLEMENTS_ANNULLED)

        contract, offset = await self._store.read(check, [CONTRACTS.need(order.contract)])
        return pb.CheckSettlementResponse(contract=to_proto(contract_pb2.Contract, contract), annulments_offset=offset)

    async def RecordSettlement(
        self, request: pb.RecordSettlementRequest, context: Context
    ) -> pb.RecordSettlementResponse:
        order = parse(_Record, request)
        tracing.annotate(contract=order.contract)

        def record(tx: Transaction) -> pb.RecordSettlementResponse:
            contract = order.find(tx)
            if contract.revision != order.revision:
                raise Refusal(Reason.TERMS_CHANGED, field="revision")
            events = order.events(tx, contract, order.amendment, order.rde_reservation)
            kept = places.take(tx, contract.number)
            contract, _ = ledger.append(tx, contract, events, places=() if order.automatic else kept)
            return pb.RecordSettlementResponse(
                sequence=events[-1].sequence,
                amendment_sequence=events[0].sequence if len(events) > 1 else 0,
                contract=to_proto(contract_pb2.Contract, contract),
            )

        needs = CONTRACTS.need(order.contract), PLACES.need(order.contract)
        return await self._store.once(request, pb.RecordSettlementResponse, record, needs)

    async def _change(
        self, request: _AboutAContract, response: type[M], command: Callable[[Transaction, Contract], M]
    ) -> M:
        """Run a command on one of the bank's contracts."""
        tracing.annotate(contract=request.contract)

        def on_the_contract(tx: Transaction) -> M:
            return command(tx, held_by(request.bank, tx.get(CONTRACTS, request.contract)))

        return await self._store.once(request, response, on_the_contract, [CONTRACTS.need(request.contract)])

    async def _append(
        self,
        request: _AboutAContract,
        response: type[WithReceipt],
        rule: Callable[[Transaction, Contract], list[Event]],
        amount: str = "amount",
    ) -> WithReceipt:
        """Add the events that a rule makes, and answer with their receipt. `amount` is the field that has theirs."""

        def append(tx: Transaction, contract: Contract) -> WithReceipt:
            _, receipt = ledger.append(tx, contract, rule(tx, contract))
            ceiling.require_room(tx, self._market, receipt.log_offset, amount)
            return response(receipt=receipt)

        return await self._change(request, response, append)
