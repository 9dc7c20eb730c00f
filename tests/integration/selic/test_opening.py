"""Automatic returns, coupons and redemptions."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from lastro.api.selic.v1.collateral_pb2 import INCOME_KIND_COUPON, IncomePaid
from lastro.api.selic.v1.operation_pb2 import ReturnMissed
from lastro_market.errors.selic import SelicReason as Reason
from lastro_selic import entry
from lastro_selic.books import Books
from lastro_selic.domain.collateral import CollateralDirection, Transfer
from lastro_selic.domain.operation import FreeTransfer, RepoReturn
from tests.support.refusals import refused
from tests.support.selic import (
    FAR,
    FRIDAY,
    GUARANTEE,
    MONDAY,
    NEAR,
    POOR,
    SATURDAY,
    THURSDAY,
    TODAY,
    WEDNESDAY,
    YESTERDAY,
    A,
    B,
    C,
    repo,
    trade,
)

OVERNIGHT = repo(WEDNESDAY, "999.50")


def test_a_seller_with_no_reserves_pays_its_return_out_of_the_redemption(bench):
    number = bench.settled(1, trade(POOR.own, B.own, 5000, maturity=NEAR), OVERNIGHT).return_number
    bench.settled(2, trade(C.own, POOR.own, 5000))
    assert bench.reserves(POOR) == 0

    bench.advance()

    assert bench.states(number) == "ATU" and bench.reserves(POOR) == Decimal("0.50") * 5000
    assert bench.holding(POOR.own, NEAR) == bench.holding(B.own, NEAR) == 0


def test_securities_passed_on_in_repos_come_back_in_whatever_order_works(bench):
    first = bench.settled(1, trade(B.own, C.own, 5000, maturity=NEAR), OVERNIGHT).return_number
    second = bench.settled(2, trade(A.own, B.own, 5000, maturity=NEAR), OVERNIGHT).return_number
    bench.settled(3, trade(B.own, C.own, 5000, maturity=NEAR))

    bench.advance()

    assert bench.states(first, second) == "ATU ATU"


def test_bonds_that_selic_will_return_are_neither_sold_nor_given_nor_pledged(bench):
    number = bench.settled(1, trade(maturity=NEAR), OVERNIGHT).return_number
    onward = trade(B.own, C.own, 5001, maturity=NEAR)
    bench.both(2, onward)
    bench.both(3, replace(onward, price=None), FreeTransfer())
    with refused(Reason.LACKS_SECURITIES):
        pledge = Transfer(CollateralDirection.DEPOSIT, B.ispb, B.own, GUARANTEE, onward.security, 5001)
        bench.do(entry.transfer_collateral, pledge)
    bench.settled(4, trade(B.own, C.own, 4999, maturity=NEAR))
    bench.settled(5, trade(C.own, B.own, 1, maturity=NEAR))
    assert bench.states(2, 3) == "PEN PEN"

    bench.advance()

    assert bench.states(number) == "ATU" and not bench.events(ReturnMissed)


def test_a_sale_that_was_held_back_settles_when_other_bonds_arrive(bench):
    number = bench.settled(1, trade(maturity=NEAR), OVERNIGHT).return_number
    bench.both(2, trade(B.own, C.own, 5001, maturity=NEAR))
    bench.settled(3, trade(B.own, A.own, maturity=NEAR), RepoReturn(TODAY, None, number, WEDNESDAY))

    bench.settled(4, trade(C.own, B.own, 1, maturity=NEAR))

    assert bench.states(2) == "ATU"


def test_returns_that_wait_for_each_other_are_made_at_once(bench):
    numbers = [
        bench.settled(n, trade(*pair, 5000, maturity=NEAR), OVERNIGHT).return_number
        for n, pair in enumerate([(A.own, B.own), (B.own, A.own)], 1)
    ]
    for n, bank in enumerate((A, B), 3):
        bench.settled(n, trade(bank.own, C.own, 5000, maturity=NEAR))

    bench.advance()

    assert bench.states(*numbers) == "ATU ATU"


def test_a_buyer_whose_intraday_repo_does_not_come_back_misses_the_automatic_return(bench):
    number = bench.settled(1, trade(maturity=NEAR), OVERNIGHT).return_number
    lent = bench.settled(2, trade(B.own, C.own, 5001, maturity=NEAR), repo(TODAY, "900")).return_number

    bench.advance(THURSDAY)

    assert [event.commitment.number for event in bench.events(ReturnMissed)] == [lent, number]
    assert bench.reserves(A) == 10_000_000 + 900_000 + 4_000_000


def test_income_due_on_a_weekend_is_paid_on_monday_to_whoever_holds_the_securities(bench):
    bench.settled(1, trade(quantity=1), repo(date(2001, 3, 6)))
    bench.advance(FRIDAY)
    before = bench.reserves(B)
    assert bench.holding(B.own, SATURDAY) == 5000

    bench.advance()

    coupon = next(one for one in bench.events(IncomePaid) if one.account == B.own and one.kind == INCOME_KIND_COUPON)
    assert (coupon.date, coupon.quantity, coupon.amount) == (str(MONDAY), 5001, "1666.99")
    assert bench.reserves(B) - before == 5_000_000 + Decimal("1666.99")
    assert (bench.holding(B.own), bench.holding(B.own, SATURDAY)) == (5001, 0)


def test_a_past_balance_is_that_of_the_days_close(bench):
    bench.settled(1, trade(quantity=100))
    bench.settled(2, trade(quantity=200))
    bench.advance(THURSDAY)
    bench.settled(1, trade(quantity=400))

    held = [bench.do(Books.balance_on, day, f"100000/{FAR}", A.own) for day in (YESTERDAY, TODAY, WEDNESDAY, THURSDAY)]

    assert held == [5000, 4700, 4700, 4300]
