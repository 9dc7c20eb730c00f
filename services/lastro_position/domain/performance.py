"""An exporter's performance: what it contracted with all banks, month by month, in dollars (Câmbio manual II.9.9)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from functools import cache
from typing import Annotated

from lastro_market import calendar
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Currency, Number
from lastro_market.fx import EventKind, NatureKind, Side, kind_of
from lastro_market.refusal import Refusal
from lastro_market.tax_ids import is_cpf

EXPORT_NATURES = frozenset(
    """10007 10100 10124 10306 10409 10423 10447 45110 45120 45130 45515 45546 45584
    45591 45618 45625 45632 45649 45656 45663 45670 45687 45694 45704 45876 48110""".split()  # noqa: SIM905
)
LONGEST_PERIOD, MONTHS_IN_REACH = 13, 60
DOLLAR = "USD"
_SPOT_BUSINESS_DAYS = 2

# The total that each kind of event adds to. A restoration is kept as a negative write-off.
MEASURES = {
    EventKind.CONTRACT: "contracted",
    EventKind.SETTLEMENT: "settled",
    EventKind.AUTOMATIC_SETTLEMENT: "settled",
    EventKind.CANCELLATION: "cancelled",
    EventKind.WRITE_OFF: "written_off",
}
Ratio = Annotated[Decimal, Number(15, 15)]


class ContractType(Enum):
    EXPORT = auto()
    IMPORT = auto()
    TRANSFER_FROM_ABROAD = auto()
    TRANSFER_TO_ABROAD = auto()


@dataclass(frozen=True, slots=True)
class Rate:
    currency: Currency
    day: date
    dollars: Ratio
    units: Ratio


Rates = Callable[[str, date], Rate | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class Flow:
    """An amount of one event of a purchase from a client. Any nature is kept, since an amendment may make it count."""

    contract: int
    sequence: int
    client: str
    day: date
    measure: str
    currency: str
    amount: Decimal
    contracted_on: date
    settle_by: date
    advance_percent: Decimal | None
    fact: str
    foreign_party: str
    group: str
    reclassified: bool = False  # by an automatic amendment, so that it no longer follows the contract's nature


@dataclass(frozen=True, slots=True, kw_only=True)
class Totals:
    type: ContractType
    forward: bool
    fact: str
    foreign_party: str
    group: str
    contracted: Decimal = Decimal(0)
    settled: Decimal = Decimal(0)
    cancelled: Decimal = Decimal(0)
    written_off: Decimal = Decimal(0)
    advanced: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Month:
    month: str
    totals: tuple[Totals, ...]


@dataclass(frozen=True, slots=True)
class Period:
    """Months are counted from the year 0."""

    first: int
    last: int

    @property
    def days(self) -> tuple[date, date]:
        """Its first day, and the day after its last."""
        return _first_day(self.first), _first_day(self.last + 1)


def period(first_month: str, last_month: str, today: date) -> Period:
    first, last = (_month_of(date.fromisoformat(f"{month}-01")) for month in (first_month, last_month))
    if not 0 <= last - first < LONGEST_PERIOD:
        raise Refusal(Reason.BAD_PERIOD, "last_month", "it runs backward" if last < first else "it is too long")
    if not 0 <= _month_of(today) - first <= MONTHS_IN_REACH:
        raise Refusal(Reason.PERIOD_OUT_OF_REACH, field="first_month", business_day=today)
    return Period(first, last)


def client(cnpj_base: str | None, cpf: str | None) -> str:
    """A company goes by its CNPJ base, and so takes in all its branches."""
    if cpf and not is_cpf(cpf):
        raise Refusal(Reason.BAD_CPF, field="cpf")
    named = [number for number in (cnpj_base, cpf) if number]
    if len(named) != 1:
        raise Refusal(Reason.BAD_CLIENT, field="cnpj_base")
    return named[0]


def months(
    within: Period,
    flows: Iterable[Flow],
    rates: Rates,
    natures: Mapping[str, NatureKind],
    only: ContractType | None = None,
    *,
    by_month_of_contracting: bool = False,
    by_account: bool = False,
) -> list[Month]:
    """Every month of the period. Sums are exact, and each total is rounded once.

    An account is a nature's first two digits (the catalogue's type CtFatoNatu).
    """
    sums: dict[int, dict[Totals, dict[str, Fraction]]] = defaultdict(dict)
    for flow in flows:
        if flow.fact not in EXPORT_NATURES or only not in (None, (row := _row_of(flow, natures)).type):
            continue
        dollars = Fraction(flow.amount) * _dollars_for_one(flow, rates)
        month = _month_of(flow.contracted_on if by_month_of_contracting else flow.day)
        measures = sums[month].setdefault(replace(row, fact=row.fact[:2]) if by_account else row, defaultdict(Fraction))
        measures[flow.measure] += dollars
        if flow.measure == MEASURES[EventKind.CONTRACT] and flow.advance_percent:
            measures["advanced"] += dollars * Fraction(flow.advance_percent) / 100
    return [Month(f"{_first_day(n):%Y-%m}", _rounded(sums[n])) for n in range(within.first, within.last + 1)]


def _row_of(flow: Flow, natures: Mapping[str, NatureKind]) -> Totals:
    return Totals(
        type=ContractType[kind_of(flow.fact, Side.PURCHASE, natures).name],
        forward=flow.settle_by > _spot_date(flow.contracted_on),
        fact=flow.fact,
        foreign_party=flow.foreign_party,
        group=flow.group,
    )


def _dollars_for_one(flow: Flow, rates: Rates) -> Fraction:
    """At the close before the contract's date or, for a cancellation, before its own (under table II.51)."""
    if flow.currency == DOLLAR:
        return Fraction(1)
    cancelled = flow.measure == MEASURES[EventKind.CANCELLATION]
    day = calendar.previous_business_day(flow.day if cancelled else flow.contracted_on)
    if (rate := rates(flow.currency, day)) is None:
        # The contract may be another bank's, so its day is not told. The reply would have told its month.
        raise Refusal(Reason.MISSING_RATE, currency=flow.currency, month=f"{day:%Y-%m}")
    return Fraction(rate.dollars) / Fraction(rate.units)


def _rounded(rows: Mapping[Totals, Mapping[str, Fraction]]) -> tuple[Totals, ...]:
    order = sorted(rows, key=lambda row: (row.fact, row.foreign_party, row.group, row.forward, row.type.value))
    return tuple(replace(row, **{name: _to_cents(total) for name, total in rows[row].items()}) for row in order)  # type: ignore[arg-type]


def _to_cents(dollars: Fraction) -> Decimal:
    return Decimal(f"{math.floor(dollars * 100 + Fraction(1, 2))}E-2")


@cache
def _spot_date(day: date) -> date:
    return calendar.add_business_days(day, _SPOT_BUSINESS_DAYS)


def _month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def _first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)
