"""Amounts, securities, and which accounts may face each other."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.refusal import Refusal
from lastro_selic.domain import collateral, orders
from lastro_selic.domain.collateral import CollateralDirection, Transfer
from lastro_selic.domain.operation import Auction, AuctionType, ClearingTransfer, Rediscount
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    EQUITY,
    FAR,
    FINANCE,
    FRIDAY,
    GUARANTEE,
    ISIN,
    ISSUER,
    MONDAY,
    NEAR,
    REDISCOUNT,
    SATURDAY,
    SETTLEMENT,
    TODAY,
    A,
    B,
    market,
    proposed,
    repo,
    trade,
)

AUCTION = Auction(AuctionType.TREASURY, A.n)


def test_the_amount_is_price_times_quantity_truncated():
    assert proposed(trade(quantity=3, price="0.33999999")).trade.amount == Decimal("1.01")
    assert proposed(trade(quantity=3, price="0.33999999", amount="1.01"))

    with refused(Reason.WRONG_AMOUNT, "trade.amount"):
        proposed(trade(quantity=3, price="0.33999999", amount="1.02"))


def test_a_client_1_total_states_its_amount_and_its_price_is_an_average():
    client = A.account("client1")
    assert proposed(trade(A.own, client, amount="900000.07")).trade.amount == Decimal("900000.07")

    with refused(Fault.MISSING_FIELD, "trade.amount"):
        proposed(trade(A.own, client))


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"quantity": 0}, Reason.NOT_POSITIVE, "trade.quantity"),
        ({"quantity": 10**15}, Fault.BAD_LENGTH, "trade.quantity"),
        ({"quantity": 10**13 - 1}, Fault.BAD_LENGTH, "trade.amount"),
        ({"price": "0"}, Reason.NOT_POSITIVE, "trade.price"),
        ({"buyer": "999999999"}, Reason.UNKNOWN_ACCOUNT, "trade.buyer_account"),
        ({"buyer": A.own}, Reason.ACCOUNT_PAIR, "trade.buyer_account"),
        ({"maturity": FRIDAY}, Reason.UNKNOWN_SECURITY, "trade.security.maturity"),
    ],
)
def test_a_faulty_trade_is_refused_on_its_field(changes, reason, field):
    with refused(reason, field):
        proposed(trade(**changes))


def test_a_security_goes_by_code_and_maturity_or_by_isin():
    def named(**names):
        return proposed(replace(trade(), security=orders.SecurityId(**names))).trade.security

    assert named(isin=ISIN) == named(code="100000", maturity=FAR) == named(code="100000", maturity=FAR, isin=ISIN)
    with refused(Reason.UNKNOWN_SECURITY, "trade.security.isin"):
        named(isin=ISIN, maturity=NEAR)
    with refused(Reason.UNKNOWN_SECURITY, "trade.security.code"):
        named(code="999999", maturity=FAR)
    with refused(Fault.MISSING_FIELD, "trade.security.maturity"):
        named(code="100000")


def test_a_security_trades_until_the_day_before_its_redemption():
    assert proposed(trade(maturity=SATURDAY), today=FRIDAY)

    with refused(Reason.REDEEMED, "trade.security.maturity"):
        proposed(trade(maturity=SATURDAY), today=MONDAY)


def allowed(seller, buyer, terms):
    try:
        return bool(proposed(trade(seller, buyer, amount="900000"), terms))
    except Refusal as refusal:
        assert refusal.reason is Reason.ACCOUNT_PAIR
        return False


def test_a_repo_has_an_own_account_on_one_side():
    kinds = ["own", "client1", "client2", "special_client", "specific_client", "intermediation"]
    accounts = [bank.account(kind) for bank in (A, B) for kind in kinds] + [ISSUER, REDISCOUNT, A.deposit, SETTLEMENT]
    expected = set()
    for bank, other in ((A, B), (B, A)):
        facing = [other.own, bank.account("client1"), other.account("client2")]
        facing += [one.account(kind) for one in (A, B) for kind in kinds[3:]]
        expected |= {pair for account in facing for pair in ((bank.own, account), (account, bank.own))}

    found = {pair for pair in product(accounts, accounts) if allowed(*pair, repo(amount="901000"))}

    assert found == expected


def test_a_finance_company_makes_repos_only_with_own_accounts():
    special = B.account("special_client")
    assert proposed(trade(FINANCE.own, B.own), repo()) and proposed(trade(FINANCE.own, special))

    with refused(Reason.NEEDS_OWN_COUNTERPARTY, "trade.buyer_account"):
        proposed(trade(FINANCE.own, special), repo())
    with refused(Reason.NEEDS_OWN_COUNTERPARTY, "trade.seller_account"):
        proposed(trade(special, FINANCE.own), repo())


def test_a_clearing_transfer_has_six_pairs_and_no_others():
    accounts = [A.own, B.own, A.account("client1"), A.deposit, SETTLEMENT, EQUITY, GUARANTEE, ISSUER]
    pairs = [(A.own, A.deposit), (A.deposit, SETTLEMENT), (SETTLEMENT, EQUITY)]

    found = {pair for pair in product(accounts, accounts) if allowed(*pair, ClearingTransfer())}

    assert found == {*pairs, *(pair[::-1] for pair in pairs)}


def test_an_auction_sells_from_the_issuer_and_may_leave_out_its_accounts():
    bought = proposed(trade(None, None), AUCTION, BUYER, by=A.ispb).trade
    assert (bought.seller_account, bought.buyer_account) == (ISSUER, A.own)

    with refused(Reason.ACCOUNT_PAIR, "trade.seller_account"):
        proposed(trade(B.own, A.own), AUCTION, BUYER)
    with refused(Reason.ACCOUNT_PAIR, "trade.seller_account"):
        proposed(trade(ISSUER, A.own), side=BUYER)


def test_a_rediscount_sells_to_the_central_bank():
    assert proposed(trade(A.own, REDISCOUNT), Rediscount(TODAY)).code == "1024"

    with refused(Reason.ACCOUNT_PAIR, "trade.buyer_account"):
        proposed(trade(A.own, B.own), Rediscount(TODAY))


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"quantity": 11}, Reason.LACKS_SECURITIES, "quantity"),
        ({"account": B.own}, Reason.NOT_THE_OWNER, "account"),
        ({"account": A.account("intermediation")}, Reason.ACCOUNT_PAIR, "account"),
        ({"guarantee_account": EQUITY}, Reason.ACCOUNT_PAIR, "guarantee_account"),
    ],
)
def test_collateral_moves_between_a_participant_and_a_guarantee_account(changes, reason, field):
    def moved(**changes):
        deposit = Transfer(CollateralDirection.DEPOSIT, A.ispb, A.own, GUARANTEE, orders.SecurityId(isin=ISIN), 10)
        return collateral.movement_of(replace(deposit, **changes), lambda *_: Decimal(10), market(), TODAY)

    assert (moved().source, moved(direction=CollateralDirection.WITHDRAWAL).source) == (A.own, GUARANTEE)
    with refused(reason, field):
        moved(**changes)
