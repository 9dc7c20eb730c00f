"""Options, in old and new positions (items 3 to 5)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lastro_guarantees.domain import futures, gold
from lastro_guarantees.domain.arithmetic import sign
from lastro_guarantees.domain.entries import Exercise
from lastro_guarantees.domain.lines import Flow, Row, TaxCase
from lastro_guarantees.domain.lots import Lot, cash_for, offsetting, quantity_of, separate_day_trade, take
from lastro_guarantees.domain.market import (
    Market,
    Right,
    SettlementPrice,
    is_exercised_automatically,
    underlying_future,
)
from lastro_guarantees.domain.positions import Sheet, Tally
from lastro_market.errors.guarantees import BmfReason
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal


@dataclass(frozen=True, slots=True)
class GoldDelivery:
    option: Tally
    lot: Lot  # of gold, at the strike; old if the option was


def trade(sheet: Sheet, option: Tally, trades: Sequence[Lot]) -> None:
    """Day trades and new contracts settle in the CCI. What closes old contracts, first, in the CCD (item 3(b))."""
    day_trade, fresh_is_old = separate_day_trade(trades), not sheet.cci_exists
    _post(sheet, option, Flow.OPTION_DAY_TRADE, day_trade.result, old=fresh_is_old)
    rest = quantity_of(day_trade.rest)
    of_old, of_new = take(day_trade.rest, abs(rest) if fresh_is_old else offsetting(option.old, rest))
    _post(sheet, option, Flow.PREMIUM, cash_for(of_old), old=True)
    _post(sheet, option, Flow.PREMIUM, cash_for(of_new), old=False)
    option.old += quantity_of(of_old)
    option.new += quantity_of(of_new)


def exercise(sheet: Sheet, entry: Exercise) -> list[GoldDelivery]:
    """Write off options, the old first. One on a future opens it at the strike and moves no cash (item 4(a)).

    One on gold gives deliveries, which wait until the day's are all known.
    """
    option = sheet.tally(entry.instrument)
    if entry.quantity > abs(option.quantity):
        raise Refusal(BmfReason.EXCEEDS_POSITION, "quantity", position=option.quantity)
    side, old = sign(option.quantity), min(entry.quantity, abs(option.old))
    option.old -= side * old
    option.new -= side * (entry.quantity - old)
    option.whole.written_off += side * entry.quantity
    option.of_old.written_off += side * old
    buys = side if entry.right is Right.CALL else -side
    if entry.instrument.market is Market.OPTION_FUTURE:
        future = underlying_future(option.commodity, entry.future_series)
        opened = [Lot(buys * entry.quantity, entry.strike * sheet.trading.point(future))]
        futures.receive(sheet, future, opened, Flow.EXERCISED_FUTURE)
        return []
    strike = entry.strike * option.point
    lots = Lot(buys * old, strike, old=True), Lot(buys * (entry.quantity - old), strike)
    return [GoldDelivery(option, lot) for lot in lots if lot.quantity]


def deliver_gold(sheet: Sheet, deliveries: Iterable[GoldDelivery]) -> None:
    """Old positions come before new ones, and within each purchases before sales (item 4(c)).

    Old gold delivered under a new option has gone from the CCD to the CCI, so it pays CPMF at the strike.
    """
    for delivery in sorted(deliveries, key=lambda one: (not one.lot.old, one.lot.quantity < 0)):
        lot, code = delivery.lot, delivery.option.commodity.code
        _post(sheet, delivery.option, Flow.GOLD_EXERCISE, cash_for([lot]), old=lot.old)
        if lot.quantity > 0:
            gold.receive(sheet, sheet.gold(code), lot.quantity)
            continue
        from_old = gold.deliver(sheet.gold(code), -lot.quantity, old_first=lot.old)
        if not lot.old:
            sheet.withhold(TaxCase.OLD_GOLD_DELIVERED, from_old * lot.price, code)


def expire(sheet: Sheet, option: Tally, final: SettlementPrice) -> None:
    """An automatic exercise pays old and new contracts apart (item 4(b)). Any other option left open lapses."""
    worth = _intrinsic_value(final) if is_exercised_automatically(option.instrument, option.commodity) else ZERO
    _post(sheet, option, Flow.AUTOMATIC_EXERCISE, option.old * worth, old=True)
    _post(sheet, option, Flow.AUTOMATIC_EXERCISE, option.new * worth, old=False)
    option.whole.expired += option.quantity
    option.of_old.expired += option.old
    option.old = option.new = 0


def _intrinsic_value(final: SettlementPrice) -> Decimal:
    assert final.strike is not None, "check_price lets no such expiry in"
    return max(final.price - final.strike if final.right is Right.CALL else final.strike - final.price, ZERO)


def _post(sheet: Sheet, option: Tally, flow: Flow, amount: Decimal, *, old: bool) -> None:
    """Index options know no old and new: they are exempt, in the CCD (item 5)."""
    if option.commodity.is_index:
        sheet.post_for(option, Flow.INDEX_OPTION, Row.CCD_INDEX_OPTIONS, amount)
    else:
        sheet.post_for(option, flow, Row.CCD_OLD_OPTIONS if old else Row.CCI_NEW_OPTIONS, amount)
