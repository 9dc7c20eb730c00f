"""The InterbankService servicer."""

from dataclasses import dataclass, replace

from lastro.api.contracts.v1 import interbank_pb2 as pb
from lastro.api.contracts.v1 import interbank_pb2_grpc
from lastro_contracts import deals
from lastro_contracts.api.base import Servicer
from lastro_contracts.api.directory import named_instruction
from lastro_contracts.domain import arbitrage, dealing, reactivating
from lastro_contracts.domain.arbitrage import Arbitrage
from lastro_contracts.domain.deal import Deal, DealState, DealTerms, Party
from lastro_contracts.ledger import REGISTER
from lastro_contracts.store import DEALS
from lastro_market.formats import Cnpj, Ispb
from lastro_market.fx import DEAL_SETTLEMENT, Nature, Side, TwoDigits
from lastro_market.tax_ids import cnpj_base
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction


@dataclass(frozen=True, slots=True)
class _Report:
    bank: Ispb
    buyer_cnpj: Cnpj
    seller_cnpj: Cnpj
    terms: DealTerms


@dataclass(frozen=True, slots=True)
class _ReportCleared(_Report):
    clearing_cnpj: Cnpj


@dataclass(frozen=True, slots=True)
class _ReportDirect(_Report):
    nature: Nature
    delivery_form: TwoDigits
    instruction: int | None


@dataclass(frozen=True, slots=True)
class _Clear:
    clearing_house: Ispb
    deal: int
    accept: bool


@dataclass(frozen=True, slots=True)
class _Seen:
    deal: Deal
    side: Side


