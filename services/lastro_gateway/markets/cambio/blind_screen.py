"""Deals of a clearing house's blind screen: CAM0053 and CAM0054."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace

from lastro.api.contracts.v1 import blind_screen_pb2 as pb
from lastro.api.contracts.v1 import blind_screen_pb2_grpc
from lastro.api.contracts.v1.deal_pb2 import DEAL_STATE_CONTRACTED, Reference
from lastro.api.fx.v1.fx_pb2 import SIDE_PURCHASE
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, under
from lastro_gateway.markets.cambio import codes, deals
from lastro_gateway.markets.cambio.bindings import BY_BANK
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.routing import to_bank
from lastro_gateway.store import INBOX
from lastro_market.failures import Unavailable
from lastro_rsfn.layouts import cambio_interbank as layouts
from lastro_runtime.service import Runtime

_TRADE = {"CNPJBaseCamr": "clearing_house", **under("terms", deals.TERMS)}
_REPORT = Binding(
    pb.ReportBlindDealRequest,
    {
        **_TRADE,
        "DtMovto": "business_day",
        "CNPJCamr": "clearing_cnpj",
        "ChACAM": "screen.key",
        "CanOpInterbanc": "screen.channel",
        "CNPJIFCompdor": "buyer_cnpj",
        "CNPJIFVendd": "seller_cnpj",
    },
)
_CONFIRM = Binding(
    pb.ConfirmBlindDealRequest,
    {**BY_BANK, **_TRADE, "ChACAM": "key", "CNPJIF": "bank_cnpj", "TpOpCAM": Coded("side", codes.SIDES)},
)
_LOOKS, _SECONDS_APART = 100, 0.03


class BlindScreen:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._service = blind_screen_pb2_grpc.BlindScreenServiceStub(runtime.peer("contracts").channel)
        self._store, self._positions = runtime.store, positions

    def routes(self) -> Iterator[Route]:
        yield Route(layouts.CAM0053, self._report, _REPORT)
        yield Route(layouts.CAM0054, self._confirm, _CONFIRM)

    async def _report(self, request: Request) -> list[Outgoing]:
        await self._service.ReportBlindDeal(_REPORT.to_message(request.fields, request_id=request.id))
        return [request.reply(layouts.CAM0053R1, {})]

    async def _confirm(self, request: Request) -> list[Outgoing]:
        """The bank that confirms first gets a second R1 once the other has, with nothing of the other's message."""
        reference = Reference(nuop=request.header.nuop, control_number=request.fields["NumCtrlIF"], key=request.id)
        order = _CONFIRM.to_message(request.fields, request_id=request.id, reference=reference)
        response = await self._service.ConfirmBlindDeal(order)
        deal, fields = response.deal, deals.fields_of(response.deal)
        agreed = fields | deals.EVENT_NUMBERS
        copy = request.copy_to(order.clearing_house, layouts.CAM0054R2, request.fields | agreed)
        if deal.state != DEAL_STATE_CONTRACTED:
            return [request.reply(layouts.CAM0054R1, fields | {"IndrConfcCtrapart": "N"}), copy]

        positions, currency = await self._positions.all_after(response.log_offset), deal.terms.currency
        agreed["IndrConfcCtrapart"] = "S"
        outgoing = [request.reply(layouts.CAM0054R1, agreed | positions[order.bank, currency]), copy]
        if (first := deal.seller if order.side == SIDE_PURCHASE else deal.buyer).HasField("reference"):
            await self._answered(first.reference.key)
            own = {"NumCtrlIF": first.reference.control_number, **positions[first.bank, currency]}
            again = to_bank(request, first.bank, layouts.CAM0054R1, agreed | own)
            outgoing.append(replace(again, nuop=first.reference.nuop, user_message=None))
        return outgoing

    async def _answered(self, key: str) -> None:
        """Wait for a message's first reply, which a crash may have held back, so that its last R1 is its newest."""
        for _ in range(_LOOKS):
            received = await self._store.read(lambda tx: tx.get(INBOX, key))
            if received is None or received.verdict:
                return
            await asyncio.sleep(_SECONDS_APART)
        raise Unavailable("the reply to the other bank's confirmation is not stored yet")
