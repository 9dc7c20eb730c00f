"""Items 10 to 12 and 14, and what holds for any day."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lastro_guarantees.domain.clients import Profile
from lastro_guarantees.domain.entries import CciFunding, Cost, OpeningPosition, OtcFlow, Remittance, Side, Trade
from lastro_guarantees.domain.market import Instrument, Market
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import EVE, FIRST, GOLD, SECOND, THIRD, Investor, buy, future, option, priced, sell
from tests.support.refusals import refused

THOUSAND, TAX = Decimal(1000), Decimal("3.80")


@pytest.mark.parametrize(
    ("client", "terms", "expected"),
    [
        ({}, {"commodity": "IND"}, (-1000, 0, 0, 0)),
        ({}, {"commodity": "DOL", "market": Market.FUTURE}, (0, -1000, 0, TAX)),
        ({}, {"commodity": "OZ1", "market": Market.SPOT}, (0, -1000, 0, TAX)),
        ({}, {"opened_on": EVE}, (0, -1000, 0, TAX)),
        ({}, {"opened_on": FIRST}, (0, 0, -1000, 0)),
        ({"second_account": True}, {}, (0, 0, -1000, 0)),
        ({"mini_model": 1}, {"commodity": "WIN"}, (-1000, 0, 0, 0)),
        ({"mini_model": 2}, {"commodity": "WIN"}, (0, 0, -1000, 0)),
        ({"mini_model": 2}, {"commodity": "WBG"}, (0, -1000, 0, TAX)),
    ],
)
def test_costs_settle_in_the_ccd_except_for_new_otc_and_accounts_that_live_in_the_cci(client, terms, expected):
    assert Investor(**client).day(SECOND, Cost(THOUSAND, **terms)) == expected


@pytest.mark.parametrize("profile", [Profile.FOREIGN, Profile.WITHOUT_CCI])
def test_an_investor_without_a_cci_settles_everything_in_the_ccd_at_the_zero_rate(profile):
    investor, dol = Investor(profile), future("DOL")
    day = buy(GOLD, 1, 1000), buy(option("DOL"), 1, 1000), buy(dol, 1, 2000), sell(dol, 1, 1000), Cost(THOUSAND)

    assert investor.day(FIRST, *day) == (-4000, 0, 0, 0)
    with refused(BmfReason.NO_CCI):
        investor.day(SECOND, CciFunding(THOUSAND))


def test_a_foreign_investors_funds_are_taxed_at_the_border_unless_they_are_for_equities():
    funds = Remittance(THOUSAND), Remittance(-THOUSAND), Remittance(THOUSAND, equities=True)

    assert Investor(Profile.FOREIGN).day(FIRST, *funds) == (0, 0, 0, 2 * TAX)
    with refused(BmfReason.NOT_FOREIGN):
        Investor().day(FIRST, Remittance(THOUSAND))


def test_a_debit_in_the_cci_is_not_netted_against_a_credit_in_the_ccd_and_covering_it_is_taxed():
    flows = OtcFlow("DOL", EVE, Decimal(10_000)), OtcFlow("DOL", FIRST, Decimal(-10_000))

    assert Investor().day(FIRST, *flows, CciFunding(Decimal(10_000))) == (0, 10_000, -10_000, 38)


def test_an_exempt_credit_does_not_offset_a_taxable_debit_but_a_taxable_credit_does():
    exempt = buy(future("DOL"), 1, 1000), priced(future("DOL"), 9000)
    taxable = OtcFlow("DOL", EVE, Decimal("-1999.99")), OtcFlow("DOL", EVE, THOUSAND)

    assert Investor().day(FIRST, *exempt, *taxable) == (8000, Decimal("-999.99"), 0, Decimal("3.79"))


def test_the_tables_have_the_circulars_rows_and_subtotals():
    investor, dol, ind = Investor(), future("DOL"), future("IND")
    investor.day(FIRST, buy(dol, 1, 10), priced(dol, 17), buy(ind, 1, 10), priced(ind, 8), sell(GOLD, 1, 50))

    assert [(row.label, row.debit, row.credit, row.balance) for row in investor.summary.ccd.rows if not row.row] == [
        ("Total exempt", 2, 0, -2),
        ("Total exempt or futures", 2, 7, 5),
        ("Total taxable or not futures", 0, 50, 50),
        ("Total CCD", 2, 57, 55),
    ]
    assert [bool(row.row) for row in investor.summary.ccd.rows] == [1, 1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 0, 0]
    assert [bool(row.row) for row in investor.summary.cci.rows] == [1, 1, 1, 1, 1, 1, 1, 0]


def test_a_cost_of_the_day_before_is_on_the_complementary_map_and_is_taxed_on_its_own():
    investor = Investor()

    assert investor.day(SECOND, Cost(THOUSAND, trade_date=FIRST), sell(GOLD, 1, 5000)) == (0, 5000, 0, TAX)
    assert investor.summary.complementary.ccd.taxable == -1000
    with refused(BmfReason.TOO_LATE):
        investor.day(THIRD, Cost(THOUSAND, trade_date=FIRST))


def test_the_largest_trade_keeps_its_cents():
    assert Investor().day(FIRST, *[buy(GOLD, 999_999_999, "999999999999999.99")] * 1000)[2] == Decimal(
        "-999999998999999990000000010.00"
    )


def test_a_position_is_loaded_once_and_its_ccd_part_is_old():
    investor, opening = Investor(), OpeningPosition(option("DOL"), 15, 10)

    assert investor.day(FIRST, opening, sell(option("DOL"), 12, 20)) == (0, 200, 40, 0)
    with refused(BmfReason.POSITION_EXISTS):
        investor.day(SECOND, opening)


def test_the_open_days_own_positions_cannot_be_loaded_on_top_of_its_trades():
    with refused(BmfReason.NOT_AN_OPENING):
        Investor().day(FIRST, buy(GOLD, 1, 10), OpeningPosition(GOLD, 1, held_on=FIRST))


INSTRUMENTS = [GOLD, option("DOL"), future("DOL"), Instrument("SC2", Market.FORWARD, "Z04")]
PRICES = st.decimals("0.01", 1000, places=2)
TRADES = st.builds(Trade, st.sampled_from(INSTRUMENTS), st.sampled_from(Side), st.integers(1, 9), PRICES)


@settings(deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.lists(TRADES, max_size=8), st.none() | PRICES), min_size=3, max_size=3))
def test_no_cent_and_no_contract_is_lost_however_the_days_go(days):
    investor, settled, everything = Investor(), 0, [trade for trades, _ in days for trade in trades]
    for on, (trades, price) in zip((EVE, FIRST, SECOND), days, strict=True):
        settled += sum(investor.day(on, *trades, *([priced(future("DOL"), price)] if price else []))[:3])
        for moved in (part for report in investor.settled.reports for part in (report.whole, report.ccd)):
            assert moved.previous + moved.bought - moved.sold == moved.current

    unsettled = sum(lot.quantity * lot.price for position in investor.positions for lot in position.lots)
    assert settled - unsettled == sum(-trade.side.value * trade.quantity * trade.price for trade in everything)
