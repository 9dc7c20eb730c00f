"""The DraftService servicer. A draft passes the plain message's rules, and passes them again when it is confirmed."""

from dataclasses import dataclass
from typing import TypeVar

from lastro.api.contracts.v1 import contract_pb2, drafts_pb2_grpc
from lastro.api.contracts.v1 import drafts_pb2 as pb
from lastro_contracts import ceiling, ledger
from lastro_contracts.api.base import Servicer
from lastro_contracts.domain import amending, contracting, drafts, reducing
from lastro_contracts.domain.contract import Contract, brokered_by, held_by
from lastro_contracts.domain.drafts import CancellationChanges, Draft, TermsChanges
from lastro_contracts.domain.events import Event
from lastro_contracts.domain.terms import Amendment, Cancellation, Terms
from lastro_contracts.store import CONTRACTS, DRAFTS
from lastro_market.formats import Ispb
from lastro_market.refusal import Refusal, refuse_any
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import from_proto, parse, to_proto
from lastro_runtime.storage import Transaction

T = TypeVar("T")

_DRAFT = "draft"  # the sequence


@dataclass(frozen=True, slots=True)
class _Parties:
    bank: Ispb
    broker: Ispb


@dataclass(frozen=True, slots=True)
class _DraftContract(_Parties):
    terms: Terms


@dataclass(frozen=True, slots=True)
class _ConfirmContract(_Parties):
    terms: TermsChanges | None


@dataclass(frozen=True, slots=True)
class _Amendment(_Parties):
    amendment: Amendment | None


@dataclass(frozen=True, slots=True)
class _DraftCancellation(_Parties):
    cancellation: Cancellation


@dataclass(frozen=True, slots=True)
class _ConfirmCancellation(_Parties):
    cancellation: CancellationChanges | None


def discard_drafts(tx: Transaction) -> None:
    """At the close of a day (Câmbio manual II.1.2)."""
    tx.execute(DRAFTS.table.delete())


