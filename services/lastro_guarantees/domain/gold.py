"""Spot gold and its custody, in an old and a new stock (item 1)."""

from collections.abc import Sequence

from lastro_guarantees.domain.entries import GoldDeposit, GoldTransfer
from lastro_guarantees.domain.lines import Flow, Row, TaxCase
from lastro_guarantees.domain.lots import Lot, cash_for, quantity_of, separate_day_trade, take
from lastro_guarantees.domain.positions import Sheet, Tally
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal


def trade(sheet: Sheet, stock: Tally, trades: Sequence[Lot]) -> None:
    """The day trade comes first and settles in the CCI, as does a purchase, which joins the new stock (item 1)."""
    row = Row.CCI_NEW_GOLD if sheet.cci_exists else Row.CCD_OLD_GOLD
    day_trade = separate_day_trade(trades)
    sheet.post_for(stock, Flow.GOLD_DAY_TRADE, row, day_trade.result)
    if (quantity := quantity_of(day_trade.rest)) < 0:
        _sell(sheet, stock, day_trade.rest)
    else:
        sheet.post_for(stock, Flow.GOLD_PURCHASE, row, cash_for(day_trade.rest))
        _credit(sheet, stock, quantity)


def _sell(sheet: Sheet, stock: Tally, sales: Sequence[Lot]) -> None:
    """New stock goes first, in the CCI. Then old stock, in the CCD, and a short sale counts as old (item 1(b))."""
    of_new, sales = take(sales, max(stock.new, 0))
    of_old, short = take(sales, max(stock.old, 0))
    sheet.post_for(stock, Flow.GOLD_SALE, Row.CCI_NEW_GOLD, cash_for(of_new))
    sheet.post_for(stock, Flow.GOLD_SALE, Row.CCD_OLD_GOLD, cash_for(of_old))
    sheet.post_for(stock, Flow.GOLD_SHORT_SALE, Row.CCD_OLD_GOLD, cash_for(short))
    stock.new += quantity_of(of_new)
    stock.old += quantity_of(sales)


def deposit(sheet: Sheet, entry: GoldDeposit) -> None:
    """Gold brought into custody is old or new by the date on which it was bought (item 1)."""
    stock = sheet.gold(entry.commodity)
    stock.whole.received += entry.quantity
    if entry.acquired_on < sheet.law.cci_from:
        stock.old += entry.quantity
        stock.of_old.received += entry.quantity
    else:
        stock.new += entry.quantity


def transfer(sheet: Sheet, entry: GoldTransfer) -> None:
    """Old stock becomes new, with CPMF at the day's average price until the law's date (item 1)."""
    stock = sheet.gold(entry.commodity)
    if entry.quantity > stock.old:
        raise Refusal(BmfReason.EXCEEDS_OLD_GOLD, "quantity", old_stock=stock.old)
    if sheet.day <= min(sheet.law.gold_transfer_taxed_until, sheet.law.cpmf_until):
        if stock.price is None:
            raise Refusal(BmfReason.NO_AVERAGE_PRICE, "commodity")
        sheet.withhold(TaxCase.GOLD_TRANSFER, entry.quantity * stock.price.price, entry.commodity)
    stock.old -= entry.quantity
    stock.new += entry.quantity
    stock.of_old.sent += entry.quantity


def receive(sheet: Sheet, stock: Tally, quantity: int) -> None:
    """Gold that is delivered to a client always joins the new stock (items 2(c) and 4(c))."""
    _credit(sheet, stock, quantity)
    stock.whole.received += quantity


def deliver(stock: Tally, quantity: int, *, old_first: bool) -> int:
    """Debit one stock and then the other. What both lack is sold short, as old. Returns the part that was old."""
    from_new = min(quantity - (min(quantity, max(stock.old, 0)) if old_first else 0), max(stock.new, 0))
    from_old = quantity - from_new
    stock.new -= from_new
    stock.old -= from_old
    stock.whole.sent += quantity
    stock.of_old.sent += from_old
    return from_old


def _credit(sheet: Sheet, stock: Tally, quantity: int) -> None:
    if sheet.cci_exists:
        stock.new += quantity
    else:
        stock.old += quantity
