"""Samples of the messages that move a client's collateral."""

from lastro.samples.bonds import held_bond
from lastro.samples.past import Message
from lastro.samples.scene import SAMPLE_MARK, Builder, Scene
from lastro_market import bmf
from lastro_market.participants import Role
from lastro_market.selic import AccountKind
from lastro_market.tax_ids import cnpj_of
from lastro_rsfn.layout import Fields
from lastro_world.tables.guarantees import Client

_FEDERAL_BOND, _DONE = "4", "1"


def _request(scene: Scene, asset: Fields) -> Fields:
    return {"CNPJEntRespons": cnpj_of(scene.recipient), "TpAtv": _FEDERAL_BOND, "TpReq": "1", "Atv": [asset]}


def _address(scene: Scene) -> None:
    """To a clearing house that has a guarantee account, if there is one."""
    owners = (account.owner for account in scene.stage.accounts(AccountKind.CLEARING_GUARANTEE))
    scene.recipient = next(owners, None) or scene.other(Role.CLEARING_HOUSE, "IdentdDestinatario ISPBLDL")


def _guarantee_account(scene: Scene, tag: str) -> str:
    return scene.account(
        AccountKind.CLEARING_GUARANTEE,
        tag,
        lambda one: one.owner == scene.recipient and one.depositor in (None, scene.sender),
    )


def _asset(scene: Scene, bond: Fields) -> Fields:
    codes = (client.code for client in scene.world.rows(Client) if client.bank in (None, scene.sender))
    code = scene.first(
        codes, "1-1-1", f"the world has no client that {scene.sender} may serve", "CodTitlar CodSubTitlar"
    )
    member, broker, client = bmf.parts_of(code)
    holder = {"TpTitlar": "CO", "CodTitlar": f"{member}{broker:06}", "TpSubTitlar": "CL", "CodSubTitlar": client}
    return holder | {"DtVenc": bond["DtVenc"], "FinlddCob": "1", "NumCtrlReqIF": scene.control, "SEL": bond}


def _offer(scene: Scene) -> Fields:
    _address(scene)
    return _request(scene, _asset(scene, held_bond(scene, scene.sender, "CtCed")))


def _deposits(scene: Scene) -> list[Message]:
    return [one for one in scene.past.messages(scene.sender, "LDL1003R1") if one["SitDep"] == _DONE]


def _deposit(scene: Scene) -> Fields:
    _address(scene)
    used = {deposit["NumCtrlActeLDLOr"] for deposit in _deposits(scene)}
    offers = (
        offer
        for offer in scene.past.messages(scene.sender, "LDL1002R1")
        if offer["DtMovto"] == str(scene.today) and offer["SitActe"] == _DONE and offer["NumCtrlActeLDL"] not in used
    )
    stand_in = {"NumCtrlReqIF": "1", "NumCtrlActeLDL": "1"}
    lacking = f"{scene.sender} has no accepted offer of today to deposit (LDL1002)"
    offer = scene.first(offers, stand_in, lacking, "NumCtrlReqIFOr NumCtrlActeLDLOr")
    accounts = {"CtCed": held_bond(scene, scene.sender, "CtCed")["CtCed"], "CtCes": _guarantee_account(scene, "CtCes")}
    references = {"NumCtrlReqIFOr": offer["NumCtrlReqIF"], "NumCtrlActeLDLOr": offer["NumCtrlActeLDL"]}
    return _request(scene, {**references, "SEL": accounts})


def _withdrawal(scene: Scene) -> Fields:
    """Of the bond and the client of the sample offer, since no reply says what a deposit brought."""
    _address(scene)
    lacking = f"{scene.sender} has not deposited the sample's bonds (LDL1002, LDL1003)"
    sampled = (one for one in _deposits(scene) if one["NumCtrlReqIFOr"].startswith(SAMPLE_MARK))
    scene.first(sampled, None, lacking, "CodTitlar CodSubTitlar IdentdTitSEL DtVenc")
    moved = {"CtCed": _guarantee_account(scene, "CtCed"), "QtdTit": 1, "QtdMinTit": 1, "PU": None}
    return _request(scene, _asset(scene, held_bond(scene, scene.sender, "CtCes") | moved))


BUILDERS: dict[str, Builder] = {"LDL1002": _offer, "LDL1003": _deposit, "LDL1006": _withdrawal}
