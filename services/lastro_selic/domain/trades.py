"""The rules that every trade follows, and which accounts may face each other."""

import datetime
from collections.abc import Iterator
from dataclasses import fields
from decimal import Decimal
from typing import Any

from lastro_market import calendar, money
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, Rule, Violation, violation
from lastro_market.selic import LARGEST_QUANTITY
from lastro_market.selic import AccountKind as Kind
from lastro_selic.domain import orders
from lastro_selic.domain.market import Account, Market
from lastro_selic.domain.operation import FreeTransfer, PassOn, RepoReturn, SecurityId, Trade

LARGEST_AMOUNT = Decimal("999999999999999.99")

CUSTODY_KINDS = (Kind.OWN, Kind.CLIENT1, Kind.CLIENT2, Kind.SPECIAL_CLIENT, Kind.SPECIFIC_CLIENT)
_FACE_ANY_OWN = (Kind.OWN, Kind.SPECIAL_CLIENT, Kind.SPECIFIC_CLIENT, Kind.INTERMEDIATION, Kind.CLEARING_EQUITY)
_CLEARING_PAIRS = (
    {Kind.OWN, Kind.CLEARING_DEPOSIT},
    {Kind.CLEARING_DEPOSIT, Kind.CLEARING_SETTLEMENT},
    {Kind.CLEARING_SETTLEMENT, Kind.CLEARING_EQUITY},
)


def trade_of(order: orders.Trade, market: Market, today: datetime.date, terms: object = None) -> Trade:
    seller = account_in(market, order.seller_account, "trade.seller_account")
    buyer = account_in(market, order.buyer_account, "trade.buyer_account")
    if seller == buyer:
        raise Refusal(SelicReason.ACCOUNT_PAIR, "trade.buyer_account", "it is the seller's account too")
    if isinstance(terms, PassOn):  # no securities move, so they may have been redeemed since
        security = market.security(order.security, "trade.security")
    else:
        security = market.outstanding(order.security, "trade.security", today)
    check_quantity(order.quantity, "trade.quantity")
    if isinstance(terms, FreeTransfer):
        if order.price or order.amount:
            raise Refusal(Fault.BAD_CONTENT, "trade.price" if order.price else "trade.amount", "the transfer is free")
        return Trade(seller.number, buyer.number, security.id, money.ZERO, order.quantity, money.ZERO)
    if order.price is None:
        raise Refusal(Fault.MISSING_FIELD, "trade.price")
    check_positive(order.price, "trade.price")
    averaged = Kind.CLIENT1 in (seller.kind, buyer.kind)
    if averaged and isinstance(terms, RepoReturn):  # `returns` holds it to what was agreed
        amount = _stated(order.amount, "trade.amount")
    else:
        amount = amount_of(order.price, order.quantity, order.amount, "trade.amount", averaged=averaged)
    return Trade(seller.number, buyer.number, security.id, order.price, order.quantity, amount)


def value_of(price: Decimal, quantity: int) -> Decimal:
    return money.truncate(money.multiply(price, quantity))


def amount_of(price: Decimal, quantity: int, given: Decimal | None, field: str, *, averaged: bool) -> Decimal:
    """Price times quantity, except for a client 1 total, whose price is an average (SEL1054 manual 6, note 5).

    Each client's amount was rounded to cents by itself, and there may be as many clients as units.
    """
    amount = value_of(price, quantity)
    if averaged:
        if abs((total := _stated(given, field)) - amount) > money.CENT * quantity:
            raise Refusal(SelicReason.WRONG_AMOUNT, field, "a total may differ by a cent a unit", expected=amount)
        return total
    if given not in (None, amount):
        raise Refusal(SelicReason.WRONG_AMOUNT, field, expected=amount)
    if amount > LARGEST_AMOUNT:
        raise Refusal(Fault.BAD_LENGTH, field, "price times quantity has more than 15 digits before the point")
    return amount


def check_positive(value: Decimal | int, field: str) -> None:
    if value <= 0:
        raise Refusal(SelicReason.NOT_POSITIVE, field)


def check_quantity(quantity: int, field: str) -> None:
    check_positive(quantity, field)
    if quantity > LARGEST_QUANTITY:
        raise Refusal(Fault.BAD_LENGTH, field, f"expected up to {len(str(LARGEST_QUANTITY))} digits")


def check_business_day(day: datetime.date, field: str) -> None:
    if not calendar.is_business_day(day):
        raise Refusal(SelicReason.NOT_A_BUSINESS_DAY, field)


