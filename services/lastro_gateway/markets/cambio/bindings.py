"""Runs of CAM tags and the fields that they stand for. The bank channel is bound to nothing, so no service sees it."""

from lastro_gateway.binding import Coded, Targets, under
from lastro_gateway.markets.cambio import codes

NATURE: Targets = {
    "CodFatoNatu": "fact",
    "CodCliNatu": "client",
    "IndrAvalNatu": "guaranteed",
    "CodPagdr_RecbdrExtrNatu": "foreign_party",
    "CodGrpNatu": "group",
}
CHANGES: Targets = {**NATURE, "CodFormaEntrMoeda": "delivery_form", "RDE": "rde"}
FOREIGN_PARTY: Targets = {
    "CodPaisPagdr_RecbdrExtr": "country",
    "NomPagdr_RecbdrExtr": "name",
    "CodCadempPagdr_RecbdrExtr": "cademp",
    "TpRelcVinc": "relationship",
}
TERMS: Targets = {
    "CNPJIF": "bank_cnpj",
    "CNPJCortr": "broker_cnpj",
    "CNPJCorresp": "correspondent_cnpj",
    "DtEvtCAM": "event_date",
    "RDE": "rde",
    "CodMoedaISO": "currency",
    "VlrME": "amount",
    "TaxCam": "rate",
    "VlrMN": "amount_brl",
    "VlrEftTot": "total_effective_rate",
    "TpOpCAM": Coded("side", codes.SIDES),
    "CliComCadRFB.TpPessoaCli": Coded("registered_client.kind", codes.PERSON_KINDS),
    "CliComCadRFB.CNPJ_CPFCli": "registered_client.tax_id",
    "CliSemCadRFB.IdentdPessoaCli": "foreign_client.document",
    "CliSemCadRFB.CodPaisEmsIdentdPessoaCli": "foreign_client.country",
    "CliSemCadRFB.NomCli": "foreign_client.name",
    "PercACC": "advance_percent",
    **under("nature", NATURE),
    "CodFormaEntrMoeda": "delivery_form",
    "DtLimLiquid": "settle_by",
    "IndrLiquidAutmtc": "settles_automatically",
    "IndrFormaEntrMNEsp": "reais_in_cash",
    **{f"Pagdr_RecbdrExtr.{tag}": field for tag, field in under("foreign_party", FOREIGN_PARTY).items()},
    "TxtOtrEspecc": "other_specifications",
}
SETTLEMENT: Targets = {
    "DtEvtCAM": "event_date",
    "VlrME": "amount",
    **under("foreign_party", FOREIGN_PARTY),
    "TpLiquidRDE": Coded("rde_type", codes.RDE_SETTLEMENT_TYPES),
    "EvtRDE.TpEvtRDE": "rde_event.type",
    "EvtRDE.DtSeqEvtRDE": "rde_event.date",
    "EvtRDE.VlrMoedaRDE": "rde_event.amount",
    "VlrMoedaDenRDE": "rde_amount",
}
