"""The dates and prices of a repo or a rediscount."""

import datetime

from lastro_market import calendar
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, within
from lastro_market.selic import AccountKind
from lastro_selic.domain import orders, trades
from lastro_selic.domain.market import Market, Security
from lastro_selic.domain.operation import Rediscount, Repo, RepoType, Side, Trade


def repo_of(order: orders.Repo, trade: Trade, market: Market, today: datetime.date, *, migrates: bool = False) -> Repo:
    """Check a repo's terms. `migrates` is for one that has a leg in a clearing house."""
    seller, buyer = market.accounts[trade.seller_account], market.accounts[trade.buyer_account]
    trades.check_repo_pair(seller, buyer, market)
    with within("repo"):
        return return_leg(order, trade, market, today, migrates=migrates)


def return_leg(order: orders.Repo, trade: Trade, market: Market, today: datetime.date, migrates: bool = False) -> Repo:
    """Its refusals name the fields of the order."""
    date, security = trades.trade_date(order.date, today, "date"), market.securities[trade.security.key]
    _check_return_date(order, date, security, migrates)
    _check_return_price(order, date, trade, security)
    averaged = any(market.accounts[trade.account(side)].kind is AccountKind.CLIENT1 for side in Side)
    amount = trades.amount_of(
        order.return_price, trade.quantity, order.return_amount, "return_amount", averaged=averaged
    )
    return Repo(order.type, date, order.return_date, order.return_price, amount)


def check_rediscount(terms: Rediscount, security: Security, today: datetime.date) -> None:
    _check_within(terms.return_date, today, security, "rediscount.return_date", may_meet_redemption=False)


def _check_return_date(order: orders.Repo, date: datetime.date, security: Security, migrates: bool) -> None:
    """A 1054 may return on its own day, and overnight on the redemption day (SEL1054 manual 1).

    A 1044 may do neither, and no migrated repo may end on the redemption day (SEL1031 manual 1).
    """
    next_day, free = calendar.next_business_day(date), order.type is RepoType.FREE_MOVEMENT
    overnight_1054 = order.return_date == next_day and not free and not migrates
    earliest = next_day if free else date
    _check_within(order.return_date, earliest, security, "return_date", may_meet_redemption=overnight_1054)


def _check_within(
    day: datetime.date, earliest: datetime.date, security: Security, field: str, *, may_meet_redemption: bool
) -> None:
    trades.check_business_day(day, field)
    redemption = security.redemption_date
    if day < earliest:
        raise Refusal(SelicReason.RETURN_TOO_EARLY, field, earliest=earliest)
    if day > redemption:
        raise Refusal(SelicReason.RETURN_AFTER_REDEMPTION, field, redemption=redemption)
    if day == redemption and not may_meet_redemption:
        raise Refusal(SelicReason.RETURN_ON_REDEMPTION, field, latest=calendar.previous_business_day(redemption))


def _check_return_price(order: orders.Repo, date: datetime.date, trade: Trade, security: Security) -> None:
    """The parties choose it, even below the first leg's, except in two cases (SEL1054 manual 2.2)."""
    field = "return_price"
    trades.check_positive(order.return_price, field)
    if order.return_date == date and order.return_price != trade.price:
        raise Refusal(SelicReason.INTRADAY_PRICE, field)
    if order.return_date == security.redemption_date and order.return_price != security.repo_return_price:
        raise Refusal(SelicReason.DEMAB_PRICE, field, expected=security.repo_return_price)
