"""Samples of the FX interbank market."""

from collections.abc import Iterable
from itertools import pairwise

from lastro.api.contracts.v1 import deal_pb2
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.samples.cambio import RATE
from lastro.samples.scene import NOBODY, Builder, Scene
from lastro_market import calendar
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_base, cnpj_of
from lastro_rsfn.layout import Fields

_NATURE = {"CodFatoNatu": "90302", "CodCliNatu": "90", "CodPagdr_RecbdrExtrNatu": "90", "CodGrpNatu": "90"}
_DOLLARS = {"CodMoedaISO": "USD", "VlrME": "1200000.00", "TaxCam": RATE, "CodFormaEntrMoeda": "65"}
_EUROS = {"CodMoedaISO": "EUR", "VlrME": "1000000.00", "TaxCam": "6.30", "CodFormaEntrMoeda": "65"}
_TERMS = {
    "CodMoedaISO": "currency",
    "VlrME": "amount",
    "TaxCam": "rate",
    "VlrMN": "amount_brl",
    "DtEntrMN": "reais_on",
    "DtEntrME": "currency_on",
    "DtLiquid": "settles_on",
}
_DIRECT_DEALS = ("CAM0009R1", "CAM0009R2", "CAM0012R1", "CAM0013R1", "CAM0013R2")
_ACCOUNT_ABROAD = {
    "CodSwiftIFCompdor": "EXMPBRSP",
    "NomCorresp": "First Example Bank",
    "CodSwiftCorresp": "EXMPUS33",
    "NomCidCorresp": "New York",
    "CodPaisCorresp": "US",
    "CtCorresp": "000123456",
}


def _trade(scene: Scene) -> Fields:
    return _DOLLARS | dict.fromkeys(("DtEntrMN", "DtEntrME", "DtLiquid"), calendar.add_business_days(scene.today, 2))


def _deal(scene: Scene) -> Fields:
    seller = cnpj_of(scene.other(Role.FX_BANK, "CNPJIFVendd"))
    parties = {"CNPJIFCompdor": cnpj_of(scene.sender), "CNPJIFVendd": seller}
    return {**parties, **_trade(scene), **_NATURE, "IndrGiro": "N", "IndrLinha": "N"}


def _cleared_deal(scene: Scene) -> Fields:
    return _deal(scene) | {"CNPJCamr": cnpj_of(scene.other(Role.CLEARING_HOUSE, "CNPJCamr"))}


def _blind_deal(scene: Scene) -> Fields:
    banks = scene.stage.with_role(Role.FX_BANK)
    pairs, lacking = pairwise(banks), "the world has no two banks with the role fx_bank"
    buyer, seller = scene.first(pairs, (NOBODY, NOBODY), lacking, "CNPJIFCompdor CNPJIFVendd")
    parties = {"CNPJCamr": cnpj_of(scene.sender), "CNPJIFCompdor": cnpj_of(buyer), "CNPJIFVendd": cnpj_of(seller)}
    return {**parties, **_trade(scene), "ChACAM": scene.control, "CanOpInterbanc": "1"}


def _blind_confirmation(scene: Scene) -> Fields:
    waiting = (
        {
            "CNPJBaseCamr": cnpj_base(deal.clearing_cnpj),
            "ChACAM": deal.screen.key,
            "CNPJIF": party.cnpj,
            "TpOpCAM": side,
            **{tag: getattr(deal.terms, name) for tag, name in _TERMS.items()},
        }
        for deal in scene.past.blind_deals()
        for side, party in (("C", deal.buyer), ("V", deal.seller))
        if deal.state == deal_pb2.DEAL_STATE_AWAITING_CONFIRMATION
        and party.bank == scene.sender
        and not party.confirmed
    )
    house = next(iter(scene.stage.with_role(Role.CLEARING_HOUSE)), NOBODY)
    made_up = {"CNPJBaseCamr": house, "ChACAM": "1", "CNPJIF": cnpj_of(scene.sender), "TpOpCAM": "C", **_trade(scene)}
    return scene.first(waiting, made_up, f"{scene.sender} has no blind deal to confirm (CAM0053)", "ChACAM")


