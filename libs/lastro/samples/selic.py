"""Samples of Selic. A command is the seller's, unless an operation of its kind waits for the sender's side."""

from collections.abc import Iterable
from decimal import Decimal

from lastro.answers.selic import LETTERS, trade_fields
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.samples.bonds import QUANTITY, STAND_IN_PRICE, held_bond
from lastro.samples.scene import NO_ACCOUNT, NOBODY, Builder, Scene
from lastro_market import calendar, formats
from lastro_market.selic import FIRST_RETURN_NUMBER, LAST_NUMBER, AccountKind
from lastro_rsfn.layout import Fields
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account, AuctionAward, Repo

_OVERNIGHT = Decimal("1.0005")
_NO_TRADE = pb.Trade(seller_account=NO_ACCOUNT, buyer_account=NO_ACCOUNT, price=STAND_IN_PRICE, quantity=QUANTITY)
_TRADE_TAGS = "CtCed CtCes IdentdTitSEL DtVenc PU QtdTit"
_AWAITING_A_SIDE = (pb.STATE_AWAITING_BUYER, pb.STATE_AWAITING_SELLER)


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


def _either_side(first_command: Builder) -> Builder:
    def build(scene: Scene) -> Fields:
        if not (awaited := scene.awaited()):
            return first_command(scene)
        # Selic's times are to the second.
        latest = (one for one in awaited if one.since == awaited[0].since)
        return dict(min(latest, key=lambda one: scene.past.age_of(scene.sender, one.about[0][1])).fields)

    return build


def _owner(scene: Scene, account: str) -> str | None:
    return next((one.owner for one in scene.world.rows(Account) if one.number == account), None)


def _commitments(scene: Scene, *, rediscounts: bool) -> list[pb.Commitment]:
    """The one that the user chose by its return number, or else all that are open."""
    chosen = scene.stage.given("NumOpSELRet", "NumOpSEL")
    known = scene.past.outstanding(scene.sender).commitments if scene.past.is_known else _in_the_world(scene)
    return [
        one for one in known if one.rediscount == rediscounts and (chosen < FIRST_RETURN_NUMBER or one.number == chosen)
    ]


def _in_the_world(scene: Scene) -> Iterable[pb.Commitment]:
    for row in scene.world.rows(Repo):
        trade = pb.Trade(seller_account=row.buyer, buyer_account=row.seller, quantity=row.quantity)
        trade.price, trade.security.code, trade.security.maturity = (
            str(row.return_price),
            row.security,
            str(row.maturity),
        )
        yield pb.Commitment(number=row.number, original_date=str(row.date), return_date=str(row.returns), trade=trade)


def _repo_return(scene: Scene) -> Fields:
    """What is left of the latest repo that the sender bought or, since an automatic buyer starts nothing, sold to one.

    It goes under its return number on its day, and early before.
    """
    today, repos = str(scene.today), _commitments(scene, rediscounts=False)
    is_chosen = scene.stage.given("NumOpSELRet", "NumOpSEL") >= FIRST_RETURN_NUMBER
    buyers = [scene.sender, *(one.ispb for one in scene.world.rows(Participant) if one.automatic)]
    bought = (one for buyer in buyers for one in repos if _owner(scene, one.trade.seller_account) == buyer)
    stand_in = pb.Commitment(number=FIRST_RETURN_NUMBER, original_date=today, return_date=today, trade=_NO_TRADE)
    lacking, tags = f"{scene.sender} is the buyer in no open repo (SEL1054)", f"NumOpSEL DtOpOr {_TRADE_TAGS}"
    found = (one for one in (repos if is_chosen else bought) if one.return_date >= today)
    repo = scene.first(found, stand_in, lacking, tags)
    seller = _owner(scene, repo.trade.seller_account)
    side = "C" if _owner(scene, repo.trade.buyer_account) == scene.sender != seller else "D"
    back = _command(scene, side) | trade_fields(repo.trade) | {"TpRetCompr": "01", "DtOpOr": repo.original_date}
    if repo.return_date == today and not scene.stage.given("NumOpSELRet"):
        return back | {"NumOpSEL": repo.number}
    return back | {"NumOpSEL": _number(scene, seller), "NumOpSELRet": repo.number, "DtOpRet": repo.return_date}


