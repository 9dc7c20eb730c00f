"""An interbank deal as tags."""

from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro_gateway.markets.binding import Binding, Targets, under
from lastro_gateway.markets.cambio.bindings import ACCOUNT, NATURE
from lastro_market.fx import DEAL_CONTRACTING, DEAL_SETTLEMENT
from lastro_rsfn.layout import Fields

TERMS: Targets = {
    "CodIdentdNegc": "trade_id",
    "CodMoedaISO": "currency",
    "VlrME": "amount",
    "TaxCam": "rate",
    "VlrMN": "amount_brl",
    "DtEntrMN": "reais_on",
    "DtEntrME": "currency_on",
    "DtLiquid": "settles_on",
    "IndrGiro": "pass_through",
    "IndrLinha": "credit_line",
}
PARTNER: Targets = {
    "NomParcrExtr": "partner.name",
    "NomCidParcrExtr": "partner.city",
    "CodPaisParcrExtr": "partner.country",
}
EVENT_NUMBERS = {"NumSeqEvtCAMContr": DEAL_CONTRACTING, "NumSeqEvtCAMLiquid": DEAL_SETTLEMENT}

_DEAL = Binding(
    Deal,
    {
        "RegOpCaml": "number",
        "DtEvtCAM": "registered_on",
        "DtMovtoCAM": "registered_on",
        "CNPJIFCompdor": "buyer.cnpj",
        "CNPJIFVendd": "seller.cnpj",
        "CNPJCamr": "clearing_cnpj",
        "ChACAM": "screen.key",
        "CodFormaEntrMoeda": "delivery_form",
        **under("terms", TERMS),
        **under("nature", NATURE),
        **under("instruction", ACCOUNT),
        **PARTNER,
    },
)


def fields_of(deal: Deal) -> Fields:
    return _DEAL.to_fields(deal) | {"NumSeqEvtCAM": DEAL_CONTRACTING}


def banks_of(deal: Deal) -> list[str]:
    """The buyer and the seller. One that has incorporated the other is named once."""
    return [bank for bank in dict.fromkeys((deal.buyer.bank, deal.seller.bank)) if bank]
