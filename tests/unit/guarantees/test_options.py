"""Items 3 to 5."""

from decimal import Decimal

import pytest

from lastro_guarantees.domain.entries import Exercise, GoldDeposit
from lastro_guarantees.domain.market import Right
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import (
    EVE,
    FIRST,
    SECOND,
    Investor,
    buy,
    future,
    option,
    option_on_future,
    priced,
    sell,
)
from tests.support.refusals import refused

DOL, CALL, PUT = option("DOL"), option("OZ1", "CALL"), option("OZ1", "PUT")


def with_options(series, old, new, trade=buy):
    investor = Investor()
    for on, count in ((EVE, old), (FIRST, new)):
        investor.day(on, *([trade(series, count, 10)] if count else []))
    return investor


def exercise(series, quantity, right=Right.CALL, strike=1000, **terms):
    return Exercise(series, right, Decimal(strike), quantity, **terms)


def test_what_increases_a_position_is_new_on_either_side():
    assert with_options(DOL, 10, 0).day(SECOND, buy(DOL, 5, 16)) == (0, 0, -80, 0)
    assert with_options(DOL, 10, 0, sell).day(SECOND, sell(DOL, 5, 16)) == (0, 0, 80, 0)


def test_old_contracts_close_first_and_what_crosses_zero_is_new():
    investor = with_options(DOL, 10, 5)

    assert investor.day(SECOND, sell(DOL, 17, 20)) == (0, 200, 140, 0)
    assert investor.stock(DOL) == (0, -2)


def test_buying_back_an_old_short_position_is_a_taxable_debit():
    assert with_options(DOL, 10, 0, sell).day(SECOND, buy(DOL, 10, 100)) == (0, -1000, 0, Decimal("3.80"))


def test_a_day_trade_settles_in_the_cci_before_old_contracts_are_touched():
    investor = with_options(DOL, 10, 0)

    assert investor.day(SECOND, sell(DOL, 4, 20), sell(DOL, 1, 30), buy(DOL, 4, 18)) == (0, 30, 8, 0)
    assert investor.stock(DOL) == (9, 0)


@pytest.mark.parametrize(
    ("trade", "right", "adjustment"),
    [(buy, Right.CALL, 100), (sell, Right.CALL, -100), (buy, Right.PUT, -100), (sell, Right.PUT, 100)],
)
def test_an_option_on_a_future_opens_it_at_the_strike_and_the_difference_is_an_adjustment(trade, right, adjustment):
    series = option_on_future("DOL")
    investor = with_options(series, 0, 2, trade)
    day = exercise(series, 2, right, future_series="Z04"), priced(future("DOL"), 1050)

    assert (investor.day(SECOND, *day), investor.items()) == ((adjustment, 0, 0, 0), ["4(a)"])
    assert [one.instrument for one in investor.positions] == [future("DOL")]


@pytest.mark.parametrize(("right", "old", "new"), [(Right.CALL, 500, 250), (Right.PUT, 0, 0)])
def test_automatic_exercise_pays_old_and_new_contracts_apart(right, old, new):
    investor = with_options(DOL, 10, 5)

    assert investor.day(SECOND, priced(DOL, 1050, expires=True, right=right, strike=Decimal(1000))) == (0, old, new, 0)
    assert investor.positions == ()


def test_a_european_option_is_exercised_only_by_its_expiry_which_needs_its_terms():
    with refused(BmfReason.AUTOMATIC_EXERCISE):
        with_options(DOL, 0, 5).day(SECOND, exercise(DOL, 1))
    with refused(Fault.MISSING_FIELD, "strike"):
        Investor().day(SECOND, priced(DOL, 1050, expires=True, right=Right.CALL))


def test_gold_bought_by_exercise_is_paid_by_the_options_age_and_is_always_new():
    investor = with_options(CALL, 1, 2)

    assert investor.day(SECOND, exercise(CALL, 3)) == (0, -1000, -2000, Decimal("3.80"))
    assert investor.stock() == (0, 3)


def test_an_old_option_delivers_old_gold_first():
    investor = with_options(PUT, 3, 0)
    gold = GoldDeposit("OZ1", 2, EVE), GoldDeposit("OZ1", 2, FIRST)

    assert investor.day(SECOND, *gold, exercise(PUT, 3, Right.PUT)) == (0, 3000, 0, 0)
    assert investor.stock() == (0, 1)


def test_a_new_option_that_delivers_old_gold_pays_cpmf_at_the_strike():
    investor = with_options(CALL, 0, 3, sell)
    gold = GoldDeposit("OZ1", 5, EVE), GoldDeposit("OZ1", 1, FIRST)

    assert investor.day(SECOND, *gold, exercise(CALL, 3)) == (0, 0, 3000, Decimal("7.60"))
    assert investor.stock() == (3, 0)


def test_a_box_settles_purchases_before_sales_in_whatever_order_they_were_reported():
    investor = Investor()
    investor.day(FIRST, GoldDeposit("OZ1", 5, EVE), buy(CALL, 2, 10), buy(PUT, 2, 10))

    assert investor.day(SECOND, exercise(PUT, 2, Right.PUT, 1100), exercise(CALL, 2)) == (0, 0, 200, 0)
    assert investor.stock() == (5, 0)


def test_old_positions_are_exercised_before_new_ones():
    investor = Investor()
    investor.day(EVE, buy(PUT, 1, 10))
    investor.day(FIRST, sell(CALL, 1, 10), GoldDeposit("OZ1", 1, FIRST))

    # The old put takes the only gold, so the new call has none but old to deliver.
    assert investor.day(SECOND, exercise(CALL, 1), exercise(PUT, 1, Right.PUT)) == (0, 1000, 1000, Decimal("3.80"))


def test_an_exercise_cannot_exceed_the_position_and_what_is_left_lapses():
    investor = with_options(CALL, 1, 1)
    with refused(BmfReason.EXCEEDS_POSITION, "quantity"):
        investor.day(SECOND, exercise(CALL, 3))

    assert (investor.day(SECOND, priced(CALL, 0, expires=True)), investor.positions) == ((0, 0, 0, 0), ())


def test_index_options_are_exempt_in_the_ccd_or_else_in_the_second_account():
    trade = buy(option_on_future("IND"), 10, 100)

    assert Investor().day(FIRST, trade) == (-1000, 0, 0, 0)
    assert Investor(second_account=True).day(FIRST, trade) == (0, 0, -1000, 0)