def _reactivation(scene: Scene) -> Fields:
    """A deal that lapsed is shown to no one, which tells it from one that was already reactivated."""
    reported = {one["RegOpCaml"] for one in scene.past.messages(scene.sender, "CAM0006R1", "CAM0009R1", "CAM0013R1")}
    lapsed = (
        {"RegOpCaml": one["RegOpCaml"], "RegOpCaml2": one.get("RegOpCaml2")}
        for one in scene.past.messages(scene.sender, "CAM0055")
        if one["RegOpCaml"] in reported and not any(scene.past.deal(scene.sender, int(one["RegOpCaml"])))
    )
    return scene.first(lapsed, {"RegOpCaml": "1"}, f"{scene.sender} has no deal that lapsed (CAM0055)", "RegOpCaml")


def _arbitrage(scene: Scene) -> Fields:
    day = calendar.add_business_days(scene.today, 2)
    legs = [{"TpOpCAM": "C", **_DOLLARS, "DtEntrME": day}, {"TpOpCAM": "V", **_EUROS, "DtEntrME": day}]
    return {"CNPJIF": cnpj_of(scene.sender), "Contr": legs, "DtLiquid": day, **_NATURE}


def _arbitrage_abroad(scene: Scene) -> Fields:
    partner = {"NomParcrExtr": "First Example Bank", "NomCidParcrExtr": "New York", "CodPaisParcrExtr": "US"}
    return _arbitrage(scene) | {"ParcrExtr": partner}


def _arbitrage_in_brazil(scene: Scene) -> Fields:
    return _arbitrage(scene) | {"CNPJIFParcr": cnpj_of(scene.other(Role.FX_BANK, "CNPJIFParcr"))}


def _about(scene: Scene, deals: Iterable[Deal], kind: str, tags: str = "RegOpCaml") -> Fields:
    deal = scene.first(deals, Deal(number=1, other_leg=2), f"{scene.sender} has no {kind}", tags)
    return {"RegOpCaml": deal.number, "RegOpCaml2": deal.other_leg}


def _confirmation(code: str, tags: str = "RegOpCaml") -> Builder:
    def build(scene: Scene) -> Fields:
        told = scene.past.deals(scene.sender, f"{code}R2")
        waiting = (deal for deal in told if deal.state == deal_pb2.DEAL_STATE_AWAITING_CONFIRMATION)
        return _about(scene, waiting, f"deal to confirm ({code})", tags)

    return build


def _clearing(scene: Scene) -> Fields:
    waiting = (
        deal
        for message in scene.past.messages(scene.sender, "CAM0007R3")
        if message["DtMovto"] == str(scene.today)
        for deal in scene.past.deal(cnpj_base(message["CNPJIFCompdor"]), int(message["RegOpCaml"]))
        if deal.state == deal_pb2.DEAL_STATE_AWAITING_CLEARING
    )
    return _about(scene, waiting, "deal to clear (CAM0007)") | {"IndrActe": "S"}


def _settlement(scene: Scene) -> Fields:
    def is_due(deal: Deal) -> bool:
        unsettled = any(party.bank == scene.sender and not party.settled_on for party in (deal.buyer, deal.seller))
        return unsettled and deal.state == deal_pb2.DEAL_STATE_CONTRACTED

    return _about(scene, filter(is_due, scene.past.deals(scene.sender, *_DIRECT_DEALS)), "deal to settle (CAM0010)")


def _detail(scene: Scene) -> Fields:
    return _about(scene, scene.past.deals(scene.sender, "CAM0006R1", "CAM0006R2", *_DIRECT_DEALS), "deal (CAM0009)")


BUILDERS: dict[str, Builder] = {
    "CAM0005": _reactivation,
    "CAM0006": _cleared_deal,
    "CAM0007": _confirmation("CAM0006"),
    "CAM0008": _clearing,
    "CAM0009": _deal,
    "CAM0010": _confirmation("CAM0009"),
    "CAM0012": _arbitrage_abroad,
    "CAM0013": _arbitrage_in_brazil,
    "CAM0014": _confirmation("CAM0013", "RegOpCaml RegOpCaml2"),
    "CAM0016": _settlement,
    "CAM0044": _detail,
    "CAM0051": lambda scene: {"CodMoedaISO": "USD", "Extr": _ACCOUNT_ABROAD},
    "CAM0052": lambda scene: {"TpRet": "M"},
    "CAM0053": _blind_deal,
    "CAM0054": _blind_confirmation,
    "CAM0056": lambda scene: {"TpRet": "M", "DtMovtoCAM": scene.today},
}
