"""Deposits, withdrawals and the specification of their origin (items 7 and 8, annex VI)."""

from decimal import Decimal

from lastro_guarantees.domain.admission import require_past
from lastro_guarantees.domain.arithmetic import exactly, require_positive, sign, total
from lastro_guarantees.domain.holdings import MONEY, Asset, AssetType, Collateral, Holding, Split
from lastro_guarantees.domain.lines import Account, Flow, Postings, Row, TaxCase
from lastro_guarantees.domain.orders import Deposit, Specification, Valuation, Withdrawal
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal
from lastro_market.values import replace

_DIVISIBLE = (*MONEY, AssetType.GOLD)
_DATED = (AssetType.GOLD, AssetType.PRIVATE_BOND)  # their origin follows from when they were bought


@exactly()
def deposit(postings: Postings, collateral: Collateral, order: Deposit) -> Collateral:
    """Cash of unknown origin is debited to the CCD until the broker says otherwise (item 7). No CPMF is due.

    A bond's price is that of its acquisition, which does not revalue those that are deposited already (annex VI).
    """
    split, holding = origin_of(postings, order), collateral.holding(order.asset)
    _require_unmatured(postings, order.asset)
    if order.asset.asset_type in MONEY:
        flow = Flow.MARGIN_DEPOSIT if order.asset.asset_type is AssetType.CASH else Flow.MINI_DEPOSIT
        post_cash(postings, flow, -split)
    elif order.price is None:
        if not holding.quantity:
            raise Refusal(Fault.MISSING_FIELD, "price", "a first deposit needs the value of a unit")
    elif order.price != holding.price and not (order.asset.asset_type is AssetType.PRIVATE_BOND and holding.quantity):
        holding = replace(holding, price=order.price)
    holding = holding.plus(split, postings.day)
    if order.asset.asset_type is AssetType.PRIVATE_BOND and holding.ccd and holding.cci:
        raise Refusal(BmfReason.WRONG_ORIGIN, "acquired_on", "a private bond belongs to one account only")
    return collateral.with_holding(holding)


def origin_of(postings: Postings, order: Deposit) -> Split:
    """Gold and private bonds belong to the CCD if bought before the CCI existed. For the rest the broker says.

    A private bond of which the broker says nothing belongs to the CCD (item 9(b)).
    """
    asset_type = order.asset.asset_type
    split = _split(postings, order.asset, order.quantity, order.ccd, order.cci)
    require_past(postings.day, acquired_on=order.acquired_on)
    if asset_type in MONEY and order.price is not None:
        raise Refusal(Fault.BAD_CONTENT, "price", "cash has none: its quantity is in reais")
    if order.acquired_on and asset_type in _DATED and postings.has_cci:
        account = Account.CCD if order.acquired_on < postings.law.cci_from else Account.CCI
        _forbid_other(account, order.ccd, order.cci, "the date of its purchase decides")
        return _all_in(account, order.quantity)
    if sole := _sole_account(postings, order.asset):
        return _all_in(sole, order.quantity)
    never_waits = asset_type in (AssetType.MINI_CASH, AssetType.PRIVATE_BOND)
    return Split(split.ccd + split.unspecified, split.cci) if never_waits else split


@exactly()
def withdraw(postings: Postings, collateral: Collateral, order: Withdrawal, mini_margin: Split) -> Collateral:
    """Cash returns to the account that it came from (item 7). Leaving a minis' account in the CCD is taxed (item 8)."""
    holding, asset_type = held(collateral, order.asset), order.asset.asset_type
    split = share_of(postings, holding, order)
    holding = holding.plus(-split, postings.day)
    collateral = collateral.with_holding(holding)
    if asset_type is AssetType.MINI_CASH:
        if (split.ccd and holding.ccd < mini_margin.ccd) or (split.cci and holding.cci < mini_margin.cci):
            raise Refusal(BmfReason.MARGIN_UNCOVERED, "quantity", ccd=mini_margin.ccd, cci=mini_margin.cci)
        post_cash(postings, Flow.MINI_WITHDRAWAL, split)
        postings.withhold(TaxCase.MINI_WITHDRAWAL, split.ccd)
    elif collateral.surplus < 0:
        raise Refusal(BmfReason.MARGIN_UNCOVERED, "quantity", short_by=-collateral.surplus)
    elif asset_type is AssetType.CASH:
        post_cash(postings, Flow.MARGIN_RETURN, split)
    return collateral


def share_of(postings: Postings, holding: Holding, order: Withdrawal) -> Split:
    """What a withdrawal takes from each balance.

    Without parts it takes the unspecified balance, then the CCD's, then the CCI's. Only federal bonds wait for the
    broker instead, since the messages that move them have no tag for the account (annex VI).
    """
    split = _split(postings, order.asset, order.quantity, order.ccd, order.cci)
    ccd, cci = max(holding.ccd, ZERO), max(holding.cci, ZERO)  # a minis' account may be overdrawn
    for field, wanted, there in (
        ("ccd", split.ccd, ccd),
        ("cci", split.cci, cci),
        ("quantity", split.quantity, ccd + cci + holding.unspecified),
    ):
        if wanted > there:
            raise Refusal(BmfReason.EXCEEDS_COLLATERAL, field, deposited=there)
    if order.asset.asset_type is AssetType.FEDERAL_BOND and not _sole_account(postings, order.asset):
        return split
    of_waiting = min(split.unspecified, max(holding.unspecified, ZERO))
    of_ccd = min(split.unspecified - of_waiting, ccd - split.ccd)
    return Split(split.ccd + of_ccd, split.cci + split.unspecified - of_waiting - of_ccd, of_waiting)


