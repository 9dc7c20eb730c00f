"""Deals between banks: CAM0005 to CAM0010, CAM0016, CAM0044 and CAM0055."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import interbank_pb2 as pb
from lastro.api.contracts.v1 import interbank_pb2_grpc
from lastro.api.contracts.v1.deal_pb2 import Deal, DealLapsed
from lastro.api.fx.v1.fx_pb2 import SIDE_PURCHASE
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.cambio import deals
from lastro_gateway.markets.cambio.bindings import BY_BANK, NATURE
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.routing import to_bank
from lastro_market.fx import DEAL_SETTLEMENT
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layout import Layout
from lastro_rsfn.layouts import cambio_interbank as layouts
from lastro_runtime.duties.follower import Handler
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction

_REPORTED = {**BY_BANK, "CNPJIFCompdor": "buyer_cnpj", "CNPJIFVendd": "seller_cnpj", **under("terms", deals.TERMS)}
_ON_DEAL = {**BY_BANK, "RegOpCaml": "deal"}

_REPORT_CLEARED = Binding(pb.ReportClearedDealRequest, {**_REPORTED, "CNPJCamr": "clearing_cnpj"})
_CONFIRM_CLEARED = Binding(pb.ConfirmClearedDealRequest, _ON_DEAL)
_CLEAR = Binding(
    pb.ClearDealRequest,
    {"CNPJBaseCamr": "clearing_house", "DtMovto": "business_day", "RegOpCaml": "deal", "IndrActe": "accept"},
)
_REPORT = Binding(
    pb.ReportDealRequest,
    {**_REPORTED, **under("nature", NATURE), "CodFormaEntrMoeda": "delivery_form", "NumSeqInstcPgto": "instruction"},
)
_CONFIRM = Binding(pb.ConfirmDealRequest, _ON_DEAL)
_REACTIVATE = Binding(pb.ReactivateDealRequest, {**_ON_DEAL, "RegOpCaml2": "other_leg"})
_SETTLE = Binding(pb.SettleDealRequest, _ON_DEAL)
_GET = Binding(pb.GetDealRequest, {"CNPJBaseIF": "bank", "RegOpCaml": "deal"})


class Interbank:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._service = interbank_pb2_grpc.InterbankServiceStub(runtime.peer("contracts").channel)
        self._positions = positions
        runtime.day.catch_ups.append(runtime.follow("contracts", Handler(DealLapsed, _tell_of_lapse)).catch_up)

    def routes(self) -> Iterator[Route]:
        yield Route(layouts.CAM0005, self._reactivate, _REACTIVATE)
        yield Route(layouts.CAM0006, self._report_cleared, _REPORT_CLEARED)
        yield Route(layouts.CAM0007, self._confirm_cleared, _CONFIRM_CLEARED)
        yield Route(layouts.CAM0008, self._clear, _CLEAR)
        yield Route(layouts.CAM0009, self._report, _REPORT)
        yield Route(layouts.CAM0010, self._confirm, _CONFIRM)
        yield Route(layouts.CAM0016, self._settle, _SETTLE)
        yield Route(layouts.CAM0044, self._detail, _GET)

    async def _report_cleared(self, request: Request) -> list[Outgoing]:
        order = _REPORT_CLEARED.to_message(request.fields, request_id=request.id)
        deal = (await self._service.ReportClearedDeal(order)).deal
        return [
            request.reply(layouts.CAM0006R1, deals.fields_of(deal)),
            to_bank(request, deal.seller.bank, layouts.CAM0006R2, deals.fields_of(deal)),
            _to_clearing_house(request, layouts.CAM0006R3, deal),
        ]

    async def _confirm_cleared(self, request: Request) -> list[Outgoing]:
        order = _CONFIRM_CLEARED.to_message(request.fields, request_id=request.id)
        deal = (await self._service.ConfirmClearedDeal(order)).deal
        return [
            request.reply(layouts.CAM0007R1, {}),
            to_bank(request, deal.buyer.bank, layouts.CAM0007R2, request.fields),
            _to_clearing_house(request, layouts.CAM0007R3, deal),
        ]

    async def _clear(self, request: Request) -> list[Outgoing]:
        order = _CLEAR.to_message(request.fields, request_id=request.id)
        response = await self._service.ClearDeal(order)
        positions, currency = await self._positions.all_after(response.log_offset), response.deal.terms.currency
        fields = request.fields | (deals.EVENT_NUMBERS if order.accept else {})
        copies = [
            to_bank(request, bank, layouts.CAM0008R2, fields | positions[bank, currency])
            for bank in deals.banks_of(response.deal)
        ]
        return [request.reply(layouts.CAM0008R1, {}), *copies]

    async def _report(self, request: Request) -> list[Outgoing]:
        deal = (await self._service.ReportDeal(_REPORT.to_message(request.fields, request_id=request.id))).deal
        fields = deals.fields_of(deal)
        return [request.reply(layouts.CAM0009R1, fields), to_bank(request, deal.seller.bank, layouts.CAM0009R2, fields)]

    async def _confirm(self, request: Request) -> list[Outgoing]:
        response = await self._service.ConfirmDeal(_CONFIRM.to_message(request.fields, request_id=request.id))
        deal, positions = response.deal, await self._positions.all_after(response.log_offset)
        buyers, sellers = (positions[party.bank, deal.terms.currency] for party in (deal.buyer, deal.seller))
        return [
            request.reply(layouts.CAM0010R1, sellers),
            to_bank(request, deal.buyer.bank, layouts.CAM0010R2, request.fields | buyers),
        ]

    async def _reactivate(self, request: Request) -> list[Outgoing]:
        order = _REACTIVATE.to_message(request.fields, request_id=request.id)
        deal = (await self._service.ReactivateDeal(order)).deals[0]
        other = deal.seller if deal.reported_by == SIDE_PURCHASE else deal.buyer
        copies = [to_bank(request, other.bank, layouts.CAM0005R2, request.fields)]
        copies += [_to_clearing_house(request, layouts.CAM0005R3, deal)] if deal.clearing_cnpj else []
        return [request.reply(layouts.CAM0005R1, {}), *copies]

    async def _settle(self, request: Request) -> list[Outgoing]:
        response = await self._service.SettleDeal(_SETTLE.to_message(request.fields, request_id=request.id))
        return [request.reply(layouts.CAM0016R1, {"NumSeqEvtCAM": response.sequence})]

    async def _detail(self, request: Request) -> list[Outgoing]:
        response = await self._service.GetDeal(_GET.to_message(request.fields))
        deal = response.deal
        side, party = ("C", deal.buyer) if response.side == SIDE_PURCHASE else ("V", deal.seller)
        fields = deals.fields_of(deal) | {"TpOpCAM": side}
        if party.settled_on:
            reported_on = deal.registered_on if deal.clearing_cnpj else party.settled_on
            fields |= {
                "NumSeqEvtCAMLiquid": DEAL_SETTLEMENT,
                "DtEvtCAMLiquid": party.settled_on,
                "DtMovtoCAMLiquid": reported_on,
            }
        return [request.reply(layouts.CAM0044R1, fields)]


def _to_clearing_house(request: Request, layout: Layout, deal: Deal) -> Outgoing:
    house = cnpj_base(deal.clearing_cnpj)
    return request.copy_to(house, layout, {**deals.fields_of(deal), **deals.EVENT_NUMBERS, "CNPJBaseCamr": house})


def _tell_of_lapse(tx: Transaction, event: DealLapsed, offset: int) -> None:
    deal = event.deal
    fields = {
        "ChACAM": deal.screen.key or None,
        "RegOpCaml": deal.number,
        "RegOpCaml2": deal.other_leg or None,
        "DtHrBC": event.lapsed_at or tx.clock.timestamp(),
        "DtMovto": deal.registered_on,
    }
    for ispb in filter(None, [*deals.banks_of(deal), cnpj_base(deal.clearing_cnpj)]):
        outboxes.post(tx, Outgoing(ispb, layouts.CAM0055, {**fields, "CNPJBaseIF_Camr": ispb}))
