"""Positions as one chart for each currency: a bar for each bank, to the right if bought and to the left if sold."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lastro.api.position.v1.position_pb2 import Position

MOST_BARS = 20
_ZERO_AT = 50  # percent of the width


@dataclass(frozen=True, slots=True)
class Bar:
    bank: str
    amount: Decimal
    left: float  # these two in percent of the width
    width: float


@dataclass(frozen=True, slots=True)
class Chart:
    currency: str
    bars: Sequence[Bar]  # of the largest positions
    left_out: int
    net: Decimal
    largest: Decimal


def charts(positions: Iterable[Position]) -> list[Chart]:
    by_currency: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for one in positions:
        by_currency[one.currency][one.bank] = Decimal(one.amount)
    return [_chart(currency, amounts) for currency, amounts in sorted(by_currency.items())]


def _chart(currency: str, amounts: dict[str, Decimal]) -> Chart:
    shown = sorted(amounts, key=lambda bank: -abs(amounts[bank]))[:MOST_BARS]
    largest, bars = abs(amounts[shown[0]]), []
    for bank in sorted(shown, key=lambda bank: -amounts[bank]):
        width = round(float(_ZERO_AT * abs(amounts[bank]) / (largest or 1)), 2)
        bars.append(Bar(bank, amounts[bank], _ZERO_AT - width if amounts[bank] < 0 else _ZERO_AT, width))
    return Chart(currency, bars, len(amounts) - len(bars), sum(amounts.values(), Decimal(0)), largest)