class InterbankServicer(Servicer, interbank_pb2_grpc.InterbankServiceServicer):
    async def ReportClearedDeal(
        self, request: pb.ReportClearedDealRequest, context: Context
    ) -> pb.ReportClearedDealResponse:
        order = parse(_ReportCleared, request)

        def command(tx: Transaction) -> pb.ReportClearedDealResponse:
            deal = replace(_new_deal(tx, order, dealing.CLEARED_NATURE), clearing_cnpj=order.clearing_cnpj)
            dealing.check_report(deal, self._market)
            return pb.ReportClearedDealResponse(deal=deals.await_word(tx, deal))

        return await self._store.once(request, pb.ReportClearedDealResponse, command)

    async def ConfirmClearedDeal(
        self, request: pb.ConfirmClearedDealRequest, context: Context
    ) -> pb.ConfirmClearedDealResponse:
        def command(tx: Transaction) -> pb.ConfirmClearedDealResponse:
            deal = dealing.confirm(request.bank, tx.get(DEALS, request.deal), cleared=True)
            return pb.ConfirmClearedDealResponse(deal=deals.await_word(tx, deal))

        return await self._store.once(request, pb.ConfirmClearedDealResponse, command, [DEALS.need(request.deal)])

    async def ClearDeal(self, request: pb.ClearDealRequest, context: Context) -> pb.ClearDealResponse:
        order = parse(_Clear, request)

        def command(tx: Transaction) -> pb.ClearDealResponse:
            deal = dealing.clear(order.clearing_house, tx.get(DEALS, order.deal), accept=order.accept)
            decided, offset = deals.decide(tx, [deal], self._market)
            return pb.ClearDealResponse(deal=decided[0], log_offset=offset)

        return await self._store.once(request, pb.ClearDealResponse, command, [DEALS.need(order.deal)])

    async def ReportDeal(self, request: pb.ReportDealRequest, context: Context) -> pb.ReportDealResponse:
        order = parse(_ReportDirect, request)

        def command(tx: Transaction) -> pb.ReportDealResponse:
            instruction = named_instruction(tx, order.bank, order.instruction)
            deal = replace(
                _new_deal(tx, order, order.nature), delivery_form=order.delivery_form, instruction=instruction
            )
            dealing.check_report(deal, self._market)
            return pb.ReportDealResponse(deal=deals.await_word(tx, deal))

        return await self._store.once(request, pb.ReportDealResponse, command)

    async def ConfirmDeal(self, request: pb.ConfirmDealRequest, context: Context) -> pb.ConfirmDealResponse:
        def command(tx: Transaction) -> pb.ConfirmDealResponse:
            decided, offset = deals.decide(
                tx, [dealing.confirm(request.bank, tx.get(DEALS, request.deal))], self._market
            )
            return pb.ConfirmDealResponse(deal=decided[0], log_offset=offset)

        return await self._store.once(request, pb.ConfirmDealResponse, command, [DEALS.need(request.deal)])

    async def ReportArbitrage(self, request: pb.ReportArbitrageRequest, context: Context) -> pb.ReportArbitrageResponse:
        order = parse(Arbitrage, request)

        def command(tx: Transaction) -> pb.ReportArbitrageResponse:
            instruction = named_instruction(
                tx, order.bank, request.instruction if request.HasField("instruction") else None
            )
            numbers = [tx.next_number(REGISTER) for _ in order.legs]
            legs = arbitrage.report(numbers, order, instruction, self._market, tx.today)
            if legs[0].state is not DealState.CONTRACTED:
                return pb.ReportArbitrageResponse(deals=[deals.await_word(tx, leg) for leg in legs])
            decided, offset = deals.decide(tx, legs, self._market, "legs")
            return pb.ReportArbitrageResponse(deals=decided, log_offset=offset)

        return await self._store.once(request, pb.ReportArbitrageResponse, command)

    async def ConfirmArbitrage(
        self, request: pb.ConfirmArbitrageRequest, context: Context
    ) -> pb.ConfirmArbitrageResponse:
        numbers = request.deal, request.other_leg

        def command(tx: Transaction) -> pb.ConfirmArbitrageResponse:
            instruction = named_instruction(
                tx, request.bank, request.instruction if request.HasField("instruction") else None
            )
            one, other = (tx.get(DEALS, number) for number in numbers)
            decided, offset = deals.decide(tx, arbitrage.confirm(request.bank, one, other, instruction), self._market)
            return pb.ConfirmArbitrageResponse(deals=decided, log_offset=offset)

        return await self._store.once(request, pb.ConfirmArbitrageResponse, command, [*map(DEALS.need, numbers)])

    async def ReactivateDeal(self, request: pb.ReactivateDealRequest, context: Context) -> pb.ReactivateDealResponse:
        other = request.other_leg if request.HasField("other_leg") else None

        def command(tx: Transaction) -> pb.ReactivateDealResponse:
            found = tx.get(DEALS, request.deal), tx.get(DEALS, request.other_leg)
            legs = reactivating.reactivate(request.bank, found[0], other, found[1], tx.today)
            deals.take_key(tx, legs[0], "deal")
            return pb.ReactivateDealResponse(deals=[deals.await_word(tx, leg) for leg in legs])

        return await self._store.once(request, pb.ReactivateDealResponse, command, [DEALS.need(request.deal)])

    async def SettleDeal(self, request: pb.SettleDealRequest, context: Context) -> pb.SettleDealResponse:
        def command(tx: Transaction) -> pb.SettleDealResponse:
            deal = dealing.seen_by(request.bank, tx.get(DEALS, request.deal))
            deals.settle(tx, deal, dealing.side_to_settle(request.bank, deal), tx.today)
            return pb.SettleDealResponse(sequence=DEAL_SETTLEMENT)

        return await self._store.once(request, pb.SettleDealResponse, command, [DEALS.need(request.deal)])

    async def GetDeal(self, request: pb.GetDealRequest, context: Context) -> pb.GetDealResponse:
        found = await self._store.read(lambda tx: tx.get(DEALS, request.deal), [DEALS.need(request.deal)])
        deal = dealing.seen_by(request.bank, found)
        return to_proto(pb.GetDealResponse, _Seen(deal.shown_to(request.bank), deal.sides_of(request.bank)[0]))


def _new_deal(tx: Transaction, order: _Report, nature: Nature) -> Deal:
    return Deal(
        number=tx.next_number(REGISTER),
        registered_on=tx.today,
        buyer=Party(order.bank, order.buyer_cnpj),
        seller=Party(cnpj_base(order.seller_cnpj), order.seller_cnpj),
        terms=order.terms,
        nature=nature,
    )