class DraftServicer(Servicer, drafts_pb2_grpc.DraftServiceServicer):
    async def DraftContract(self, request: pb.DraftContractRequest, context: Context) -> pb.DraftContractResponse:
        order = parse(_DraftContract, request)
        rde_exists, objections = await self._rde.exists(order.terms.rde), await self._rde.objections(order.terms)

        def command(tx: Transaction) -> pb.DraftContractResponse:
            draft = drafts.draft_contract(tx.next_number(_DRAFT), order.bank, order.broker, order.terms)
            contracting.check(order.bank, drafts.as_stored(order.terms), self._market, tx.today, rde_exists=rde_exists)
            refuse_any(objections)
            tx.put(DRAFTS, draft)
            return pb.DraftContractResponse(draft=draft.number)

        return await self._store.once(request, pb.DraftContractResponse, command)

    async def ConfirmContract(self, request: pb.ConfirmContractRequest, context: Context) -> pb.ConfirmContractResponse:
        order = parse(_ConfirmContract, request)
        changes = order.terms or TermsChanges()
        rde_exists = await self._rde_still_exists(changes.rde)

        def merged(tx: Transaction) -> Terms:
            draft, drafted = drafts.open_draft(tx.get(DRAFTS, request.draft), order.bank, order.broker, Terms)
            return drafts.confirmed_terms(drafted, changes, named_foreign_party=draft.named_foreign_party)

        try:
            objections = await self._rde.objections(await self._store.read(merged, [DRAFTS.need(request.draft)]))
        except Refusal:  # the command gives it, or else the answer that it stored before
            objections = []

        def command(tx: Transaction) -> pb.ConfirmContractResponse:
            terms = merged(tx)
            tx.delete(DRAFTS, request.draft)
            contract, receipt = ledger.register(tx, order.bank, terms, self._market, rde_exists=rde_exists)
            refuse_any(objections)
            return pb.ConfirmContractResponse(
                receipt=receipt,
                settlement_sequence=contract.scheduled_sequence or 0,
                terms=to_proto(contract_pb2.Terms, terms),
            )

        response = await self._store.once(request, pb.ConfirmContractResponse, command, [DRAFTS.need(request.draft)])
        await self._rde.settle_if_due(response.receipt.contract, from_proto(Terms, response.terms), request.request_id)
        return response

    async def DraftAmendment(self, request: pb.DraftAmendmentRequest, context: Context) -> pb.DraftAmendmentResponse:
        order = parse(_Amendment, request)
        amendment = order.amendment or Amendment()
        rde_exists = await self._rde.exists(amendment.classification.rde)

        def command(tx: Transaction) -> pb.DraftAmendmentResponse:
            contract = _contract(tx, order, request.contract)
            ledger.admit(tx, contract, self._amend(tx, contract, amendment, rde_exists=rde_exists))
            return pb.DraftAmendmentResponse(draft=_keep(tx, order, contract, amendment))

        return await self._store.once(request, pb.DraftAmendmentResponse, command, [CONTRACTS.need(request.contract)])

    async def ConfirmAmendment(
        self, request: pb.ConfirmAmendmentRequest, context: Context
    ) -> pb.ConfirmAmendmentResponse:
        order = parse(_Amendment, request)
        changes = order.amendment or Amendment()
        rde_exists = await self._rde_still_exists(changes.classification.rde)

        def command(tx: Transaction) -> pb.ConfirmAmendmentResponse:
            draft, drafted = _take(tx, order, request.draft, Amendment)
            amendment, contract = drafts.confirmed(drafted, changes, "amendment"), _contract(tx, order, draft.contract)
            _, receipt = ledger.append(tx, contract, self._amend(tx, contract, amendment, rde_exists=rde_exists))
            drafts.require_current(draft, contract)
            return pb.ConfirmAmendmentResponse(receipt=receipt, amendment=to_proto(contract_pb2.Amendment, amendment))

        return await self._store.once(request, pb.ConfirmAmendmentResponse, command, [DRAFTS.need(request.draft)])

    async def DraftCancellation(
        self, request: pb.DraftCancellationRequest, context: Context
    ) -> pb.DraftCancellationResponse:
        order = parse(_DraftCancellation, request)

        def command(tx: Transaction) -> pb.DraftCancellationResponse:
            contract = _contract(tx, order, request.contract)
            reducing.cancel(contract, order.cancellation, tx.today)
            return pb.DraftCancellationResponse(draft=_keep(tx, order, contract, order.cancellation))

        return await self._store.once(
            request, pb.DraftCancellationResponse, command, [CONTRACTS.need(request.contract)]
        )

    async def ConfirmCancellation(
        self, request: pb.ConfirmCancellationRequest, context: Context
    ) -> pb.ConfirmCancellationResponse:
        order = parse(_ConfirmCancellation, request)

        def command(tx: Transaction) -> pb.ConfirmCancellationResponse:
            draft, drafted = _take(tx, order, request.draft, Cancellation)
            merged = drafts.confirmed(drafted, order.cancellation or CancellationChanges(), "cancellation")
            contract = _contract(tx, order, draft.contract)
            _, receipt = ledger.append(tx, contract, reducing.cancel(contract, merged, tx.today))
            ceiling.require_room(tx, self._market, receipt.log_offset, "cancellation.amount")
            drafts.require_current(draft, contract)
            cancellation = to_proto(contract_pb2.Cancellation, merged)
            return pb.ConfirmCancellationResponse(receipt=receipt, cancellation=cancellation)

        return await self._store.once(request, pb.ConfirmCancellationResponse, command, [DRAFTS.need(request.draft)])

    async def _rde_still_exists(self, replacement: str | None) -> bool:
        """The draft's own RDE was checked when it was drafted, and a registration never goes away."""
        return replacement is None or await self._rde.exists(replacement)

    def _amend(self, tx: Transaction, contract: Contract, amendment: Amendment, *, rde_exists: bool) -> list[Event]:
        history = ledger.history(tx, contract.number)
        return amending.amend(contract, history, amendment, self._market, tx.today, rde_exists=rde_exists)


def _contract(tx: Transaction, parties: _Parties, number: int) -> Contract:
    return held_by(parties.bank, brokered_by(parties.broker, tx.get(CONTRACTS, number)))


def _keep(tx: Transaction, parties: _Parties, contract: Contract, proposal: Amendment | Cancellation) -> int:
    number = tx.next_number(_DRAFT)
    draft = Draft(
        number=number,
        bank=parties.bank,
        broker=parties.broker,
        contract=contract.number,
        proposal=proposal,
        follows=contract.last_sequence,
    )
    tx.put(DRAFTS, draft)
    return number


def _take(tx: Transaction, parties: _Parties, number: int, kind: type[T]) -> tuple[Draft, T]:
    """Use a draft up. If the confirmation is then refused, it stays open."""
    found = drafts.open_draft(tx.get(DRAFTS, number), parties.bank, parties.broker, kind)
    tx.delete(DRAFTS, number)
    return found
