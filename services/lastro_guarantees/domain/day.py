"""A client's day, as a function of the positions it began with, its entries and the day's prices.

Nothing is patched when more entries or better prices arrive: the day is worked out again, so the result never
depends on how the entries were split into imports.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from lastro_guarantees.domain import charges, entries, futures, gold, options, otc
from lastro_guarantees.domain.arithmetic import exactly
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.lines import Line, Tax
from lastro_guarantees.domain.lots import Lot
from lastro_guarantees.domain.market import OPTIONS, Instrument, Market, TradingDay
from lastro_guarantees.domain.positions import Position, PositionReport, Sheet, Tally, Turnover
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal, Violation

E = TypeVar("E")
T = TypeVar("T")

_PRICE_PLACES = Decimal("1e-8")
_DEPENDENT = entries.OpeningPosition, entries.GoldTransfer, entries.Conversion, entries.Exercise
_TRADE: dict[Market, Callable[[Sheet, Tally, Sequence[Lot]], None]] = {
    Market.SPOT: gold.trade,
    Market.FUTURE: futures.trade,
    Market.OPTION_SPOT: options.trade,
    Market.OPTION_FUTURE: options.trade,
    Market.FORWARD: otc.trade,
}


@dataclass(frozen=True, slots=True)
class Settled:
    lines: tuple[Line, ...]
    taxes: tuple[Tax, ...]
    positions: tuple[Position, ...]
    reports: tuple[PositionReport, ...]
    faults: tuple[tuple[int, Violation], ...]  # of the entries that could not be carried out, by their place


def depends_on_positions(entry: entries.Detail) -> bool:
    """Whether the rest of the day can make it impossible. A day with no such entry has no faults."""
    return isinstance(entry, _DEPENDENT)


@exactly()
def settle(
    client: Client, day: TradingDay, positions: Iterable[Position], business: Sequence[entries.Detail]
) -> Settled:
    sheet, faults = Sheet(client, day, positions), list[tuple[int, Violation]]()
    by_type: dict[type, list[tuple[int, Any]]] = defaultdict(list)
    for place, entry in enumerate(business):
        by_type[type(entry)].append((place, entry))

    def each(kind: type[E], rule: Callable[[Sheet, E], T]) -> list[T]:
        results = []
        for place, entry in by_type[kind]:
            try:
                results.append(rule(sheet, entry))
            except Refusal as refusal:
                assert depends_on_positions(entry), "an import would not have looked for this fault"
                faults.append((place, refusal.violations[0]))
        return results

    each(entries.OpeningPosition, _open)
    for future in sheet.tallies(Market.FUTURE):
        futures.catch_up(sheet, future)
    each(entries.GoldDeposit, gold.deposit)
    each(entries.GoldTransfer, gold.transfer)
    _trade(sheet, [trade for _, trade in by_type[entries.Trade]])
    for future in sheet.tallies(Market.FUTURE):
        futures.adjust(sheet, future)
    each(entries.Conversion, otc.convert)
    options.deliver_gold(sheet, [one for some in each(entries.Exercise, options.exercise) for one in some])
    _expire(sheet)
    each(entries.OtcFlow, otc.flow)
    each(entries.Cost, charges.charge)
    each(entries.CciFunding, charges.fund_cci)
    each(entries.Remittance, charges.remit)
    return Settled(tuple(sheet.lines), tuple(sheet.taxes), sheet.positions(), sheet.reports(), tuple(faults))


def _open(sheet: Sheet, entry: entries.OpeningPosition) -> None:
    """Start from a position held elsewhere. Its part in the CCD is the old one (annex III).

    All that was open before the CCI existed is old, whatever the file says of it (items 1, 3(a) and 6).
    """
    tally, instrument = sheet.tally(entry.instrument), entry.instrument
    if tally.lots or tally.old or tally.new or tally.whole != Turnover():
        raise Refusal(BmfReason.POSITION_EXISTS, "instrument.series")
    old = entry.ccd_quantity if (entry.held_on or sheet.day) >= sheet.law.cci_from else entry.quantity
    if instrument.market in (Market.SPOT, *OPTIONS):
        tally.begin_with(Position(instrument, old, entry.quantity - old))
        return
    price = (entry.value / abs(entry.quantity) / tally.point).quantize(_PRICE_PLACES)
    lots = Lot(old, price, old=True), Lot(entry.quantity - old, price)
    tally.begin_with(Position(instrument, lots=tuple(lot for lot in lots if lot.quantity)))


def _trade(sheet: Sheet, trades: Iterable[entries.Trade]) -> None:
    by_instrument: dict[Instrument, list[entries.Trade]] = defaultdict(list)
    for trade in trades:
        by_instrument[trade.instrument].append(trade)
    for instrument, of_series in by_instrument.items():
        tally = sheet.tally(instrument)
        lots = [Lot(one.side.value * one.quantity, one.price * tally.point) for one in of_series]
        old_before = tally.old_quantity
        _TRADE[instrument.market](sheet, tally, lots)
        tally.whole.bought = sum(lot.quantity for lot in lots if lot.quantity > 0)
        tally.whole.sold = -sum(lot.quantity for lot in lots if lot.quantity < 0)
        tally.of_old.bought = max(tally.old_quantity - old_before, 0)
        tally.of_old.sold = max(old_before - tally.old_quantity, 0)


def _expire(sheet: Sheet) -> None:
    # Futures go twice, since the first round may deliver one that expires on the same day.
    rounds = (OPTIONS, options.expire), ((Market.FORWARD,), otc.expire), *[((Market.FUTURE,), futures.expire)] * 2
    for markets, expire in rounds:
        for tally in sheet.tallies(*markets):
            if tally.price and tally.price.expires:
                expire(sheet, tally, tally.price)
