"""Samples of the FX primary market. A contract is for USD 1,000 and an event for 100, so many can follow it."""

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import count, islice

from lastro.api.contracts.v1.contract_pb2 import Contract
from lastro.api.fx.v1.fx_pb2 import SIDE_SALE
from lastro.samples.past import History
from lastro.samples.scene import NOBODY, Builder, Gap, Scene
from lastro_market import calendar
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_of
from lastro_rsfn.layout import Fields
from lastro_world.tables.fx import Rde, nature_overrides

RATE = "5.25"
_CONTRACT_AMOUNT, _EVENT_AMOUNT = Decimal("1000.00"), Decimal("100.00")
_CLIENT = "12345678"
_EXPORT, _LOAN = 10007, 70016
_GROUPS_WITH_RULES_OF_THEIR_OWN = ("46", "47", "49")
_MODALITIES_OF_GROUP_90 = re.compile(r"[23]..1|41.1")


def _terms(scene: Scene, bank: str, fact: int) -> Fields:
    overridden = nature_overrides(scene.world)
    return {
        "CNPJIF": cnpj_of(bank),
        "DtEvtCAM": scene.today,
        "CodMoedaISO": "USD",
        "VlrME": _CONTRACT_AMOUNT,
        "TaxCam": RATE,
        "TpOpCAM": "C",
        "CliComCadRFB": {"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj_of(_CLIENT)},
        "CodFatoNatu": next(code for code in map(str, count(fact)) if code not in overridden),
        "CodCliNatu": "50",
        "IndrAvalNatu": "N",
        "CodPagdr_RecbdrExtrNatu": "05",
        "CodGrpNatu": "90",
        "CodFormaEntrMoeda": "65",
        "DtLimLiquid": calendar.on_or_after(scene.today + timedelta(days=30)),
        "IndrLiquidAutmtc": "N",
    }


def _contract(scene: Scene) -> Fields:
    """Money from abroad under the world's largest RDE or, if none will take it, an export."""
    rde = max(filter(_takes_a_purchase, scene.world.rows(Rde)), key=lambda one: one.amount, default=None)
    broker = next(map(cnpj_of, scene.stage.with_role(Role.FX_BROKER)), None)
    return _terms(scene, scene.sender, _LOAN if rde else _EXPORT) | {"RDE": rde and rde.number, "CNPJCortr": broker}


def _takes_a_purchase(rde: Rde) -> bool:
    suits = rde.kind != "ROF" or bool(_MODALITIES_OF_GROUP_90.fullmatch(rde.modality or ""))
    return suits and rde.currency == "USD" and rde.amount >= _CONTRACT_AMOUNT


def _drafted_contract(scene: Scene) -> Fields:
    bank = scene.other(Role.FX_BANK, "CNPJBaseIF CNPJIF")
    return _terms(scene, bank, _EXPORT) | {"CNPJBaseIF": bank, "CNPJCortr": cnpj_of(scene.sender)}


def _confirmation(draft_code: str, tag: str, scene: Scene) -> Fields:
    stand_in = {"CNPJBaseCortr": next(iter(scene.stage.with_role(Role.FX_BROKER)), NOBODY), tag: "1"}
    return scene.answer(stand_in, f"open draft ({draft_code})", tag)


def _is_open(contract: Contract) -> bool:
    ordinary = contract.terms.nature.group not in _GROUPS_WITH_RULES_OF_THEIR_OWN
    return ordinary and not (contract.annulled or contract.terms.settles_automatically) and _balance(contract) > 0


def _is_unlinked(contract: Contract) -> bool:
    return not (contract.annulled or contract.links)


def _balance(contract: Contract) -> Decimal:
    return Decimal(contract.open_balance)


def _contracts(scene: Scene, suits: Callable[[Contract], bool], *, as_broker: bool = False) -> Iterator[Contract]:
    """One that the user chose is taken as it is."""
    chosen = scene.stage.given("RegOpCaml")
    found = (history.contract for history in scene.past.contracts(scene.sender, as_broker=as_broker, only=chosen))
    return found if chosen else filter(suits, found)


def _latest(
    scene: Scene, suits: Callable[[Contract], bool] = _is_open, kind: str = "open contract", *, as_broker: bool = False
) -> Contract:
    bank = next(iter(scene.stage.with_role(Role.FX_BANK)), NOBODY)
    last_heard_of = next(scene.past.contract_numbers(scene.sender), 1)
    stand_in = Contract(number=last_heard_of, bank=bank, open_balance=str(_EVENT_AMOUNT))
    found = _contracts(scene, suits, as_broker=as_broker)
    return scene.first(found, stand_in, f"{scene.sender} has no {kind} (CAM0021)", "RegOpCaml")


def _event(scene: Scene, contract: Contract) -> Fields:
    """All that an amendment, a cancellation or a write-off says. Each layout takes its own part."""
    return {
        "RegOpCaml": contract.number,
        "DtEvtCAM": scene.today,
        "VlrME": min(_EVENT_AMOUNT, _balance(contract)) or _EVENT_AMOUNT,
        "TaxCam": contract.terms.rate or RATE,
        "TxtOtrEspecc": f"Client's request {scene.stage.serial}",
    }


def _by_bank(scene: Scene) -> Fields:
    return _event(scene, _latest(scene))


def _by_broker(scene: Scene) -> Fields:
    contract = _latest(scene, as_broker=True)
    return _event(scene, contract) | {"CNPJBaseIF": contract.bank}


def _settlement(scene: Scene) -> Fields:
    contract = _latest(scene)
    fields = _event(scene, contract) | {"CodPaisPagdr_RecbdrExtr": "US", "TpRelcVinc": "20"}
    fields["NomPagdr_RecbdrExtr"] = "Example Trading Inc"
    rde = next((one for one in scene.world.rows(Rde) if one.number == contract.terms.rde), None)
    if rde and rde.kind == "ROF" and rde.currency != contract.terms.currency:
        fields["VlrMoedaDenRDE"] = fields["VlrME"]
    if rde and contract.terms.side == SIDE_SALE:
        return fields | {"TpLiquidRDE": "2"}
    if rde and rde.kind == "ROF":
        return fields | {"TpLiquidRDE": "3", "EvtRDE": {"TpEvtRDE": "0000", "DtSeqEvtRDE": scene.today}}
    return fields


def _restoration(scene: Scene) -> Fields:
    histories = scene.past.contracts(scene.sender, only=scene.stage.given("RegOpCaml"))
    found = (fields for history in histories for fields in _write_offs(history))
    stand_in = {"RegOpCaml": 1, "NumSeqEvtCAMOr": 2, "VlrME": _EVENT_AMOUNT}
    lacking = f"{scene.sender} has no write-off to restore (CAM0028)"
    return scene.first(found, stand_in, lacking, "RegOpCaml NumSeqEvtCAMOr") | {"DtEvtCAM": scene.today}


def _write_offs(history: History) -> Iterator[Fields]:
    annulled = {event.annulled.original for event in history.events}
    standing = [] if history.contract.annulled else [one for one in history.events if one.sequence not in annulled]
    for event in reversed(standing):
        restored = sum(Decimal(one.restored.amount) for one in standing if one.restored.write_off == event.sequence)
        if event.HasField("written_off") and (left := Decimal(event.written_off.amount) - restored):
            yield {"RegOpCaml": event.contract, "NumSeqEvtCAMOr": event.sequence, "VlrME": min(left, _EVENT_AMOUNT)}


def _link(scene: Scene) -> Fields:
    numbers = [one.number for one in islice(_contracts(scene, lambda one: _is_open(one) and _is_unlinked(one)), 2)]
    lacking = f"{scene.sender} lacks two open contracts with no link (CAM0021)"
    linking, linked = scene.first(
        [numbers] if len(numbers) == 2 else [], [2, 1], lacking, "RegOpCamlVincte RegOpCamlVincd"
    )
    return {"RegOpCamlVincte": linking, "RegOpCamlVincd": [linked], "CodMotvVinc": "4"}


def _clauses(scene: Scene) -> Fields:
    clause = {"CodClausEspfcoIF": "1", "TxtClausEspfcoIF": "The client bears the charges of banks abroad."}
    return {"CNPJBaseCortr": scene.other(Role.FX_BROKER, "CNPJBaseCortr"), "ClausEspfcoIF": [clause]}


def _incorporation(scene: Scene) -> Fields:
    """Of one contract if there is one, so that accepting it leaves the bank the rest."""
    earlier = scene.past.offers(scene.sender)
    taken = {number for offer in earlier for number in offer.contracts}
    free = _contracts(scene, lambda contract: _is_open(contract) and contract.number not in taken)
    listed = [one.number for one in ([_latest(scene)] if scene.stage.given("RegOpCaml") else islice(free, 1))]
    if earlier and not (listed and all(offer.contracts for offer in earlier)):
        scene.gaps.append(Gap(f"{scene.sender} has no open contract that is not on offer already", ("RegOpCaml",)))
    acquirer = scene.other(Role.FX_BANK, "CNPJBaseIFIncorpdr")
    return {"CNPJBaseIFIncorpdr": acquirer, "TpIncorpcCAM": "P" if listed else "T", "RegOpCaml": listed}


def _answer_to_incorporation(scene: Scene) -> Fields:
    stand_in = {"NumSeqIncorpc": "1", "IndrActe": "S"}
    return scene.answer(stand_in, "offer of an incorporation to answer (CAM0039)", "NumSeqIncorpc")


def _incorporated_contracts(scene: Scene) -> Fields:
    lacking = f"{scene.sender} has had no part in an incorporation (CAM0040)"
    numbers = (message["NumSeqIncorpc"] for message in scene.past.messages(scene.sender, "CAM0041"))
    return {"TpRet": "M", "NumSeqIncorpc": scene.first(numbers, "1", lacking, "NumSeqIncorpc")}


def _about_a_contract(scene: Scene, *, as_broker: bool = False) -> Fields:
    return {"TpRet": "M", "RegOpCaml": _latest(scene, lambda _: True, "contract", as_broker=as_broker).number}


def _performance(scene: Scene) -> Fields:
    months = {"AnoMesIni": f"{scene.today:%Y}-01", "AnoMesFim": f"{scene.today:%Y-%m}"}
    return months | {"TpDesemphCaml": "E", "CNPJBaseCli": _CLIENT, "TpRet": "M"}


BUILDERS: dict[str, Builder] = {
    "CAM0021": _contract,
    "CAM0022": _drafted_contract,
    "CAM0023": partial(_confirmation, "CAM0022", "NumSeqEdic"),
    "CAM0024": _by_bank,
    "CAM0025": _by_broker,
    "CAM0026": partial(_confirmation, "CAM0025", "NumSeqEdicOr"),
    "CAM0027": _settlement,
    "CAM0028": _by_bank,
    "CAM0029": _restoration,
    "CAM0030": _by_bank,
    "CAM0031": _by_broker,
    "CAM0032": partial(_confirmation, "CAM0031", "NumSeqEdicOr"),
    "CAM0033": _link,
    "CAM0034": lambda scene: {"RegOpCaml": _latest(scene, _is_unlinked, "contract with no link").number},
    "CAM0035": lambda scene: {"CNPJBaseIF": scene.other(Role.FX_BANK, "CNPJBaseIF")},
    "CAM0036": _clauses,
    "CAM0037": lambda scene: {"CNPJIF": cnpj_of(scene.sender), "TpManut": "I"},
    "CAM0039": _incorporation,
    "CAM0040": _answer_to_incorporation,
    "CAM0042": lambda scene: {"TpRet": "M"},
    "CAM0043": lambda scene: {"TpRet": "M", "DtMovtoCAM": scene.today},
    "CAM0045": _about_a_contract,
    "CAM0046": partial(_about_a_contract, as_broker=True),
    "CAM0047": lambda scene: {"TpRet": "M"},
    "CAM0048": _incorporated_contracts,
    "CAM0049": _about_a_contract,
    "CAM0050": lambda scene: {},
    "CAM0057": _performance,
}
