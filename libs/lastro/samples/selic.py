"""Samples of Selic. A command is the seller's, unless an operation of its kind waits for the sender's side."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.samples.bonds import QUANTITY, STAND_IN_PRICE, held_bond
from lastro.samples.scene import NO_ACCOUNT, NOBODY, SAMPLE_MARK, Builder, Scene
from lastro_market import calendar, formats
from lastro_market.selic import FIRST_RETURN_NUMBER, AccountKind
from lastro_rsfn.layout import Fields
from lastro_world.tables.selic import Account, AuctionAward, Repo

_OVERNIGHT = Decimal("1.0005")
_REPO_TYPES = {pb.REPO_TYPE_FIXED_PRICE: "01", pb.REPO_TYPE_FREE_MOVEMENT: "03", pb.REPO_TYPE_RETURN_IN_CLEARING: "05"}
_INTERIM_INCOME = ("1060", "1010")  # CodOpSEL of a coupon and an amortisation
_AWAITING_A_SIDE = (pb.STATE_AWAITING_BUYER, pb.STATE_AWAITING_SELLER)
_ENDED = (pb.STATE_NO_RESERVES, pb.STATE_NO_LIMIT, pb.STATE_EXPIRED, pb.STATE_CANCELLED)


def _number(scene: Scene, ispb: str | None = None, skip: int = 0) -> str:
    """A number in the participant's range, or else in nobody's, that the sender has not seen today."""
    profile = scene.stage.profiles.get(ispb or scene.sender)
    own = profile.operation_numbers if profile else None
    numbers = range(own.first, own.last + 1) if own else range(1, FIRST_RETURN_NUMBER)
    seen = {one.get("NumOpSEL") for one in scene.past.messages(scene.sender) if one.get("DtMovto") == str(scene.today)}
    taken = [] if own else [one.operation_numbers for one in scene.stage.profiles.values() if one.operation_numbers]
    tried = (numbers[(scene.stage.serial + skip + step) % len(numbers)] for step in range(len(numbers)))
    free = (n for n in tried if f"{n:06}" not in seen and not any(one.first <= n <= one.last for one in taken))
    return f"{next(free, numbers[0]):06}"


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
    if operation.HasField("free_transfer"):
        return {"TpTransf": operation.free_transfer.type}
    if operation.HasField("pass_on"):
        return {"TpRepFinanc": operation.pass_on.type, "NumOpSELOr": operation.pass_on.return_number}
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
    own = {account.number for account in scene.world.rows(Account) if account.owner == scene.sender}
    for row in scene.world.rows(Repo):
        if row.buyer in own and row.returns >= scene.today and row.number not in returning:
            trade = {"CtCed": row.seller, "CtCes": row.buyer, "IdentdTitSEL": row.security, "DtVenc": row.maturity}
            leg = {"NumOpSELRet": row.number, "DtOpOr": row.date, "DtOpRet": row.returns, "PURet": row.return_price}
            yield trade | leg | {"QtdTit": row.quantity}


def _pass_on(scene: Scene) -> Fields:
    """The latest coupon or amortisation that the sender was paid during a repo that it bought."""
    passed = {one.pass_on.return_number for one in scene.past.operations(scene.sender) if one.state not in _ENDED}
    paid = [one for one in scene.past.messages(scene.sender, "SEL1611") if one["CodOpSEL"] in _INTERIM_INCOME]
    owed = (
        {tag: repo.get(tag) for tag in ("CtCed", "CtCes", "IdentdTitSEL", "DtVenc", "QtdTit")}
        | {"NumOpSELOr": repo["NumOpSELRet"], "PU": income["PU"]}
        for repo in _open_repos(scene)
        for income in paid
        if int(repo["NumOpSELRet"]) not in passed and str(repo["DtOpOr"]) < income["DtMovto"]
        if all(str(repo[tag]) == income[tag] for tag in ("IdentdTitSEL", "DtVenc"))
    )
    stand_in = {"NumOpSELOr": FIRST_RETURN_NUMBER, "CtCed": NO_ACCOUNT, "CtCes": NO_ACCOUNT}
    stand_in |= {"PU": STAND_IN_PRICE, "QtdTit": QUANTITY}
    lacking = f"{scene.sender} is the buyer in no open repo (SEL1054) over a coupon's day"
    claim = scene.first(owed, stand_in, lacking, "NumOpSELOr CtCed CtCes IdentdTitSEL DtVenc PU QtdTit")
    seller = next((one.owner for one in scene.world.rows(Account) if one.number == claim["CtCed"]), None)
    return claim | {"NumOpSEL": _number(scene, seller), "TpDeb_Cred": "C", "TpRepFinanc": "01"}


def _auction(scene: Scene) -> Fields:
    won = (
        {"NumOpSELOr": f"{one.proposal:06}", "IdentdTitSEL": one.security, "DtVenc": one.maturity, "PU": one.price}
        | {"QtdTit": min(QUANTITY, one.quantity), "DtOpRet": one.returns, "PURet": one.return_price}
        | {"TpDeb_Cred": "D" if one.winner_sells else "C"}
        for one in scene.world.rows(AuctionAward)
        if one.winner == scene.sender and one.maturity > scene.today
        if not one.returns or one.returns >= scene.today
    )
    stand_in = {"NumOpSELOr": "000001", "PU": STAND_IN_PRICE, "QtdTit": QUANTITY}
    award = scene.first(won, stand_in, f"{scene.sender} has won no auction", "NumOpSELOr IdentdTitSEL DtVenc PU")
    if award.get("DtOpRet"):  # the central bank's repo, between the accounts that Selic takes by default
        return _command(scene) | award | {"TpLei": "02"}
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


def _limits(scene: Scene) -> Fields:
    profile = scene.stage.profiles.get(scene.sender)
    return {"IFNLiqdant" if profile and profile.settling_bank else "IFLiqdant": scene.sender}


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
    "SEL1063": _either_side("free_transfer", lambda scene: _sale(scene) | {"TpTransf": "01"}),
    "SEL1066": _either_side("pass_on", _pass_on),
    "SEL1080": _query,
    "SEL1081": lambda scene: held_bond(scene, scene.sender, "CtCstdia") | {"DtRef": scene.today},
    "SEL1095": _limit,
    "SEL1096": _limits,
    "SEL1400": _cancellation,
    "STR0013": lambda scene: {},
    "STR0014": lambda scene: {"TpRet": "M"},
}
