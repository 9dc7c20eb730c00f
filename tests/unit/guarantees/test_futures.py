"""Items 2, 6 and 13."""

from decimal import Decimal

import pytest

from lastro_guarantees.domain.entries import Conversion, GoldDeposit, OtcFlow
from lastro_guarantees.domain.market import Instrument, Market
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import EVE, FIRST, GOLD, SECOND, THIRD, Investor, buy, future, priced, sell
from tests.support.refusals import refused

DOL, IND, SC2 = future("DOL"), future("IND"), Instrument("SC2", Market.FORWARD, "Z04")


@pytest.mark.parametrize("series", [DOL, future("SCC"), future("SC3")])
def test_adjustments_settle_in_the_ccd_and_a_negative_sum_is_taxed_at_the_close(series):
    investor = Investor()

    assert investor.day(FIRST, buy(series, 10, 1000), priced(series, 700)) == (-3000, 0, 0, 0)
    assert investor.day(SECOND, priced(series, 800)) == (1000, 0, 0, 0)
    assert investor.day(THIRD, sell(series, 10, 900), priced(series, 500)) == (1000, 0, 0, Decimal("3.80"))
    assert investor.positions == ()


def test_a_positive_sum_is_not_taxed_even_if_the_last_day_lost():
    investor = Investor()
    investor.day(FIRST, sell(DOL, 10, 1000), priced(DOL, 700))

    assert investor.day(SECOND, buy(DOL, 10, 900)) == (-2000, 0, 0, 0)


def test_the_tax_waits_for_the_last_contract_and_starts_afresh_on_the_other_side():
    investor = Investor()
    investor.day(FIRST, buy(DOL, 10, 1000))

    assert investor.day(SECOND, sell(DOL, 4, 900)) == (-400, 0, 0, 0)
    assert investor.day(THIRD, sell(DOL, 8, 900), priced(DOL, 950)) == (-700, 0, 0, Decimal("3.80"))
    assert investor.positions[0].adjustments == -100


def test_expiry_closes_the_position():
    investor = Investor()
    investor.day(FIRST, buy(DOL, 10, 1000))

    assert investor.day(SECOND, priced(DOL, 900, expires=True)) == (-1000, 0, 0, Decimal("3.80"))
    assert investor.positions == ()


def test_a_losing_day_trade_is_taxed_except_in_an_equity_index():
    assert Investor().day(FIRST, buy(DOL, 10, 1000), sell(DOL, 10, 900)) == (-1000, 0, 0, Decimal("3.80"))
    assert Investor().day(FIRST, buy(IND, 10, 1000), sell(IND, 10, 900)) == (-1000, 0, 0, 0)


def test_the_second_account_settles_index_futures_in_the_cci_and_takes_nothing_else():
    investor = Investor(second_account=True)

    assert investor.day(FIRST, buy(IND, 2, 1000), priced(IND, 900)) == (0, 0, -200, 0)
    for other in (DOL, GOLD):
        with refused(BmfReason.ONLY_INDEX):
            investor.day(SECOND, buy(other, 1, 1000))


def test_a_special_operator_is_treated_as_an_individual():
    day = FIRST, buy(IND, 2, 1000), priced(IND, 900)
    second = Investor(special_operator=True, second_account=True)

    assert Investor(special_operator=True).day(*day, buy(GOLD, 1, 50)) == (-200, 0, -50, 0)
    assert (second.day(*day), second.items()) == ((0, 0, -200, 0), ["2, 13"])


def test_gold_delivered_at_expiry_is_paid_in_the_ccd_and_joins_the_new_stock():
    investor, series = Investor(), future("OZ1")

    assert investor.day(FIRST, buy(series, 10, 100), priced(series, 100, expires=True))[1:] == (
        -1000,
        0,
        Decimal("3.80"),
    )
    assert investor.stock() == (0, 10)


def test_the_seller_of_a_gold_future_delivers_old_stock_first():
    investor, series = Investor(), future("OZ1")
    investor.day(FIRST, GoldDeposit("OZ1", 3, EVE), GoldDeposit("OZ1", 5, FIRST), sell(series, 4, 100))

    assert investor.day(SECOND, priced(series, 100, expires=True)) == (0, 400, 0, 0)
    assert investor.stock() == (0, 4)


def test_farm_goods_are_paid_for_in_the_ccd():
    investor, series = Investor(), future("BGI")

    assert investor.day(FIRST, sell(series, 2, 510), priced(series, 500, expires=True)) == (20, 1000, 0, 0)
    assert investor.items() == ["2", "2(d)"]


def test_a_dil_is_delivered_as_a_di1_which_takes_the_adjustment():
    investor, dil, di1 = Investor(), future("DIL"), Instrument("DI1", Market.FUTURE, "F06")
    investor.day(FIRST, buy(dil, 3, 900))

    assert investor.day(SECOND, priced(dil, 900, expires=True, future_series="F06"), priced(di1, 910)) == (30, 0, 0, 0)
    assert ([one.instrument for one in investor.positions], investor.items()) == ([di1], ["2(e)"])


def test_an_sc2_has_no_daily_adjustment_and_settles_by_its_age():
    investor = Investor()
    investor.day(EVE, buy(SC2, 2, 100))

    assert investor.day(FIRST, buy(SC2, 3, 110), priced(SC2, 500)) == (0, 0, 0, 0)
    assert investor.day(SECOND, sell(SC2, 3, 120)) == (0, 40, 10, 0)
    assert investor.day(THIRD, priced(SC2, 105, expires=True)) == (0, 0, -10, 0)


def test_an_sc2_converted_into_an_sc3_is_marked_at_once_in_the_ccd():
    investor = Investor()
    investor.day(FIRST, buy(SC2, 5, 100))

    assert investor.day(SECOND, Conversion("SC2", "Z04", 4), priced(future("SC3"), 130)) == (120, 0, 0, 0)
    assert investor.items() == ["2(b)"]
    with refused(BmfReason.EXCEEDS_POSITION):
        investor.day(THIRD, Conversion("SC2", "Z04", 2))


def test_an_otc_flow_settles_by_the_day_its_position_was_opened():
    flows = OtcFlow("DOL", EVE, Decimal(-1000)), OtcFlow("DOL", FIRST, Decimal(700))

    assert Investor().day(SECOND, *flows) == (0, -1000, 700, Decimal("3.80"))
