"""The BlindScreenService servicer."""

from dataclasses import dataclass

from lastro.api.contracts.v1 import blind_screen_pb2 as pb
from lastro.api.contracts.v1 import blind_screen_pb2_grpc
from lastro_contracts import deals
from lastro_contracts.api.base import Servicer
from lastro_contracts.domain import blind_screen, dealing
from lastro_contracts.domain.blind_screen import Confirmation
from lastro_contracts.domain.deal import Deal, DealState, DealTerms, Party, Screen
from lastro_contracts.ledger import REGISTER
from lastro_market.formats import Cnpj, Ispb
from lastro_market.tax_ids import cnpj_base
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Transaction


@dataclass(frozen=True, slots=True)
class _Report:
    clearing_house: Ispb
    clearing_cnpj: Cnpj
    screen: Screen
    buyer_cnpj: Cnpj
    seller_cnpj: Cnpj
    terms: DealTerms


class BlindScreenServicer(Servicer, blind_screen_pb2_grpc.BlindScreenServiceServicer):
    async def ReportBlindDeal(self, request: pb.ReportBlindDealRequest, context: Context) -> pb.ReportBlindDealResponse:
        order = parse(_Report, request)

        def command(tx: Transaction) -> pb.ReportBlindDealResponse:
            deal = Deal(
                number=tx.next_number(REGISTER),
                registered_on=tx.today,
                buyer=Party(cnpj_base(order.buyer_cnpj), order.buyer_cnpj),
                seller=Party(cnpj_base(order.seller_cnpj), order.seller_cnpj),
                terms=order.terms,
                nature=dealing.CLEARED_NATURE,
                clearing_cnpj=order.clearing_cnpj,
                screen=order.screen,
            )
            blind_screen.check_report(order.clearing_house, deal, self._market)
            deals.take_key(tx, deal, "screen.key")
            return pb.ReportBlindDealResponse(deal=deals.await_word(tx, deal))

        return await self._store.once(request, pb.ReportBlindDealResponse, command)

    async def ConfirmBlindDeal(
        self, request: pb.ConfirmBlindDealRequest, context: Context
    ) -> pb.ConfirmBlindDealResponse:
        word = parse(Confirmation, request)

        def command(tx: Transaction) -> pb.ConfirmBlindDealResponse:
            deal = blind_screen.confirm(deals.with_key(tx, word.clearing_house, word.key), word)
            if deal.state is not DealState.CONTRACTED:
                return pb.ConfirmBlindDealResponse(deal=deals.await_word(tx, deal))
            decided, offset = deals.decide(tx, [deal], self._market, "terms.amount")
            return pb.ConfirmBlindDealResponse(deal=decided[0], log_offset=offset)

        return await self._store.once(request, pb.ConfirmBlindDealResponse, command)
