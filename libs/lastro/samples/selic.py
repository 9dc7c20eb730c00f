"""Samples of Selic. A command is the seller's, unless an operation of its kind waits for the sender's side."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.samples.bonds import QUANTITY, STAND_IN_PRICE, held_bond
from lastro.samples.scene import NO_ACCOUNT, NOBODY, SAMPLE_MARK, Builder, Scene
from lastro_market import calendar, formats
from lastro_market.selic import FIRST_RETURN_NUMBER, AccountKind
from lastro_rsfn.layout import Fields
from lastro_world.tables.selic import AuctionAward

_OVERNIGHT = Decimal("1.0005")
_REPO_TYPES = {pb.REPO_TYPE_FIXED_PRICE: "01", pb.REPO_TYPE_FREE_MOVEMENT: "03", pb.REPO_TYPE_RETURN_IN_CLEARING: "05"}
_AWAITING_A_SIDE = (pb.STATE_AWAITING_BUYER, pb.STATE_AWAITING_SELLER)
_ENDED = (pb.STATE_NO_RESERVES, pb.STATE_NO_LIMIT, pb.STATE_EXPIRED, pb.STATE_CANCELLED)


def _number(scene: Scene, ispb: str | None = None, skip: int = 0) -> str:
    """A number in the participant's range that the sender has not seen today."""
    profile = scene.stage.profiles.get(ispb or scene.sender)
    own = profile.operation_numbers if profile else None
    numbers = range(own.first, own.last + 1) if own else range(1, FIRST_RETURN_NUMBER)
    seen = {one.get("NumOpSEL") for one in scene.past.messages(scene.sender) if one.get("DtMovto") == str(scene.today)}
    tried = [f"{numbers[(scene.stage.serial + skip + step) % len(numbers)]:06}" for step in range(len(seen) + 1)]
    return next((number for number in tried if number not in seen), tried[0])


def _command(scene: Scene, side: str = "D") -> Fields:
    return {"NumOpSEL": _number(scene), "DtOp": scene.today, "TpDeb_Cred": side}


def _sale(scene: Scene) -> Fields:
    buyer = scene.account(AccountKind.OWN, "CtCes", lambda account: account.owner != scene.sender)
    return _command(scene) | held_bond(scene, scene.sender, "CtCed") | {"CtCes": buyer}


def _return_leg(scene: Scene, trade: Fields) -> Fields:
    """Overnight or, on the eve of the bond's redemption, intraday."""
    tomorrow = calendar.next_business_day(scene.today)
    if trade["DtVenc"] <= tomorrow:
        return {"DtOpRet": scene.today, "PURet": trade["PU"]}
    return {"DtOpRet": tomorrow, "PURet": formats.UNIT_PRICE.write(str(Decimal(trade["PU"]) * _OVERNIGHT))}


def _repo(scene: Scene) -> Fields:
    sale = _sale(scene)
    return sale | _return_leg(scene, sale) | {"TpCompr": "01"}


def _clearing_transfer(scene: Scene) -> Fields:
    deposit = scene.account(AccountKind.CLEARING_DEPOSIT, "CtCes", lambda one: one.depositor in (None, scene.sender))
    return _command(scene) | held_bond(scene, scene.sender, "CtCed") | {"CtCes": deposit, "TpTransfLDL": "03"}


def _trade_of(operation: pb.Operation) -> Fields:
    trade = operation.trade
    security = {"IdentdTitSEL": trade.security.code, "DtVenc": trade.security.maturity}
    return {
        "CtCed": trade.seller_account,
        "CtCes": trade.buyer_account,
        **security,
        "PU": trade.price or None,
        "QtdTit": trade.quantity,
    }


def _terms_of(operation: pb.Operation) -> Fields:
    if operation.HasField("repo"):
        repo = operation.repo
        return {
            "TpCompr": _REPO_TYPES[repo.type],
            "DtOp": repo.date,
            "DtOpRet": repo.return_date,
            "PURet": repo.return_price,
        }
    if operation.HasField("repo_return"):
        back = operation.repo_return
        early = {"NumOpSELRet": back.return_number or None, "DtOpRet": back.return_date or None}
        return {"TpRetCompr": "01", "DtOp": back.date, "DtOpOr": back.original_date, **early}
    return {"TpTransfLDL": "03", "DtOp": operation.outright.date}