def not_after_today(day: datetime.date | None, today: datetime.date, field: str) -> datetime.date:
    if day and day > today:
        raise Refusal(SelicReason.FUTURE_DATE, field, business_day=today)
    return day or today


def trade_date(day: datetime.date | None, today: datetime.date, field: str) -> datetime.date:
    """Today, or the earlier business day on which it should have been entered (SEL1054 manual 5.2)."""
    day = not_after_today(day, today, field)
    check_business_day(day, field)
    return day


def check_market_pair(seller: Account, buyer: Account) -> None:
    """One side of a sale is an own account, and the other's kind decides whose (SEL1054 manual 6)."""
    own, other = (seller, buyer) if seller.kind is Kind.OWN else (buyer, seller)
    same_owner = own.owner == other.owner
    suits = other.kind in _FACE_ANY_OWN or other.kind is (Kind.CLIENT1 if same_owner else Kind.CLIENT2)
    _require_pair(own.kind is Kind.OWN and suits, seller, buyer, blame=other)


def check_repo_pair(seller: Account, buyer: Account, market: Market) -> None:
    """In a repo, a finance or leasing company also faces only own accounts (SEL1054 manual 6, note 2)."""
    check_market_pair(seller, buyer)
    for account, facing, field in ((seller, buyer, "trade.buyer_account"), (buyer, seller, "trade.seller_account")):
        if market.participants[account.owner].is_finance_or_leasing and facing.kind is not Kind.OWN:
            raise Refusal(SelicReason.NEEDS_OWN_COUNTERPARTY, field)


def check_clearing_pair(seller: Account, buyer: Account) -> None:
    """Three pairs, each way (SEL1023 manual 3). A deposit account takes only its own depositor's securities."""
    if Kind.OWN in (seller.kind, buyer.kind):
        related = seller.serves(buyer.owner) and buyer.serves(seller.owner)
    else:
        related = seller.owner == buyer.owner
    known_seller = any(seller.kind in pair for pair in _CLEARING_PAIRS)
    allowed = related and {seller.kind, buyer.kind} in _CLEARING_PAIRS
    _require_pair(allowed, seller, buyer, blame=buyer if known_seller else seller)


def check_custody_pair(seller: Account, buyer: Account) -> None:
    """A free transfer is between the ordinary accounts of participants and their clients."""
    ordinary = seller.kind in CUSTODY_KINDS
    _require_pair(ordinary and buyer.kind in CUSTODY_KINDS, seller, buyer, blame=buyer if ordinary else seller)


def check_auction_pair(seller: Account, buyer: Account, market: Market, *, winner_sells: bool) -> None:
    """From the issuer or the central bank to an own account (SEL1023 manual 3.1.1), or from one to the central bank."""
    offering, winning = (buyer, seller) if winner_sells else (seller, buyer)
    central_banks = offering.kind is Kind.OWN and offering.owner == market.central_bank
    offers = central_banks or (offering.kind is Kind.ISSUER and not winner_sells)
    _require_pair(offers and winning.kind is Kind.OWN, seller, buyer, blame=winning if offers else offering)


def check_rediscount_pair(seller: Account, buyer: Account) -> None:
    """From an own account to the central bank's rediscount account (SEL1023 manual 3.1.3)."""
    own = seller.kind is Kind.OWN
    _require_pair(own and buyer.kind is Kind.REDISCOUNT, seller, buyer, blame=buyer if own else seller)


def differences(reason: Rule, parent: str, given: Any, expected: Any, *names: str) -> Iterator[Violation]:
    """A violation for each named field, or each field of all, in which two values of one dataclass differ."""
    for name in names or [field.name for field in fields(given)]:
        one, other = getattr(given, name), getattr(expected, name)
        if isinstance(one, SecurityId):
            yield from differences(reason, f"{parent}.{name}", one, other, "code", "maturity")
        elif one != other:
            yield violation(reason, f"{parent}.{name}")


def account_in(market: Market, number: str | None, field: str) -> Account:
    if number is None:
        raise Refusal(Fault.MISSING_FIELD, field)
    return market.account(number, field)


def _stated(total: Decimal | None, field: str) -> Decimal:
    if total is None:
        raise Refusal(Fault.MISSING_FIELD, field, "a client 1 total must state it")
    check_positive(total, field)
    return money.truncate(total)


def _require_pair(allowed: bool, seller: Account, buyer: Account, blame: Account) -> None:
    if not allowed:
        field = "trade.seller_account" if blame is seller else "trade.buyer_account"
        raise Refusal(SelicReason.ACCOUNT_PAIR, field, seller=seller.kind, buyer=buyer.kind)
