"""Arbitrage: CAM0012 to CAM0014."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import interbank_pb2 as pb
from lastro.api.contracts.v1 import interbank_pb2_grpc
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.api.fx.v1.fx_pb2 import SIDE_PURCHASE
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Each, under
from lastro_gateway.markets.cambio import codes, deals
from lastro_gateway.markets.cambio.bindings import BY_BANK, NATURE
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.routing import to_bank
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts import cambio_interbank as layouts
from lastro_runtime.service import Runtime

_LEG = Binding(
    pb.Leg,
    {
        "TpOpCAM": Coded("side", codes.SIDES),
        "CodMoedaISO": "currency",
        "VlrME": "amount",
        "TaxCam": "rate",
        "DtEntrME": "currency_on",
        "CodFormaEntrMoeda": "delivery_form",
    },
)
_REPORT = Binding(
    pb.ReportArbitrageRequest,
    {
        **BY_BANK,
        "CNPJIF": "bank_cnpj",
        "CNPJIFParcr": "partner_cnpj",
        **{f"ParcrExtr.{tag}": field for tag, field in deals.PARTNER.items()},
        "Contr": Each("legs", _LEG),
        "VlrMN": "amount_brl",
        "DtLiquid": "settles_on",
        **under("nature", NATURE),
        "NumSeqInstcPgto": "instruction",
    },
)
_CONFIRM = Binding(
    pb.ConfirmArbitrageRequest,
    {**BY_BANK, "RegOpCaml": "deal", "RegOpCaml2": "other_leg", "NumSeqInstcPgto": "instruction"},
)

PositionsByHolder = dict[tuple[str, str], Fields]


class Arbitrages:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._service = interbank_pb2_grpc.InterbankServiceStub(runtime.peer("contracts").channel)
        self._positions = positions

    def routes(self) -> Iterator[Route]:
        yield Route(layouts.CAM0012, self._report_alone, _REPORT)
        yield Route(layouts.CAM0013, self._report_to_partner, _REPORT)
        yield Route(layouts.CAM0014, self._confirm, _CONFIRM)

    async def _report_alone(self, request: Request) -> list[Outgoing]:
        response = await self._service.ReportArbitrage(_REPORT.to_message(request.fields, request_id=request.id))
        positions = await self._positions.all_after(response.log_offset)
        return [request.reply(layouts.CAM0012R1, {"Contr": [_leg(deal, positions) for deal in response.deals]})]

    async def _report_to_partner(self, request: Request) -> list[Outgoing]:
        response = await self._service.ReportArbitrage(_REPORT.to_message(request.fields, request_id=request.id))
        bought = next(deal for deal in response.deals if deal.reported_by == SIDE_PURCHASE)
        legs, partner = {"Contr": [_leg(deal, {}) for deal in response.deals]}, bought.seller.bank
        copy = {**request.fields, **deals.fields_of(bought), **legs, "CNPJBaseIFParcr": partner}
        return [request.reply(layouts.CAM0013R1, legs), request.copy_to(partner, layouts.CAM0013R2, copy)]

    async def _confirm(self, request: Request) -> list[Outgoing]:
        response = await self._service.ConfirmArbitrage(_CONFIRM.to_message(request.fields, request_id=request.id))
        positions = await self._positions.all_after(response.log_offset)
        bought = next(deal for deal in response.deals if deal.reported_by != SIDE_PURCHASE)
        reply = {"Contr": [_leg(deal, positions, for_partner=True) for deal in response.deals]}
        copy = deals.fields_of(bought) | {"Contr": [_leg(deal, positions) for deal in response.deals]}
        return [request.reply(layouts.CAM0014R1, reply), to_bank(request, bought.seller.bank, layouts.CAM0014R2, copy)]


def _leg(deal: Deal, positions: PositionsByHolder, *, for_partner: bool = False) -> Fields:
    """A leg as the bank that reported it sees it, or as its partner does."""
    side, party = ("C", deal.buyer) if (deal.reported_by == SIDE_PURCHASE) != for_partner else ("V", deal.seller)
    return {**deals.fields_of(deal), "TpOpCAM": side, **positions.get((party.bank, deal.terms.currency), {})}
