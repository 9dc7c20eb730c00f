"""Samples of the FX interbank market."""

from itertools import pairwise

from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.samples.cambio import RATE
from lastro.samples.scene import NOBODY, Builder, Scene
from lastro_market import calendar
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_of
from lastro_rsfn.layout import Fields

_NATURE = {"CodFatoNatu": "90302", "CodCliNatu": "90", "CodPagdr_RecbdrExtrNatu": "90", "CodGrpNatu": "90"}
_DOLLARS = {"CodMoedaISO": "USD", "VlrME": "1200000.00", "TaxCam": RATE, "CodFormaEntrMoeda": "65"}
_EUROS = {"CodMoedaISO": "EUR", "VlrME": "1000000.00", "TaxCam": "6.30", "CodFormaEntrMoeda": "65"}
_DEALS = ("CAM0006R1", "CAM0006R2", "CAM0009R1", "CAM0009R2", "CAM0012R1", "CAM0013R1", "CAM0013R2")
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
    house = next(iter(scene.stage.with_role(Role.CLEARING_HOUSE)), NOBODY)
    made_up = {"CNPJBaseCamr": house, "ChACAM": "1", "CNPJIF": cnpj_of(scene.sender), "TpOpCAM": "C", **_trade(scene)}
    return scene.answer(made_up, "blind deal to confirm (CAM0053)", "ChACAM")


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


def _answer(lacking: str, tags: str = "RegOpCaml") -> Builder:
    return lambda scene: scene.answer({"RegOpCaml": 1, "RegOpCaml2": 2, "IndrActe": "S"}, lacking, tags)


def _detail(scene: Scene) -> Fields:
    past, chosen = scene.past, scene.stage.given("RegOpCaml")
    deals = past.deal(scene.sender, chosen) if chosen else past.deals(scene.sender, *_DEALS)
    return {
        "RegOpCaml": scene.first(deals, Deal(number=1), f"{scene.sender} has no deal (CAM0009)", "RegOpCaml").number
    }


BUILDERS: dict[str, Builder] = {
    "CAM0005": _reactivation,
    "CAM0006": _cleared_deal,
    "CAM0007": _answer("deal to confirm (CAM0006)"),
    "CAM0008": _answer("deal to clear (CAM0007)"),
    "CAM0009": _deal,
    "CAM0010": _answer("deal to confirm (CAM0009)"),
    "CAM0012": _arbitrage_abroad,
    "CAM0013": _arbitrage_in_brazil,
    "CAM0014": _answer("deal to confirm (CAM0013)", "RegOpCaml RegOpCaml2"),
    "CAM0016": _answer("deal to settle (CAM0010)"),
    "CAM0044": _detail,
    "CAM0051": lambda scene: {"CodMoedaISO": "USD", "Extr": _ACCOUNT_ABROAD},
    "CAM0052": lambda scene: {"TpRet": "M"},
    "CAM0053": _blind_deal,
    "CAM0054": _blind_confirmation,
    "CAM0056": lambda scene: {"TpRet": "M", "DtMovtoCAM": scene.today},
}
