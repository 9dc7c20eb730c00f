"""Runs of CAM tags and the fields that they stand for. The bank channel is bound to nothing, so no service sees it."""

from lastro_gateway.markets.binding import Coded, Targets, under
from lastro_gateway.markets.cambio import codes

BY_BANK: Targets = {"CNPJBaseIF": "bank", "DtMovto": "business_day"}
ON_CONTRACT: Targets = {**BY_BANK, "RegOpCaml": "contract"}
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
AMENDMENT: Targets = {
    **under("classification", CHANGES),
    "VlrEftTot": "total_effective_rate",
    "PercACC": "advance_percent",
    "DtLimLiquid": "settle_by",
    "TxtOtrEspecc": "other_specifications",
}
CANCELLATION: Targets = {
    "DtEvtCAM": "event_date",
    "VlrME": "amount",
    "TaxCam": "rate",
    "VlrMN": "amount_brl",
    "NumDespc": "dispatches",
    "TxtOtrEspecc": "other_specifications",
}
ACCOUNT: Targets = {
    "Extr.CodSwiftIFCompdor": "abroad.swift",
    "Extr.NomCorresp": "abroad.correspondent",
    "Extr.CodSwiftCorresp": "abroad.correspondent_swift",
    "Extr.NomCidCorresp": "abroad.city",
    "Extr.CodPaisCorresp": "abroad.country",
    "Extr.CtCorresp": "abroad.number",
    "Extr.CodIBANCorresp": "abroad.iban",
    "Extr.NomINT": "abroad.intermediary",
    "Extr.CodSwiftINT": "abroad.intermediary_swift",
    "Pais.NumSeqInstcPgtoIF": "in_brazil.reference",
    "Pais.ISPBIFCompdor": "in_brazil.ispb",
    "Pais.AgIFCompdor": "in_brazil.branch",
    "Pais.CtIFCompdor": "in_brazil.number",
}


def ungrouped(group: str, targets: Targets) -> Targets:
    """The same bindings, for a message that has the group's tags outside any group."""
    return {tag.removeprefix(f"{group}."): target for tag, target in targets.items()}