def _either_side(terms: str, first_command: Builder) -> Builder:
    def build(scene: Scene) -> Fields:
        alike = (one for one in scene.past.operations(scene.sender) if one.WhichOneof("terms") == terms)
        return next(_second_commands(alike, scene.sender), None) or first_command(scene)

    return build


def _second_commands(operations: Iterable[pb.Operation], sender: str) -> Iterator[Fields]:
    for one in operations:
        side, party = ("C", one.buyer) if one.state == pb.STATE_AWAITING_BUYER else ("D", one.seller)
        if one.state in _AWAITING_A_SIDE and party.participant == sender:
            yield {"NumOpSEL": f"{one.number:06}", "TpDeb_Cred": side} | _trade_of(one) | _terms_of(one)


def _repo_return(scene: Scene) -> Fields:
    """All of the latest repo that the sender bought: under its return number on its day, and early before that."""
    stand_in = {"NumOpSELRet": FIRST_RETURN_NUMBER, "DtOpOr": scene.today, "DtOpRet": scene.today, "QtdTit": QUANTITY}
    stand_in |= {"CtCed": NO_ACCOUNT, "CtCes": NO_ACCOUNT, "PURet": STAND_IN_PRICE}
    lacking = f"{scene.sender} is the buyer in no open repo (SEL1054)"
    repo = scene.first(
        _open_repos(scene), stand_in, lacking, "NumOpSEL DtOpOr CtCed CtCes IdentdTitSEL DtVenc PU QtdTit"
    )
    back = {tag: repo.get(tag) for tag in ("IdentdTitSEL", "DtVenc", "QtdTit", "DtOpOr")} | {"TpRetCompr": "01"}
    back |= {"CtCed": repo["CtCes"], "CtCes": repo["CtCed"], "PU": repo["PURet"]}
    if str(repo["DtOpRet"]) == str(scene.today):
        return _command(scene) | back | {"NumOpSEL": repo["NumOpSELRet"]}
    return _command(scene) | back | {"NumOpSELRet": repo["NumOpSELRet"], "DtOpRet": repo["DtOpRet"]}


def _open_repos(scene: Scene) -> Iterator[Fields]:
    """Selic shows only today's operations, so the terms of an earlier one come from the notice to its buyer."""
    operations = [one for one in scene.past.operations(scene.sender) if one.state not in _ENDED]
    returning = {one.repo_return.return_number or one.number for one in operations if one.HasField("repo_return")}
    terms = {
        (one["DtMovto"], int(one["NumOpSEL"])): dict[str, object](one)
        for one in scene.past.messages(scene.sender, "SEL1611")
        if one["TpDeb_Cred"] == "C"
    }
    for one in operations:
        if one.buyer.participant == scene.sender:
            terms[one.date, one.number] = _trade_of(one) | _terms_of(one)
    for reply in scene.past.messages(scene.sender, "SEL1054R1"):
        if "NumOpSELRet" in reply and int(reply["NumOpSELRet"]) not in returning:
            day = reply["DtMovto"]
            repo = terms.get((day, int(reply["NumOpSEL"])), {})
            if str(repo.get("DtOpRet", "")) >= str(scene.today):
                yield repo | {"NumOpSELRet": reply["NumOpSELRet"], "DtOpOr": repo.get("DtOp") or day}


def _auction(scene: Scene) -> Fields:
    won = (
        {"NumOpSELOr": f"{one.proposal:06}", "IdentdTitSEL": one.security, "DtVenc": one.maturity, "PU": one.price}
        | {"QtdTit": min(QUANTITY, one.quantity)}
        for one in scene.world.rows(AuctionAward)
        if one.winner == scene.sender and one.maturity > scene.today
    )
    stand_in = {"NumOpSELOr": "000001", "PU": STAND_IN_PRICE, "QtdTit": QUANTITY}
    award = scene.first(won, stand_in, f"{scene.sender} has won no auction", "NumOpSELOr IdentdTitSEL DtVenc PU")
    accounts = {"CtCed": scene.account(AccountKind.ISSUER, "CtCed"), "CtCes": scene.own_account("CtCes")}
    return _command(scene, "C") | award | accounts | {"TpLei": "01"}


