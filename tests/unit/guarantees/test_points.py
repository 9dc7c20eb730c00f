"""Prices in points, options with a code of their own, and the dates that change a rule."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from lastro_guarantees.domain.entries import Cost, Exercise, OpeningPosition
from lastro_guarantees.domain.market import Instrument, Market, Right
from tests.support.guarantees import (
    EVE,
    FIRST,
    LAW,
    SECOND,
    Investor,
    buy,
    future,
    option,
    option_on_future,
    priced,
    sell,
)

WDO, DI1 = future("WDO"), future("DI1")


def test_a_position_in_points_is_adjusted_in_reais_day_after_day():
    investor = Investor()

    assert investor.day(FIRST, buy(WDO, 2, "2900.5"), priced(WDO, "2890.5")) == (-200, 0, 0, 0)
    assert investor.day(SECOND, sell(WDO, 1, 2891), priced(WDO, 2892)) == (20, 0, 0, 0)
    assert investor.settled.reports[0].value == 28920


def test_premiums_and_strikes_are_in_points_too():
    call, gold = option("WDO"), option("OZ2")
    expiry = priced(call, 2910, expires=True, right=Right.CALL, strike=Decimal(2900))

    assert Investor().day(FIRST, buy(call, 1, 4), expiry) == (0, 0, 60, 0)
    assert Investor().day(FIRST, buy(gold, 1, 4), Exercise(gold, Right.CALL, Decimal(30), 1)) == (0, 0, -340, 0)


def test_only_the_carried_contracts_start_from_the_previous_price_even_if_they_are_closed():
    investor = Investor()
    investor.day(FIRST, buy(DI1, 2, 96000), priced(DI1, 96000))

    assert investor.day(SECOND, sell(DI1, 1, 96060), priced(DI1, 96050, previous=Decimal(96057)))[0] == 3 - 7


def test_an_option_with_a_code_of_its_own_opens_the_future_that_it_is_on():
    investor, d11 = Investor(), option_on_future("D11")
    exercise = Exercise(d11, Right.CALL, Decimal(89000), 10, "Z04")

    assert investor.day(FIRST, buy(d11, 10, 50), exercise, priced(DI1, 89850)) == (8500, 0, -500, 0)
    assert [one.instrument for one in investor.positions] == [Instrument("DI1", Market.FUTURE, "Z04")]


def test_what_was_open_on_the_eve_of_the_cci_is_old_whatever_its_file_says():
    held = OpeningPosition(option("DOL"), 10, held_on=EVE)

    assert Investor().day(SECOND, held, sell(option("DOL"), 10, 100)) == (0, 1000, 0, 0)
    assert Investor().day(SECOND, replace(held, held_on=FIRST), sell(option("DOL"), 10, 100)) == (0, 0, 1000, 0)


def test_a_negative_cost_reverses_a_cost_and_its_tax():
    assert Investor().day(FIRST, Cost(Decimal(8540)), Cost(Decimal(-8540))) == (0, 0, 0, 0)


def test_the_cpmf_is_charged_up_to_its_last_day():
    law, base = replace(LAW, cpmf_until=date(2007, 12, 31)), Decimal(1000)

    assert [law.cpmf_on(base, day) for day in (date(2007, 12, 31), date(2008, 1, 2))] == [Decimal("3.80"), 0]
    assert LAW.cpmf_on(base, date(2025, 1, 2)) == Decimal("3.80")