def _pass_on(scene: Scene) -> Fields:
    """The latest coupon or amortisation that the sender was paid during a repo that it bought."""
    chosen, claims = scene.stage.given("NumOpSELOr"), scene.past.outstanding(scene.sender).claims
    owed = (
        one for one in claims if _owner(scene, one.trade.buyer_account) == scene.sender and chosen in (0, one.number)
    )
    lacking = f"{scene.sender} is the buyer in no open repo (SEL1054) over a coupon's day"
    claim = scene.first(
        owed, pb.Claim(number=FIRST_RETURN_NUMBER, trade=_NO_TRADE), lacking, f"NumOpSELOr {_TRADE_TAGS}"
    )
    numbers = {"NumOpSEL": _number(scene, _owner(scene, claim.trade.seller_account)), "NumOpSELOr": claim.number}
    return trade_fields(claim.trade) | numbers | {"TpDeb_Cred": "C", "TpRepFinanc": "01"}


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
    """Of all that is left of the sender's latest rediscount."""
    owed = (
        trade_fields(one.trade) | {"NumOpSEL": one.number, "DtOpOr": one.original_date, "DtOpRet": one.return_date}
        for one in _commitments(scene, rediscounts=True)
        if _owner(scene, one.trade.buyer_account) == scene.sender
    )
    if not (fields := scene.first(owed, {}, f"{scene.sender} has no rediscount to repay (SEL1024)", "NumOpSEL")):
        taken = _rediscount(scene)
        back = {"NumOpSEL": FIRST_RETURN_NUMBER, "CtCed": taken["CtCes"], "CtCes": taken["CtCed"]}
        fields = taken | back | {"DtOpOr": scene.today}
    return fields | {"TpPgto": "T", "NivelPref": "B", "IndrOpConvr_Recontr": "N"}


def _migration(scene: Scene) -> Fields:
    trade = held_bond(scene, None, "CtCed")
    seller = next((one.owner for one in scene.stage.accounts(AccountKind.OWN) if one.number == trade["CtCed"]), NOBODY)
    numbers = {"NumOpSEL": _number(scene), "NumOpSELOr": _number(scene, seller, skip=FIRST_RETURN_NUMBER // 2)}
    buyer = scene.account(AccountKind.OWN, "CtCes", lambda account: account.owner != seller)
    return trade | _return_leg(scene, trade) | numbers | {"CtCes": buyer, "CodOpSEL": "1054", "DtOpOr": scene.today}


def _cancellation(scene: Scene) -> Fields:
    chosen, own = scene.stage.given("NumOpSELOr"), scene.past.outstanding(scene.sender).operations
    waiting = (one for one in own if (one.number == chosen if chosen else one.state in _AWAITING_A_SIDE))
    stand_in = pb.Operation(number=1, commands=[pb.Command(side=pb.SIDE_SELLER)])
    lacking = f"{scene.sender} has no command that waits for the other side (SEL1052)"
    latest = sorted(waiting, key=lambda one: scene.past.age_of(scene.sender, one.number))
    target = scene.first(latest, stand_in, lacking, "NumOpSELOr")
    return _command(scene, LETTERS[target.commands[0].side]) | {"NumOpSELOr": f"{target.number:06}"}


def _query(scene: Scene) -> Fields:
    chosen = min(scene.stage.given("NumOpSEL"), LAST_NUMBER)
    found = scene.past.operation(scene.sender, chosen) if chosen else scene.past.operations(scene.sender)
    lacking = f"{scene.sender} has no operation of today (SEL1052)"
    return {"NumOpSEL": f"{scene.first(found, pb.Operation(number=1), lacking, 'NumOpSEL').number:06}"}


def _limit(scene: Scene) -> Fields:
    served = (profile.ispb for profile in scene.stage.profiles.values() if profile.settling_bank == scene.sender)
    other = scene.first(served, NOBODY, f"{scene.sender} settles for no other participant", "IFNLiqdant")
    change = {"TpLim": "01", "NumReqLim": scene.stage.serial % 10**6, "TpDeb_Cred": "C", "VlrFinanc": "1000.00"}
    return change | {"IFLiqdant": scene.sender, "IFNLiqdant": other}


def _limits(scene: Scene) -> Fields:
    profile = scene.stage.profiles.get(scene.sender)
    return {"IFNLiqdant" if profile and profile.settling_bank else "IFLiqdant": scene.sender}


# How each message that takes two commands begins.
WITH_TWO_SIDES: dict[str, Builder] = {
    "SEL1023": _clearing_transfer,
    "SEL1052": _sale,
    "SEL1054": _repo,
    "SEL1056": _repo_return,
    "SEL1063": lambda scene: _sale(scene) | {"TpTransf": "01"},
    "SEL1066": _pass_on,
}
BUILDERS: dict[str, Builder] = {
    **{code: _either_side(first_command) for code, first_command in WITH_TWO_SIDES.items()},
    "SEL1007": _auction,
    "SEL1024": _rediscount,
    "SEL1026": _repayment,
    "SEL1031": _migration,
    "SEL1032": _migration,
    "SEL1400": _cancellation,
    "SEL1080": _query,
    "SEL1081": lambda scene: held_bond(scene, scene.sender, "CtCstdia") | {"DtRef": scene.today},
    "SEL1095": _limit,
    "SEL1096": _limits,
    "STR0013": lambda scene: {},
    "STR0014": lambda scene: {"TpRet": "M"},
}
