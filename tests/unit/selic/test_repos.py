"""The dates and prices of repos, in Selic and migrated."""

from datetime import date
from decimal import Decimal

import pytest

from lastro_market.errors.selic import SelicReason as Reason
from lastro_selic.domain import ledger, migration, orders, returns
from lastro_selic.domain.operation import Rediscount, RepoType
from tests.support.refusals import refused
from tests.support.selic import (
    CLEARING,
    FAR,
    FRIDAY,
    MONDAY,
    NEAR,
    REDISCOUNT,
    SATURDAY,
    THURSDAY,
    TODAY,
    WEDNESDAY,
    YESTERDAY,
    A,
    B,
    C,
    market,
    matched,
    proposed,
    repo,
    trade,
)

FIXED, FREE = RepoType.FIXED_PRICE, RepoType.FREE_MOVEMENT


@pytest.mark.parametrize(
    ("today", "maturity", "terms"),
    [
        (TODAY, FAR, repo(TODAY, "900")),
        (TODAY, FAR, repo(WEDNESDAY, "899")),
        (TODAY, NEAR, repo(WEDNESDAY, "999.50")),
        (TODAY, SATURDAY, repo(FRIDAY)),
        (FRIDAY, SATURDAY, repo(MONDAY, "1000")),
        (TODAY, SATURDAY, repo(FRIDAY, type=FREE)),
    ],
    ids=["intraday", "at a loss", "overnight to redemption", "term to its eve", "past a Saturday maturity", "1044"],
)
def test_a_repo_may_return(today, maturity, terms):
    assert returns.leaves_a_return(proposed(trade(maturity=maturity), terms, today=today))


@pytest.mark.parametrize(
    ("maturity", "terms", "reason", "field"),
    [
        (FAR, repo(YESTERDAY), Reason.RETURN_TOO_EARLY, "return_date"),
        (FAR, repo(date(2001, 2, 26)), Reason.NOT_A_BUSINESS_DAY, "return_date"),
        (NEAR, repo(THURSDAY), Reason.RETURN_AFTER_REDEMPTION, "return_date"),
        (SATURDAY, repo(MONDAY, "1000"), Reason.RETURN_ON_REDEMPTION, "return_date"),
        (FAR, repo(TODAY, "900", FREE), Reason.RETURN_TOO_EARLY, "return_date"),
        (NEAR, repo(WEDNESDAY, "999.50", FREE), Reason.RETURN_ON_REDEMPTION, "return_date"),
        (FAR, repo(TODAY, "900.00000001"), Reason.INTRADAY_PRICE, "return_price"),
        (NEAR, repo(WEDNESDAY, "1000"), Reason.DEMAB_PRICE, "return_price"),
        (FAR, repo(price="0"), Reason.NOT_POSITIVE, "return_price"),
        (FAR, repo(amount="901000.01"), Reason.WRONG_AMOUNT, "return_amount"),
        (FAR, repo(THURSDAY, date=WEDNESDAY), Reason.FUTURE_DATE, "date"),
        (FAR, repo(date=date(2001, 2, 18)), Reason.NOT_A_BUSINESS_DAY, "date"),
    ],
)
def test_a_repo_is_refused(maturity, terms, reason, field):
    with refused(reason, f"repo.{field}"):
        proposed(trade(maturity=maturity), terms)


def test_a_back_dated_repo_settles_today_and_still_returns():
    operation = proposed(trade(), repo(WEDNESDAY, date=YESTERDAY))

    assert operation.code == "1354" and ledger.delivery_of(operation).amount == 1000
    assert returns.commitment_of(operation, 900_000).original_date == YESTERDAY


@pytest.mark.parametrize("returned", [YESTERDAY, TODAY])
def test_a_back_dated_repo_whose_return_is_past_moves_only_the_interest(returned):
    operation = proposed(trade(), repo(returned, date=date(2001, 2, 21)))

    assert operation.code == "1554" and not returns.leaves_a_return(operation) and not ledger.delivery_of(operation)
    assert ledger.transfer_of(operation) == ledger.Movement("BRL", A.ispb, B.ispb, Decimal(1000))


def test_a_rediscount_ends_before_the_redemption():
    assert proposed(trade(A.own, REDISCOUNT, maturity=SATURDAY), Rediscount(FRIDAY))

    with refused(Reason.RETURN_ON_REDEMPTION, "rediscount.return_date"):
        proposed(trade(A.own, REDISCOUNT, maturity=NEAR), Rediscount(WEDNESDAY))


def migrated(trade, terms, by=CLEARING):
    return migration.migrate(orders.Migrate(1, by, trade, terms), market(), TODAY)


@pytest.mark.parametrize(
    "terms", [repo(TODAY, "900"), repo(FRIDAY), repo(FRIDAY, type=FREE), repo(TODAY, date=YESTERDAY, type=FREE)]
)
def test_a_migration_leaves_the_buyer_to_deliver(terms):
    commitment = returns.commitment_of(migrated(trade(maturity=SATURDAY), terms), 900_000)

    assert (commitment.trade.seller_account, commitment.trade.price) == (B.own, terms.return_price)


@pytest.mark.parametrize(
    ("sale", "terms", "reason", "field"),
    [
        (trade(maturity=NEAR), repo(WEDNESDAY, "999.50"), Reason.RETURN_ON_REDEMPTION, "repo.return_date"),
        (trade(), repo(TODAY, "900", FREE), Reason.RETURN_TOO_EARLY, "repo.return_date"),
        (trade(), repo(YESTERDAY, "900", date=YESTERDAY), Reason.RETURN_TOO_EARLY, "repo.return_date"),
        (trade(A.own, C.account("intermediation")), repo(), Reason.MIGRATION_STANDS_ALONE, "trade.buyer_account"),
    ],
)
def test_a_migration_is_refused(sale, terms, reason, field):
    with refused(reason, field):
        migrated(sale, terms)


def test_only_a_clearing_house_migrates():
    with refused(Reason.NOT_A_CLEARING_HOUSE):
        migrated(trade(), repo(), by=A.ispb)


def test_a_repo_that_returns_in_a_clearing_house_is_the_one_pre_registered():
    registration = migration.pre_register(orders.PreRegister(9, CLEARING, trade(), repo(type=FREE), 1), market(), TODAY)
    operation = proposed(trade(), repo(type=RepoType.RETURN_IN_CLEARING))

    assert migration.as_pre_registered(operation, registration).code == "1044"
    assert not returns.leaves_a_return(operation)
    with refused(Reason.NOT_PRE_REGISTERED, "number"):
        migration.as_pre_registered(operation, None)
    with refused(Reason.NUMBER_USED, "number"):
        migration.as_pre_registered(proposed(trade(), repo(type=FIXED)), registration)
    with refused(Reason.NOT_AS_PRE_REGISTERED, "repo.return_date"):
        migration.as_pre_registered(proposed(trade(), repo(THURSDAY, type=RepoType.RETURN_IN_CLEARING)), registration)
    with refused(Reason.MIGRATION_STANDS_ALONE):
        migration.check_stands_alone(operation, [operation, matched(2, trade(B.own, C.own), seller_names=1)])
    with refused(Reason.NO_BACK_DATING, "repo.date"):
        migration.pre_register(orders.PreRegister(9, CLEARING, trade(), repo(date=YESTERDAY), 1), market(), TODAY)