def _rediscount(scene: Scene) -> Fields:
    """Intraday."""
    central_bank = {"CtCes": scene.account(AccountKind.REDISCOUNT, "CtCes")}
    terms = {"DtOpRet": scene.today, "IndrOpConvr_Recontr": "N"}
    return _command(scene) | held_bond(scene, scene.sender, "CtCed") | central_bank | terms


def _repayment(scene: Scene) -> Fields:
    """Of a sample rediscount, since no reply says what the terms of another were."""
    numbers = (
        reply["NumOpSELRet"]
        for reply in scene.past.messages(scene.sender, "SEL1024R1")
        if reply["NumCtrlRDC"].startswith(SAMPLE_MARK)
        and reply["DtMovto"] == str(scene.today)
        and "NumOpSELRet" in reply
        if all(one.state in _ENDED for one in scene.past.operation(scene.sender, int(reply["NumOpSELRet"])))
    )
    lacking = f"{scene.sender} has no sample rediscount of today to repay (SEL1024)"
    number = scene.first(numbers, str(FIRST_RETURN_NUMBER), lacking, "NumOpSEL")
    taken = _rediscount(scene)
    back = {"NumOpSEL": number, "CtCed": taken["CtCes"], "CtCes": taken["CtCed"], "DtOpOr": scene.today}
    return taken | back | {"TpPgto": "T", "NivelPref": "B"}


def _migration(scene: Scene) -> Fields:
    trade = held_bond(scene, None, "CtCed")
    seller = next((one.owner for one in scene.stage.accounts(AccountKind.OWN) if one.number == trade["CtCed"]), NOBODY)
    numbers = {"NumOpSEL": _number(scene), "NumOpSELOr": _number(scene, seller, skip=FIRST_RETURN_NUMBER // 2)}
    buyer = scene.account(AccountKind.OWN, "CtCes", lambda account: account.owner != seller)
    return trade | _return_leg(scene, trade) | numbers | {"CtCes": buyer, "CodOpSEL": "1054", "DtOpOr": scene.today}


def _operation(scene: Scene, suits: Callable[[pb.Operation], bool], kind: str, tag: str) -> pb.Operation:
    found = filter(suits, scene.past.operations(scene.sender))
    stand_in = pb.Operation(number=1, commands=[pb.Command(side=pb.SIDE_SELLER)])
    return scene.first(found, stand_in, f"{scene.sender} has no {kind} (SEL1052)", tag)


def _cancellation(scene: Scene) -> Fields:
    kind = "command that waits for the other side"
    target = _operation(scene, lambda one: one.state in _AWAITING_A_SIDE and bool(one.commands), kind, "NumOpSELOr")
    side = "D" if target.commands[0].side == pb.SIDE_SELLER else "C"
    return _command(scene, side) | {"NumOpSELOr": f"{target.number:06}"}


def _query(scene: Scene) -> Fields:
    return {"NumOpSEL": f"{_operation(scene, lambda _: True, 'operation of today', 'NumOpSEL').number:06}"}


def _limit(scene: Scene) -> Fields:
    served = (profile.ispb for profile in scene.stage.profiles.values() if profile.settling_bank == scene.sender)
    other = scene.first(served, NOBODY, f"{scene.sender} settles for no other participant", "IFNLiqdant")
    change = {"TpLim": "01", "NumReqLim": scene.stage.serial % 10**6, "TpDeb_Cred": "C", "VlrFinanc": "1000.00"}
    return change | {"IFLiqdant": scene.sender, "IFNLiqdant": other}


BUILDERS: dict[str, Builder] = {
    "SEL1007": _auction,
    "SEL1023": _either_side("clearing_transfer", _clearing_transfer),
    "SEL1024": _rediscount,
    "SEL1026": _repayment,
    "SEL1031": _migration,
    "SEL1032": _migration,
    "SEL1052": _either_side("outright", _sale),
    "SEL1054": _either_side("repo", _repo),
    "SEL1056": _either_side("repo_return", _repo_return),
    "SEL1080": _query,
    "SEL1081": lambda scene: held_bond(scene, scene.sender, "CtCstdia") | {"DtRef": scene.today},
    "SEL1095": _limit,
    "SEL1096": lambda scene: {},
    "SEL1400": _cancellation,
    "STR0013": lambda scene: {},
}
