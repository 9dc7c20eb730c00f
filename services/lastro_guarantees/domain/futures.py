"""Futures, the swaps that work like them (SCC and SC3), and the minis (items 2 and 8)."""

from collections.abc import Sequence
from decimal import Decimal

from lastro_guarantees.domain import gold
from lastro_guarantees.domain.lines import Flow, Postings, Row, TaxCase
from lastro_guarantees.domain.lots import Lot, cash_for, offsetting, quantity_of, separate_day_trade, take
from lastro_guarantees.domain.market import Commodity, Instrument, SettlementPrice, underlying_future
from lastro_guarantees.domain.positions import Sheet, Tally
from lastro_market.money import ZERO


def row_of(postings: Postings, commodity: Commodity) -> Row:
    """Adjustments settle in the CCD (item 2). A mini's go to a margin account, unless for an arbitrageur (item 8)."""
    client = postings.client
    if commodity.mini and not client.arbitrageur:
        in_cci = commodity.is_index and postings.has_cci and (client.mini_model == 2 or postings.only_cci)
        return Row.MINI_CCI if in_cci else Row.MINI_CCD
    return Row.CCD_INDEX_FUTURES if commodity.is_index else Row.CCD_OTHER_FUTURES


def catch_up(sheet: Sheet, future: Tally) -> None:
    """The exchange's adjustment is one day's, so a position that missed a price is first brought to the previous."""
    _post_adjustment(sheet, future, Flow.MISSED_ADJUSTMENT, future.missed)


def trade(sheet: Sheet, future: Tally, trades: Sequence[Lot]) -> None:
    """A day trade is a position of its own, opened and closed in the day."""
    day_trade = separate_day_trade(trades)
    result = sheet.post_for(future, Flow.FUTURE_DAY_TRADE, row_of(sheet, future.commodity), day_trade.result)
    _tax_loss(sheet, future, result)
    _take_on(sheet, future, day_trade.rest, Flow.FUTURE_CLOSING)


def adjust(sheet: Sheet, future: Tally, flow: Flow = Flow.DAILY_ADJUSTMENT) -> None:
    """Settle the difference to the day's settlement price, if the series has one (item 2)."""
    if future.price and future.lots:
        marked = [Lot(future.quantity, future.price.price)]
        _post_adjustment(sheet, future, flow, cash_for(future.lots) - cash_for(marked))
        future.lots = marked


def receive(sheet: Sheet, instrument: Instrument, lots: Sequence[Lot], flow: Flow) -> None:
    """Take on futures that come from another contract. Their first adjustment is a future's (2(b), 2(e), 4(a))."""
    future = sheet.tally(instrument)
    future.whole.received += quantity_of(lots)
    _take_on(sheet, future, [Lot(lot.quantity, lot.price) for lot in lots], flow)
    adjust(sheet, future, flow)


def expire(sheet: Sheet, future: Tally, final: SettlementPrice) -> None:
    """Close an adjusted position. Gold and farm goods are paid for in the CCD; a DIL becomes a DI1 (2(c) to (e))."""
    commodity, lots, quantity = future.commodity, future.lots, future.quantity
    if not quantity:
        return
    future.whole.expired += quantity
    future.lots = []
    _close(sheet, future)
    if commodity.becomes:
        series = final.future_series or future.instrument.series
        receive(sheet, underlying_future(commodity, series), lots, Flow.DELIVERED_FUTURE)
    elif commodity.is_gold:
        sheet.post_for(future, Flow.GOLD_DELIVERY, Row.CCD_DELIVERIES, cash_for(lots))
        if quantity > 0:
            gold.receive(sheet, sheet.gold(commodity.code), quantity)
        else:
            gold.deliver(sheet.gold(commodity.code), -quantity, old_first=True)
    elif commodity.delivers_goods:
        sheet.post_for(future, Flow.GOODS_DELIVERY, Row.CCD_DELIVERIES, cash_for(lots))


def _take_on(sheet: Sheet, future: Tally, lots: Sequence[Lot], flow: Flow) -> None:
    """Add contracts that are all on one side, closing what they offset."""
    count = offsetting(future.quantity, quantity_of(lots))
    (closed, future.lots), (closing, opening) = take(future.lots, count), take(lots, count)
    _post_adjustment(sheet, future, flow, cash_for(closed) + cash_for(closing))
    if not future.lots:
        _close(sheet, future)
    future.lots += opening


def _post_adjustment(sheet: Sheet, future: Tally, flow: Flow, amount: Decimal) -> None:
    future.adjustments += sheet.post_for(future, flow, row_of(sheet, future.commodity), amount)


def _close(sheet: Sheet, future: Tally) -> None:
    _tax_loss(sheet, future, future.adjustments)
    future.adjustments = ZERO


def _tax_loss(sheet: Sheet, future: Tally, adjustments: Decimal) -> None:
    """CPMF falls on a closed position's adjustments if their sum is negative, except for equity indices (item 2)."""
    if adjustments < 0 and not future.commodity.is_index:
        sheet.withhold(TaxCase.FUTURE_CLOSED, -adjustments, future.commodity.code)
