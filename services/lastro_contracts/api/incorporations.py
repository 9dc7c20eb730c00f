"""The IncorporationService servicer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select

from lastro.api.contracts.v1 import incorporations_pb2 as pb
from lastro.api.contracts.v1 import incorporations_pb2_grpc
from lastro_contracts import ceiling, deals, ledger
from lastro_contracts.api.base import Page, Servicer
from lastro_contracts.domain import incorporating
from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.deal import DealState
from lastro_contracts.domain.incorporating import Incorporation, Scope
from lastro_contracts.store import CONTRACTS, DEAL_SIDES, DEALS, HANDOVERS, INCORPORATIONS, Handover
from lastro_market.formats import Ispb
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction

_AT_A_TIME = 2_000
_incorporations, _handovers = INCORPORATIONS.table.c, HANDOVERS.table.c


@dataclass(frozen=True, slots=True)
class _Bank:
    bank: Ispb


@dataclass(frozen=True, slots=True)
class _Offer(_Bank):
    acquirer: Ispb
    scope: Scope
    contracts: tuple[int, ...]


class IncorporationServicer(Servicer, incorporations_pb2_grpc.IncorporationServiceServicer):
    async def OfferIncorporation(
        self, request: pb.OfferIncorporationRequest, context: Context
    ) -> pb.OfferIncorporationResponse:
        order = parse(_Offer, request)

        def command(tx: Transaction) -> pb.OfferIncorporationResponse:
            offer = Incorporation(
                number=tx.next_number("incorporation"),
                transferor=order.bank,
                acquirer=order.acquirer,
                scope=order.scope,
                contracts=order.contracts,
            )
            incorporating.check_offer(offer, self._market, ledger.finder(tx))
            not_accepted = _incorporations.transferor == offer.transferor, _incorporations.log_offset == 0
            incorporating.check_beside(offer, tx.select(INCORPORATIONS, *not_accepted))
            tx.put(INCORPORATIONS, offer)
            return pb.OfferIncorporationResponse(incorporation=offer.number)

        needs = [CONTRACTS.need(number) for number in order.contracts]
        return await self._store.once(request, pb.OfferIncorporationResponse, command, needs)

    async def AnswerIncorporation(
        self, request: pb.AnswerIncorporationRequest, context: Context
    ) -> pb.AnswerIncorporationResponse:
        def command(tx: Transaction) -> pb.AnswerIncorporationResponse:
            offer = incorporating.open_offer(request.bank, tx.get(INCORPORATIONS, request.incorporation))
            answered = incorporating.answered(offer, tx.today, accept=request.accept)
            if request.accept:
                answered = replace(answered, log_offset=_take_effect(tx, offer))
                ceiling.require_room(tx, self._market, answered.log_offset, "incorporation")
            tx.put(INCORPORATIONS, answered)
            return pb.AnswerIncorporationResponse(incorporation=to_proto(pb.Incorporation, answered))

        return await self._store.once(request, pb.AnswerIncorporationResponse, command)

    async def ListIncorporations(
        self, request: pb.ListIncorporationsRequest, context: Context
    ) -> pb.ListIncorporationsResponse:
        bank, page = parse(_Bank, request).bank, Page(request.page_size, request.page_token)
        wanted = (
            (_incorporations.transferor == bank) | (_incorporations.acquirer == bank),
            _incorporations.log_offset > 0,
            _incorporations.number > page.after,
        )
        found = await self._store.scan(lambda tx: tx.select(INCORPORATIONS, *wanted, limit=page.limit))
        rows, token = page.cut(found, lambda one: one.number)
        return pb.ListIncorporationsResponse(incorporations=_messages(rows), next_page_token=token)

    async def ListIncorporatedContracts(
        self, request: pb.ListIncorporatedContractsRequest, context: Context
    ) -> pb.ListIncorporatedContractsResponse:
        page = Page(request.page_size, request.page_token)

        def query(tx: Transaction) -> tuple[list[int], str]:
            incorporation = tx.get(INCORPORATIONS, request.incorporation)
            if not incorporation or not incorporation.involves(request.bank):
                return [], ""
            wanted = _handovers.incorporation == incorporation.number, _handovers.contract > page.after
            moved, token = page.cut([one.contract for one in tx.select(HANDOVERS, *wanted, limit=page.limit)], int)
            return _contracts_among(tx, moved), token

        numbers, token = await self._store.scan(query)
        return pb.ListIncorporatedContractsResponse(contracts=numbers, next_page_token=token)

    async def ListContractIncorporations(
        self, request: pb.ListContractIncorporationsRequest, context: Context
    ) -> pb.ListContractIncorporationsResponse:
        page = Page(request.page_size, request.page_token)
        moved_it = _incorporations.number.in_(
            select(_handovers.incorporation).where(_handovers.contract == request.contract)
        )

        def query(tx: Transaction) -> list[Incorporation]:
            if not _contracts_among(tx, [request.contract]):
                return []
            return tx.select(INCORPORATIONS, moved_it, order_by=[_incorporations.log_offset])

        chain = await self._store.scan(query)
        later = [one for one in incorporating.chain_seen_by(request.bank, chain) if one.log_offset > page.after]
        rows, token = page.cut(later, lambda one: one.log_offset)
        return pb.ListContractIncorporationsResponse(incorporations=_messages(rows), next_page_token=token)


def _take_effect(tx: Transaction, offer: Incorporation) -> int:
    """Move what the offer covers. Returns the offset of the entry that moves the position."""
    tx.prefetch(map(CONTRACTS.need, offer.contracts))
    listed = incorporating.listed(offer, ledger.finder(tx))
    for contract in listed or _all_contracts(tx, offer.transferor):
        tx.put(CONTRACTS, replace(contract, bank=offer.acquirer))
        tx.put(HANDOVERS, Handover(offer.number, contract.number))
    if offer.scope is Scope.ALL:
        _hand_over_deals(tx, offer)
    event = pb.ContractsIncorporated(
        transferor=offer.transferor, acquirer=offer.acquirer, scope=to_proto(pb.Incorporation, offer).scope
    )
    for currency, amount in incorporating.open_amounts(listed).items():
        event.open_amounts.add(currency=currency, amount=f"{amount:f}")
    return tx.publish(event)


def _all_contracts(tx: Transaction, bank: str) -> Iterator[Contract]:
    columns, after = CONTRACTS.table.c, 0
    while page := tx.select(CONTRACTS, columns.bank == bank, columns.number > after, limit=_AT_A_TIME):
        yield from page
        after = page[-1].number


def _hand_over_deals(tx: Transaction, offer: Incorporation) -> None:
    sides = tx.select(DEAL_SIDES, DEAL_SIDES.table.c.bank == offer.transferor)
    tx.prefetch(DEALS.need(one.deal) for one in sides)
    for one in sides:
        deal = tx.get(DEALS, one.deal)
        assert deal, "a side outlived its deal"
        deals.save(tx, deal.handed_over(one.side, offer.acquirer))
        tx.put(HANDOVERS, Handover(offer.number, deal.number))


def _contracts_among(tx: Transaction, moved: Sequence[int]) -> list[int]:
    """A deal moves whatever its state, since it may yet be contracted. Until it is, it is no contract."""
    tx.prefetch(map(DEALS.need, moved))
    return [number for number in moved if not (deal := tx.get(DEALS, number)) or deal.state is DealState.CONTRACTED]


def _messages(incorporations: Sequence[Incorporation]) -> list[pb.Incorporation]:
    return [to_proto(pb.Incorporation, one) for one in incorporations]
