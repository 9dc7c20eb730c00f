"""Coupons, amortisations and redemptions."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from lastro_market import calendar
from lastro_market.money import ZERO
from lastro_selic.domain import trades
from lastro_selic.domain.market import Security
from lastro_selic.domain.operation import SecurityId


class IncomeKind(Enum):
    COUPON = auto()
    AMORTISATION = auto()
    REDEMPTION = auto()


@dataclass(frozen=True, slots=True)
class Income:
    kind: IncomeKind
    security: SecurityId
    unit_price: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class IncomePaid(Income):
    date: datetime.date
    account: str
    owner: str
    quantity: int
    amount: Decimal
    settling_bank: str
    str_number: str | None
    at: str


def schedule(securities: Iterable[Security]) -> dict[datetime.date, list[Income]]:
    """What each business day pays. What falls on another day is paid on the next, and a redemption last."""
    days = defaultdict(list)
    for security in securities:
        for kind, payments in (
            (IncomeKind.COUPON, security.coupons),
            (IncomeKind.AMORTISATION, security.amortisations),
        ):
            for day, price in payments:
                days[calendar.on_or_after(day)].append(Income(kind, security.id, price))
        days[security.redemption_date].append(Income(IncomeKind.REDEMPTION, security.id, security.redemption_price))
    return dict(days)


def earned(incomes: Sequence[Income], security: str, quantity: int) -> Decimal:
    """What a holding is paid, each payment truncated by itself."""
    return sum((trades.value_of(one.unit_price, quantity) for one in incomes if one.security.key == security), ZERO)
