"""Swaps, flexible options and forwards such as the SC2: old ones settle in the CCD, new ones in the CCI (item 6)."""

from collections.abc import Sequence

from lastro_guarantees.domain import futures
from lastro_guarantees.domain.entries import Conversion, OtcFlow
from lastro_guarantees.domain.lines import Flow, Postings, Row
from lastro_guarantees.domain.lots import Lot, cash_for, offsetting, quantity_of, separate_day_trade, take
from lastro_guarantees.domain.market import Instrument, Market, SettlementPrice, is_future_by_nature, underlying_future
from lastro_guarantees.domain.positions import Sheet, Tally
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal


def flow(postings: Postings, entry: OtcFlow) -> None:
    """The day on which the position was opened decides (item 6), except for an SCC (item 2(a))."""
    row = _row(old=entry.opened_on < postings.law.cci_from)
    row = Row.CCD_OTHER_FUTURES if is_future_by_nature(entry.commodity) else row
    postings.post(Flow.OTC_FLOW, row, entry.amount, entry.commodity)


def trade(sheet: Sheet, forward: Tally, trades: Sequence[Lot]) -> None:
    """A forward has no daily adjustment: its result settles when it is closed (item 2(b))."""
    day_trade, fresh_is_old = separate_day_trade(trades), not sheet.cci_exists
    sheet.post_for(forward, Flow.FORWARD_RESULT, _row(old=fresh_is_old), day_trade.result)
    closing, opening = take(day_trade.rest, offsetting(forward.quantity, quantity_of(day_trade.rest)))
    _close(sheet, forward, closing)
    forward.lots += (Lot(lot.quantity, lot.price, fresh_is_old) for lot in opening)


def expire(sheet: Sheet, forward: Tally, final: SettlementPrice) -> None:
    forward.whole.expired += forward.quantity
    forward.of_old.expired += forward.old_quantity
    _close(sheet, forward, [Lot(-forward.quantity, final.price)])


def convert(sheet: Sheet, entry: Conversion) -> None:
    """An SC2 becomes an SC3, which is marked to market in one go and so settles in the CCD (item 2(b))."""
    forward = sheet.tally(Instrument(entry.commodity, Market.FORWARD, entry.series))
    if entry.quantity > abs(forward.quantity):
        raise Refusal(BmfReason.EXCEEDS_POSITION, "quantity", position=forward.quantity)
    converted, forward.lots = take(forward.lots, entry.quantity)
    forward.whole.sent += quantity_of(converted)
    forward.of_old.sent += quantity_of(lot for lot in converted if lot.old)
    future = underlying_future(forward.commodity, entry.future_series or entry.series)
    futures.receive(sheet, future, converted, Flow.CONVERTED_SWAP)


def _close(sheet: Sheet, forward: Tally, closing: Sequence[Lot]) -> None:
    """First in, first out, so the old contracts go first."""
    closed, forward.lots = take(forward.lots, abs(quantity_of(closing)))
    for old in (True, False):
        lots = [lot for lot in closed if lot.old == old]
        against, closing = take(closing, abs(quantity_of(lots)))
        sheet.post_for(forward, Flow.FORWARD_RESULT, _row(old=old), cash_for(lots) + cash_for(against))


def _row(*, old: bool) -> Row:
    return Row.CCD_OLD_OTC if old else Row.CCI_NEW_OTC