@exactly()
def specify(postings: Postings, collateral: Collateral, order: Specification) -> Collateral:
    """Say where an unspecified balance came from or, after a withdrawal, where it left (annex VI).

    If both wait and the broker names neither, it is the one of that very quantity, or else the older that has enough.
    """
    holding, quantity = held(collateral, order.asset), order.ccd + order.cci
    require_positive(ccd=quantity)
    _split(postings, order.asset, quantity, order.ccd, order.cci)
    sides = [order.direction.value] if order.direction else [sign(one.quantity) for one in holding.waiting]
    waiting = {side: total(abs(one.quantity) for one in holding.waiting if one.quantity * side > 0) for side in sides}
    if not (enough := [side for side in sides if quantity <= waiting[side]]):
        most = max(waiting.values(), default=ZERO)
        raise Refusal(BmfReason.EXCEEDS_UNSPECIFIED, "cci" if order.cci else "ccd", unspecified=most)
    side = next((side for side in enough if quantity == waiting[side]), enough[0])
    late = holding.waiting[0].since < postings.day
    after = holding.plus(Split(side * order.ccd, side * order.cci, -side * quantity), postings.day)
    if after.ccd < 0 or after.cci < 0:
        raise Refusal(BmfReason.EXCEEDS_COLLATERAL, "ccd" if after.ccd < 0 else "cci", ccd=holding.ccd, cci=holding.cci)
    if order.asset.asset_type is AssetType.CASH:
        post_cash(postings, Flow.MARGIN_SPECIFIED, Split(order.cci, -order.cci), late=late)
    return collateral.with_holding(after)


def revalue(postings: Postings, collateral: Collateral, order: Valuation) -> Collateral:
    if order.asset.asset_type in MONEY:
        raise Refusal(BmfReason.WRONG_ASSET, "asset.asset_type", "cash has no price")
    _require_unmatured(postings, order.asset)
    return collateral.with_holding(replace(held(collateral, order.asset), price=order.price))


def mature(postings: Postings, collateral: Collateral) -> Collateral:
    """From its maturity a private bond covers nothing. What it pays does, once the broker reports that (item 9)."""
    for holding in collateral.holdings:
        if holding.is_counting_down and _has_matured(postings, holding.asset):
            collateral = collateral.with_holding(replace(holding, price=ZERO))
    return collateral


def held(collateral: Collateral, asset: Asset) -> Holding:
    if (holding := collateral.holding(asset)) not in collateral.holdings:
        raise Refusal(BmfReason.NOT_HELD, "asset.code" if asset.code else "asset.asset_type")
    return holding


def post_cash(postings: Postings, flow: Flow, cash: Split, code: str = "", *, late: bool = False) -> None:
    postings.post(flow, Row.CCD_CASH_MARGIN, cash.ccd + cash.unspecified, series=code, late=late)
    postings.post(flow, Row.CCI_CASH_MARGIN, cash.cci, series=code, late=late)


def _has_matured(postings: Postings, asset: Asset) -> bool:
    return asset.asset_type is AssetType.PRIVATE_BOND and bool(asset.maturity and asset.maturity <= postings.day)


def _require_unmatured(postings: Postings, asset: Asset) -> None:
    if _has_matured(postings, asset):
        raise Refusal(BmfReason.MATURED, "asset.maturity")


def _split(postings: Postings, asset: Asset, quantity: Decimal, ccd: Decimal, cci: Decimal) -> Split:
    if asset.asset_type in MONEY and (asset.code or asset.maturity):
        raise Refusal(Fault.BAD_CONTENT, "asset.code" if asset.code else "asset.maturity", "cash has none")
    if asset.asset_type not in MONEY and not asset.code:
        raise Refusal(Fault.MISSING_FIELD, "asset.code")
    require_positive(quantity=quantity)
    for field, count in (("quantity", quantity), ("ccd", ccd), ("cci", cci)):
        if count % 1 and asset.asset_type not in _DIVISIBLE:
            raise Refusal(Fault.BAD_CONTENT, field, "shares and bonds come in whole units")
    if ccd + cci > quantity:
        raise Refusal(BmfReason.BAD_SPLIT, "quantity")
    if sole := _sole_account(postings, asset):
        _forbid_other(sole, ccd, cci, f"this client has only the {sole.name} for it")
    return Split(ccd, cci, quantity - ccd - cci)


def _sole_account(postings: Postings, asset: Asset) -> Account | None:
    """The account of a client who has no choice. The first model of minis' account takes only the CCD (item 8(a)).

    Not even a second account makes a private bond the CCI's.
    """
    if postings.only_cci:
        return None if asset.asset_type is AssetType.PRIVATE_BOND else Account.CCI
    first_model = asset.asset_type is AssetType.MINI_CASH and postings.client.mini_model == 1
    return Account.CCD if first_model or not postings.has_cci else None


def _forbid_other(account: Account, ccd: Decimal, cci: Decimal, why: str) -> None:
    field, part = ("cci", cci) if account is Account.CCD else ("ccd", ccd)
    if part:
        raise Refusal(BmfReason.WRONG_ORIGIN, field, why)


def _all_in(account: Account, quantity: Decimal) -> Split:
    return Split(ccd=quantity) if account is Account.CCD else Split(cci=quantity)
