"""Items 7 to 9, and annex VI."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lastro_guarantees.domain import bonds, income, margin
from lastro_guarantees.domain.clients import Profile
from lastro_guarantees.domain.collateral import specify
from lastro_guarantees.domain.holdings import CASH, MINI_CASH, Asset, AssetType, Split
from lastro_guarantees.domain.lines import Postings
from lastro_guarantees.domain.orders import Direction, Forecast, Income, IncomeType, Specification
from lastro_market.errors.guarantees import BmfReason
from tests.support.guarantees import COMMODITIES, EVE, FIRST, LAW, SECOND, Investor, buy, future, priced, sell
from tests.support.refusals import refused

SHARES, CDB, BARS = (
    Asset(AssetType.SHARES, "PETR4"),
    Asset(AssetType.PRIVATE_BOND, "CDB1"),
    Asset(AssetType.GOLD, "OZ1"),
)
NBCE = bonds.bond("180199", date(2004, 11, 1))
TEN = Decimal(10)


def owing(required, **options):
    investor = Investor(**options)
    investor.collateral = replace(investor.collateral, required=Decimal(required))
    return investor


def screen(investor):
    today = Postings(investor.client, FIRST, LAW)
    return margin.margin_of(today, investor.collateral, margin.mini_margin(today, investor.positions, COMMODITIES))


def recall(investor, quantity, least=0):
    asked = bonds.Recall("258-388-1", "180199", quantity, "111100001", "920093904", least=least)
    move = bonds.plan_withdrawal(Postings(investor.client, FIRST, LAW), investor.collateral, asked)
    investor.collateral = bonds.moved(investor.collateral, move, FIRST)
    return -move.split.quantity


def test_cash_margin_is_not_taxed_and_returns_to_the_account_it_came_from():
    investor = Investor()

    assert investor.deposit(1000, ccd=300, cci=700) == (-300, 0, -700, 0)
    assert investor.withdraw(200, cci=200) == (0, 0, 200, 0)
    assert investor.withdraw(400) == (300, 0, 100, 0)
    with refused(BmfReason.EXCEEDS_COLLATERAL, "ccd"):
        investor.withdraw(1, ccd=1)


def test_an_origin_that_is_not_specified_by_the_close_of_d_plus_1_is_the_ccd():
    investor = Investor()
    assert investor.deposit(1000) == (-1000, 0, 0, 0)

    investor.apply(margin.default_origins, on=FIRST)
    assert investor.holds() == (0, 0, 1000)
    investor.apply(specify, Specification(CASH, cci=Decimal(400)), on=SECOND)
    assert (investor.summary.complementary.ccd.total, investor.summary.complementary.cci.total) == (400, -400)
    investor.apply(margin.default_origins, on=SECOND)
    assert investor.holds() == (600, 400, 0)
    with refused(BmfReason.EXCEEDS_UNSPECIFIED):
        investor.apply(specify, Specification(CASH, cci=TEN))


@pytest.mark.parametrize(("investor", "on"), [(Investor(), EVE), (Investor(Profile.FOREIGN), FIRST)])
def test_without_a_cci_all_collateral_is_the_ccds(investor, on):
    investor.deposit(100, on=on)

    assert investor.holds() == (100, 0, 0)
    with refused(BmfReason.WRONG_ORIGIN, "cci"):
        investor.deposit(100, cci=100, on=on)


@pytest.mark.parametrize("asset", [CDB, BARS])
@pytest.mark.parametrize(("bought", "expected"), [(EVE, (5, 0, 0)), (FIRST, (0, 5, 0))])
def test_gold_and_private_bonds_belong_to_the_account_of_their_purchase_date(asset, bought, expected):
    investor = Investor()
    investor.deposit(5, asset, price=TEN, acquired_on=bought)

    assert investor.holds(asset) == expected


@pytest.mark.parametrize(("asset", "worth"), [(CDB, 110), (SHARES, 77)])
def test_one_more_bond_does_not_revalue_the_others_as_a_shares_price_does(asset, worth):
    investor = Investor()
    investor.deposit(10, asset, price=TEN)
    investor.deposit(1, asset, price=Decimal(7))

    assert investor.collateral.surplus == worth


def test_a_private_bond_has_a_single_account():
    investor = Investor()
    investor.deposit(5, CDB, price=TEN, acquired_on=EVE)

    with refused(BmfReason.WRONG_ORIGIN):
        investor.deposit(5, CDB, price=TEN, acquired_on=FIRST)


def test_the_margin_screen_and_a_forecast_that_meets_the_call():
    investor = owing("4601749.00")
    investor.deposit("1749.00", ccd="1749.00")
    investor.apply(margin.forecast, Forecast(cci=Decimal(4_600_000)))

    shown = screen(investor)
    assert (shown.required, shown.cash, shown.surplus, shown.call) == (4_601_749, 1749, 0, -4_600_000)
    assert (shown.forecast_ccd, shown.forecast_cci) == (0, 4_600_000)
    assert investor.apply(margin.settle_forecast) == (0, 0, -4_600_000, 0)
    investor.apply(margin.collect_call, on=SECOND)
    assert (investor.holds(), investor.summary.lines) == ((1749, 4_600_000, 0), ())


def test_a_call_that_is_not_met_goes_to_the_complementary_map_and_is_specified_later():
    investor = owing("100000.00")

    assert investor.apply(margin.collect_call, on=SECOND) == (0, 0, 0, 0)
    assert (investor.summary.complementary.ccd.exempt, investor.holds()) == (-100_000, (0, 0, 100_000))
    investor.apply(specify, Specification(CASH, ccd=Decimal(100_000)), on=SECOND)
    assert (investor.holds(), investor.summary.lines) == ((100_000, 0, 0), ())


def test_only_what_the_margin_does_not_need_may_be_withdrawn():
    investor = owing(900)
    investor.deposit(100, SHARES, price=TEN)
    investor.withdraw(10, SHARES)

    with refused(BmfReason.MARGIN_UNCOVERED):
        investor.withdraw(1, SHARES)


def test_dividends_follow_the_shares_and_interest_on_equity_goes_to_the_ccd():
    investor = Investor()
    investor.deposit(100, SHARES, ccd=20, cci=70, price=TEN)

    assert investor.apply(income.receive, Income(SHARES, IncomeType.DIVIDEND, Decimal(2))) == (60, 0, 140, 0)
    assert investor.apply(income.receive, Income(SHARES, IncomeType.INTEREST_ON_EQUITY, Decimal(2))) == (200, 0, 0, 0)
    with refused(BmfReason.NOT_HELD):
        investor.apply(income.receive, Income(replace(SHARES, code="VALE5"), IncomeType.DIVIDEND, TEN))


def test_a_redeemed_bond_pays_its_account_and_leaves():
    investor = Investor()
    investor.deposit(5, CDB, price=TEN, acquired_on=FIRST)

    assert investor.apply(income.receive, Income(CDB, IncomeType.REDEMPTION, Decimal(11))) == (0, 0, 55, 0)
    assert investor.collateral.holdings == ()


def test_the_annexs_federal_bond_pays_two_fifths_to_the_ccd():
    investor = Investor()
    investor.deposit(500, NBCE, ccd=200, cci=300, price=TEN)

    paid = investor.apply(income.pay, investor.collateral.holding(NBCE), IncomeType.COUPON, Decimal("1000.01"))
    assert paid == (400, 0, Decimal("600.01"), 0)
    paid = investor.apply(income.pay, investor.collateral.holding(NBCE), IncomeType.REDEMPTION, Decimal(5000))
    assert (paid, investor.collateral.holds_federal_bonds) == ((2000, 0, 3000, 0), False)


@settings(deadline=None, max_examples=50)
@given(st.decimals(0, 10**12, places=2), st.lists(st.integers(1, 10**9).map(Decimal), min_size=1, max_size=9))
def test_shares_of_a_payment_add_up_to_it_and_are_fair_to_the_cent(amount, weights):
    shares = income.apportion(amount, weights)

    assert sum(shares) == amount
    assert all(
        abs(share - amount * w / sum(weights)) < Decimal("0.01") for share, w in zip(shares, weights, strict=True)
    )


def test_a_withdrawal_by_message_waits_to_be_specified_and_then_takes_the_ccd_first():
    investor = Investor()
    investor.deposit(500, NBCE, ccd=200, cci=300, price=TEN)

    recall(investor, 400)
    investor.apply(specify, Specification(NBCE, cci=Decimal(50)))
    assert investor.holds(NBCE) == (200, 250, -350)
    investor.apply(margin.default_origins, on=SECOND)
    assert investor.holds(NBCE) == (0, 100, 0)


def test_a_bank_that_will_take_fewer_bonds_gets_those_the_margin_can_spare():
    investor = owing(4705)
    investor.deposit(500, NBCE, ccd=500, price=TEN)

    with refused(BmfReason.MARGIN_UNCOVERED):
        recall(investor, 100, least=30)
    assert recall(investor, 100, least=10) == 29


def test_a_payment_belongs_to_what_was_held_before_later_moves():
    investor = Investor()
    investor.deposit(100, NBCE, cci=100, price=TEN)
    later = [bonds.Move(NBCE, Split(cci=Decimal(30)), TEN), bonds.Move(NBCE, Split(ccd=Decimal(-5)), TEN)]

    assert tuple(bonds.held_before(investor.collateral, NBCE, later).balances().values()) == (5, 70, 0)


def test_the_first_model_of_minis_has_one_account_which_takes_only_the_ccd():
    investor = Investor(mini_model=1)
    with refused(BmfReason.WRONG_ORIGIN):
        investor.deposit(1000, MINI_CASH, cci=1000)

    assert investor.deposit(2000, MINI_CASH) == (-2000, 0, 0, 0)
    assert investor.withdraw(1000, MINI_CASH) == (1000, 0, 0, Decimal("3.80"))
    assert investor.day(FIRST, buy(future("WIN"), 1, 100), priced(future("WIN"), 90)) == (0, 0, 0, 0)
    assert (margin.mini_adjustments(investor.settled.lines), investor.items()) == (Split(ccd=-10), ["2, 8"])


def test_the_second_model_may_have_a_surplus_in_one_account_and_a_call_in_the_other():
    investor = Investor(mini_model=2)
    investor.deposit(2000, MINI_CASH, cci=2000)
    investor.day(FIRST, buy(future("WIN"), 2, 100), buy(future("WBG"), 1, 100), priced(future("WBG"), 60))
    investor.apply(margin.adjust_minis, margin.mini_adjustments(investor.settled.lines))

    accounts = [(one.account.name, one.balance, one.required, one.call) for one in screen(investor).mini_accounts]
    assert accounts == [("CCD", -40, 150, -190), ("CCI", 2000, 1000, 0)]
    assert investor.withdraw(1000, MINI_CASH, cci=1000, mini_margin=Split(150, 1000)) == (0, 0, 1000, 0)
    with refused(BmfReason.MARGIN_UNCOVERED):
        investor.withdraw(1, MINI_CASH, cci=1, mini_margin=Split(150, 1000))


def test_a_cattle_mini_closed_at_a_loss_is_taxed_and_an_arbitrageur_settles_it_in_the_summary():
    trades = buy(future("WBG"), 1, 2000), sell(future("WBG"), 1, 1000)

    assert Investor().day(FIRST, *trades) == (0, 0, 0, Decimal("3.80"))
    assert Investor(arbitrageur=True).day(FIRST, *trades) == (-1000, 0, 0, Decimal("3.80"))


def test_a_private_bond_of_which_the_broker_says_nothing_is_the_ccds_at_once():
    silent, told = Investor(), Investor()
    silent.deposit(5, CDB, price=TEN)
    told.deposit(5, CDB, cci=5, price=TEN)

    assert (silent.holds(CDB), told.holds(CDB)) == ((5, 0, 0), (0, 5, 0))
    with refused(BmfReason.MATURED):
        silent.deposit(5, replace(CDB, maturity=FIRST), price=TEN)


def test_even_in_a_second_account_an_old_bond_and_interest_on_equity_pay_the_ccd():
    investor = Investor(second_account=True)
    investor.deposit(5, CDB, price=TEN, acquired_on=EVE)
    investor.deposit(7, SHARES, price=TEN)

    assert investor.apply(income.receive, Income(CDB, IncomeType.COUPON, TEN)) == (50, 0, 0, 0)
    assert investor.apply(income.receive, Income(SHARES, IncomeType.INTEREST_ON_EQUITY, TEN)) == (70, 0, 0, 0)
    assert investor.apply(income.receive, Income(SHARES, IncomeType.DIVIDEND, TEN)) == (0, 0, 70, 0)


def test_a_bond_that_matures_becomes_the_cash_that_the_margin_needs_and_the_rest_is_paid_out():
    investor = owing(4000)
    investor.deposit(500, NBCE, ccd=200, cci=300, price=TEN)

    paid = investor.apply(income.pay, investor.collateral.holding(NBCE), IncomeType.REDEMPTION, Decimal(5000))
    assert (paid, investor.holds(), investor.collateral.surplus) == ((400, 0, 600, 0), (1600, 2400, 0), 0)


def test_one_more_bond_counts_as_those_already_deposited_whatever_it_cost():
    investor = Investor()
    investor.deposit(500, NBCE, ccd=500, price=TEN)
    acceptance = bonds.Acceptance("1", FIRST, "11111111", "", "258-388-1", NBCE.code, NBCE.maturity, 1)
    delivery = bonds.Delivery("1", "111100001", "920093904", price=Decimal(7))

    move = bonds.plan_deposit(Postings(investor.client, FIRST, LAW), investor.collateral, acceptance, delivery, TEN)
    assert bonds.moved(investor.collateral, move, FIRST).surplus == 5010


@pytest.mark.parametrize(("direction", "expected"), [(None, (70, 30, 0)), (Direction.DEPOSIT, (100, 0, 0))])
def test_a_withdrawal_and_a_deposit_by_message_are_each_specified_the_older_first(direction, expected):
    investor = Investor()
    investor.deposit(100, NBCE, ccd=100, price=TEN)
    recall(investor, 30)
    investor.collateral = bonds.moved(investor.collateral, bonds.Move(NBCE, Split(unspecified=Decimal(30)), TEN), FIRST)

    if direction:
        investor.apply(specify, Specification(NBCE, cci=Decimal(30), direction=direction))
        assert investor.holds(NBCE) == (100, 30, -30)
        investor.apply(specify, Specification(NBCE, cci=Decimal(30)))
    else:
        investor.apply(specify, Specification(NBCE, ccd=Decimal(30)))
        investor.apply(specify, Specification(NBCE, cci=Decimal(30)))
    assert (investor.holds(NBCE), investor.collateral.needs_closing) == (expected, False)


def test_a_specification_is_for_the_movement_of_its_very_quantity_before_an_older_one():
    investor = Investor()
    investor.deposit(100, NBCE, ccd=100, price=TEN)
    investor.deposit(50, NBCE)
    recall(investor, 30)

    investor.apply(specify, Specification(NBCE, ccd=Decimal(30)))
    investor.apply(specify, Specification(NBCE, cci=Decimal(50)))
    assert investor.holds(NBCE) == (70, 50, 0)
