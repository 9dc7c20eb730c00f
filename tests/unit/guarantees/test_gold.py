"""Item 1."""

from datetime import date
from decimal import Decimal

from lastro_guarantees.domain.entries import GoldDeposit, GoldTransfer
from lastro_guarantees.domain.market import Instrument, Market
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import EVE, FIRST, GOLD, SECOND, Investor, buy, priced, sell
from tests.support.refusals import refused


def holding(old=0, new=0):
    investor = Investor()
    investor.day(FIRST, *(GoldDeposit("OZ1", count, on) for count, on in ((old, EVE), (new, FIRST)) if count))
    return investor


def test_gold_bought_before_the_cci_is_old_and_gold_bought_since_is_new():
    investor = Investor()

    assert investor.day(EVE, buy(GOLD, 10, 100)) == (0, -1000, 0, Decimal("3.80"))
    assert investor.day(FIRST, buy(GOLD, 4, 100)) == (0, 0, -400, 0)
    assert investor.stock() == (10, 4)


def test_a_sale_takes_the_new_stock_before_the_old():
    investor = holding(old=10, new=4)

    assert investor.day(SECOND, sell(GOLD, 3, 110), sell(GOLD, 3, 120)) == (0, 240, 450, 0)
    assert investor.stock() == (8, 0)


def test_the_day_trade_comes_first_and_leaves_the_stocks_alone():
    investor = holding(old=10)

    assert investor.day(SECOND, sell(GOLD, 2, 110), sell(GOLD, 3, 130), buy(GOLD, 3, 100)) == (0, 260, 50, 0)
    assert (investor.stock(), investor.items()) == ((8, 0), ["1(a)", "1(b)"])


def test_a_short_sale_is_a_sale_of_old_stock():
    investor = holding(new=1)

    assert investor.day(SECOND, sell(GOLD, 3, 100)) == (0, 200, 100, 0)
    assert investor.stock() == (-2, 0)


def test_a_transfer_to_the_new_stock_is_taxed_at_the_average_price_for_two_years():
    investor = holding(old=10)

    assert investor.day(date(2006, 9, 29), GoldTransfer("OZ1", 3), priced(GOLD, 9999)) == (0, 0, 0, Decimal("113.98"))
    assert investor.day(date(2006, 10, 2), GoldTransfer("OZ1", 3)) == (0, 0, 0, 0)
    assert investor.stock() == (4, 6)


def test_a_transfer_needs_old_stock_and_the_days_price():
    with refused(BmfReason.EXCEEDS_OLD_GOLD, "quantity"):
        holding(old=2, new=5).day(SECOND, GoldTransfer("OZ1", 3), priced(GOLD, 100))
    with refused(BmfReason.NO_AVERAGE_PRICE):
        holding(old=2).day(SECOND, GoldTransfer("OZ1", 1))


def test_a_deposit_cannot_have_been_bought_in_the_future():
    with refused(BmfReason.DATE_AHEAD, "acquired_on"):
        Investor().day(FIRST, GoldDeposit("OZ1", 1, SECOND))


def test_nothing_but_gold_trades_spot():
    with refused(BmfReason.WRONG_MARKET):
        Investor().day(FIRST, buy(Instrument("BGI", Market.SPOT), 1, 100))
