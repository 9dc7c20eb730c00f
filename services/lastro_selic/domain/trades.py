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
from lastro_selic.domain.operation import SecurityId, Trade

LARGEST_AMOUNT = Decimal("999999999999999.99")

_FACE_ANY_OWN = (Kind.OWN, Kind.SPECIAL_CLIENT, Kind.SPECIFIC_CLIENT, Kind.INTERMEDIATION, Kind.CLEARING_EQUITY)
_CLEARING_PAIRS = (
    {Kind.OWN, Kind.CLEARING_DEPOSIT},
    {Kind.CLEARING_DEPOSIT, Kind.CLEARING_SETTLEMENT},
    {Kind.CLEARING_SETTLEMENT, Kind.CLEARING_EQUITY},
)


def trade_of(order: orders.Trade, market: Market, today: datetime.date) -> Trade:
    seller = _account(market, order.seller_account, "trade.seller_account")
    buyer = _account(market, order.buyer_account, "trade.buyer_account")
    if seller == buyer:
        raise Refusal(SelicReason.ACCOUNT_PAIR, "trade.buyer_account", "it is the seller's account too")
    security = market.outstanding(order.security, "trade.security", today)
    check_quantity(order.quantity, "trade.quantity")
    check_positive(order.price, "trade.price")
    averaged = Kind.CLIENT1 in (seller.kind, buyer.kind)
    amount = amount_of(order.price, order.quantity, order.amount, "trade.amount", averaged=averaged)
    return Trade(seller.number, buyer.number, security.id, order.price, order.quantity, amount)


def value_of(price: Decimal, quantity: int) -> Decimal:
    return money.truncate(money.multiply(price, quantity))


def amount_of(price: Decimal, quantity: int, given: Decimal | None, field: str, *, averaged: bool) -> Decimal:
    """Price times quantity, except for a client 1 total, whose price is an average (SEL1054 manual 6, note 5)."""
    if averaged:
        if given is None:
            raise Refusal(Fault.MISSING_FIELD, field, "a client 1 total must state it")
        check_positive(given, field)
        return money.truncate(given)
    amount = value_of(price, quantity)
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
        raise Refusal(Fault.BAD_LENGTH, field, "expected up to 15 digits")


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


def check_auction_pair(seller: Account, buyer: Account, market: Market) -> None:
    """From the issuer or the central bank to an own account (SEL1023 manual 3.1.1)."""
    offers = seller.kind is Kind.ISSUER or (seller.kind is Kind.OWN and seller.owner == market.central_bank)
    _require_pair(offers and buyer.kind is Kind.OWN, seller, buyer, blame=buyer if offers else seller)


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


def _account(market: Market, number: str | None, field: str) -> Account:
    if number is None:
        raise Refusal(Fault.MISSING_FIELD, field)
    return market.account(number, field)


def _require_pair(allowed: bool, seller: Account, buyer: Account, blame: Account) -> None:
    if not allowed:
        field = "trade.seller_account" if blame is seller else "trade.buyer_account"
        raise Refusal(SelicReason.ACCOUNT_PAIR, field, seller=seller.kind, buyer=buyer.kind)
