"""How large a client's day can be and still be written to the circular's files (annexes II and III).

Only working the day out tells for sure. But a day of up to `MOST_CONTRACTS`, all at ordinary prices, always fits.
"""

from collections.abc import Iterator
from dataclasses import astuple
from decimal import Decimal

from lastro_guarantees.domain import entries
from lastro_guarantees.domain.day import Settled
from lastro_guarantees.domain.lines import LARGEST_LINE
from lastro_guarantees.domain.lots import quantity_of
from lastro_guarantees.domain.market import SettlementPrice, TradingDay
from lastro_guarantees.domain.positions import Position
from lastro_market.errors.guarantees import BmfReason
from lastro_market.money import ZERO
from lastro_market.refusal import Violation, violation

MOST_CONTRACTS = 999_999
_LARGEST_ADJUSTMENT = Decimal("9999999999999.99")
# The most contracts, each gaining the product of these, still stay below the largest adjustment.
_ORDINARY_WORTH = 1_000_000  # reais a contract, at the multiplier
_ORDINARY_RATE = 10  # a day's point value over the multiplier, as the dollar's rate is


def overflows(settled: Settled) -> Iterator[Violation]:
    for report in settled.reports:
        series = f"{report.instrument.commodity} {report.instrument.series}".strip()
        if max(map(abs, astuple(report.whole) + astuple(report.ccd))) > MOST_CONTRACTS:
            yield violation(BmfReason.DOES_NOT_FIT, "quantity", f"{series} would pass {MOST_CONTRACTS:,} contracts")
        elif abs(report.adjustment) > _LARGEST_ADJUSTMENT or report.value > LARGEST_LINE:
            yield violation(BmfReason.DOES_NOT_FIT, "price", f"the position in {series} would be worth too much")
    for line in settled.lines:
        if abs(line.amount) > LARGEST_LINE:
            yield violation(BmfReason.DOES_NOT_FIT, "price", f"a line of {line.commodity} would pass {LARGEST_LINE:,}")


def contracts_in(what: entries.Detail | Position) -> int:
    if isinstance(what, Position):
        return abs(what.old) + abs(what.new) + abs(quantity_of(what.lots))
    return abs(getattr(what, "quantity", 0)) + abs(getattr(what, "ccd_quantity", 0))


def is_ordinary(day: TradingDay, what: entries.Detail | SettlementPrice) -> bool:
    match what:
        case entries.Trade():
            return what.price * _multiplier(day, what.instrument.commodity) <= _ORDINARY_WORTH
        case entries.Exercise():
            own = what.instrument.commodity
            point = max(_multiplier(day, own), _multiplier(day, day.commodities[own].becomes or own))
            return what.strike * point <= _ORDINARY_WORTH
        case entries.OpeningPosition():
            return what.value <= abs(what.quantity) * _ORDINARY_WORTH
        case SettlementPrice():
            multiplier = day.commodities[what.instrument.commodity].multiplier
            point = what.point_value or multiplier or 1
            worth = max(what.price, what.previous or 0, what.strike or 0) * point + abs(what.adjustment or ZERO)
            return worth <= _ORDINARY_WORTH * _ORDINARY_RATE and point <= (multiplier or point) * _ORDINARY_RATE
    return True


def _multiplier(day: TradingDay, commodity: str) -> Decimal | int:
    return day.commodities[commodity].multiplier or 1
