"""Operations that wait, chains, intermediation and limits, against stored balances."""

from decimal import Decimal

import pytest

from lastro_market.errors.selic import SelicReason as Reason
from lastro_selic import entry
from lastro_selic.books import Books
from lastro_selic.domain import orders
from lastro_selic.domain.collateral import CollateralDirection, Transfer
from lastro_selic.domain.operation import Auction, AuctionType, Priority, RepoReturn
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    DEALER,
    FAR,
    FRIDAY,
    GUARANTEE,
    ISIN,
    ISSUER,
    NEAR,
    OTHER_SETTLER,
    POOR,
    SELLER,
    SETTLER,
    TODAY,
    WEDNESDAY,
    A,
    B,
    C,
    order,
    repo,
    trade,
)

BROKER = DEALER.account("intermediation")


def test_waiting_operations_settle_in_their_order_whatever_their_priority_in_the_str(bench):
    bench.settled(1, trade(A.own, C.own, 5000))
    for number, priority in ((5, Priority.D), (3, None), (4, Priority.B), (2, Priority.C)):
        bench.both(number, trade(), priority=priority)

    bench.settled(6, trade(C.own, A.own, 2500))
    assert bench.states(5, 3, 4, 2) == "ATU ATU PEN PEN"

    bench.settled(7, trade(C.own, A.own, 500))
    assert bench.states(4, 2) == "ATU PEN"


def test_a_matched_operation_is_cancelled_by_both_sides_and_either_may_command_it_again(bench):
    bench.both(1, trade(quantity=6000))
    assert bench.cancel(A, SELLER, 1).state.value == "CON"
    with refused(Reason.NOT_COMMANDED):
        bench.cancel(A, SELLER, 1)
    assert bench.enter(1, SELLER, trade(quantity=6000)).state.value == "PEN"

    assert [bench.cancel(*own, 1).state.value for own in ((B, BUYER), (A, SELLER))] == ["LAN", "CAN"]


def test_a_delivery_wakes_a_whole_line_and_a_cancelled_waiter_stays_out(bench):
    bench.both(1, trade(A.own, POOR.own, 6000, "1"))
    bench.both(2, trade(A.own, C.own, 6000, "1"))
    bench.both(3, trade(A.own, B.own, 6000, "1"))
    bench.both(4, trade(B.own, C.own, 11_000, "1"))
    bench.cancel(C, BUYER, 2)

    bench.settled(5, trade(C.own, A.own))

    assert bench.states(1, 2, 3, 4) == "RST LAN ATU ATU"
    assert [bench.holding(bank.own) for bank in (A, B, C)] == [0, 0, 15_000]


def test_a_queue_longer_than_a_page_settles_in_order(bench):
    bench.settled(1, trade(A.own, C.own, 5000))
    bench.do_together(
        (entry.enter, order(n, side, trade(quantity=2))) for n in range(10, 260) for side in (SELLER, BUYER)
    )
    bench.both(260, trade(quantity=1))

    bench.settled(2, trade(C.own, A.own, 441))

    assert bench.states(10, 229, 230, 259, 260) == "ATU ATU PEN PEN ATU" and bench.holding(A.own) == 0


def test_a_chain_waits_for_securities_as_a_block(bench):
    bench.both(1, trade(A.own, POOR.own, 6000), buyer_names=2)
    bench.both(2, trade(POOR.own, B.own, 6000))
    assert bench.states(1, 2) == "PEN PEN"

    bench.settled(3, trade(C.own, A.own))

    assert bench.states(1, 2) == "ATU ATU" and bench.reserves(POOR) == 0


def test_withdrawn_collateral_wakes_what_waited_for_it(bench):
    def move(direction):
        security = orders.SecurityId(isin=ISIN)
        bench.do(entry.transfer_collateral, Transfer(direction, A.ispb, A.own, GUARANTEE, security, 4500))

    move(CollateralDirection.DEPOSIT)
    assert bench.both(1, trade()).state.value == "PEN" and bench.reserves(A) == 10_000_000

    move(CollateralDirection.WITHDRAWAL)
    assert bench.states(1) == "ATU" and bench.holding(GUARANTEE) == 0


def test_a_stranger_cannot_hold_up_an_operation_by_naming_it_first(bench):
    bench.both(1, trade(C.own, POOR.own), seller_names=2)

    bench.settled(2, trade())

    assert bench.states(1) == "PEO"


def test_cancelling_withdraws_an_operations_own_associations_only(bench):
    bench.enter(1, BUYER, trade(), associated=2)
    bench.both(2, trade(B.own, C.own))
    bench.both(3, trade(A.own, C.own), seller_names=1)
    assert bench.states(1, 2, 3) == "CON PEO PEO"

    bench.cancel(B, BUYER, 1)

    assert bench.states(1, 2, 3) == "CAN ATU PEO"


def test_an_award_is_claimed_while_it_waits_and_spent_when_it_settles(bench):
    auction = Auction(AuctionType.TREASURY, A.n)
    bench.enter(1, BUYER, trade(ISSUER, A.own), auction, associated=99)
    with refused(Reason.EXCEEDS_AWARD):
        bench.enter(2, BUYER, trade(ISSUER, A.own, 1), auction)

    bench.cancel(A, BUYER, 1)
    bench.enter(2, BUYER, trade(ISSUER, A.own), auction)

    assert (bench.holding(A.own), bench.holding(ISSUER)) == (6000, -1000)
    with refused(Reason.EXCEEDS_AWARD):
        bench.enter(3, BUYER, trade(ISSUER, A.own, 1), auction)


def test_a_limit_is_spent_by_purchases_and_renewed_each_day(bench):
    bench.settled(1, trade(A.own, DEALER.own))
    bench.settled(2, trade(DEALER.own, A.own))
    assert bench.both(3, trade(A.own, DEALER.own, 112)).state.value == "RLF"
    assert bench.both(4, trade(A.own, DEALER.own, 1), settling_bank=OTHER_SETTLER.ispb).state.value == "RLF"
    bench.settled(5, trade(A.own, DEALER.own, 111))

    bench.advance()

    assert bench.do(Books.limit, SETTLER.ispb, DEALER.ispb).remaining == 1_000_000


def intermediate(bench, maturity=FAR, prices=("902", "901")):
    bench.both(1, trade(A.own, BROKER, maturity=maturity), repo(price=prices[0]), buyer_names=2)
    sale = bench.settled(2, trade(BROKER, B.own, price="900.25", maturity=maturity), repo(price=prices[1]))
    return bench.do(Books.operation, 1).return_number, sale.return_number


def test_an_intermediated_repo_returns_on_the_commands_of_its_two_ends(bench):
    with_seller, with_buyer = intermediate(bench)
    bench.advance()
    before = bench.reserves(SETTLER)

    assert bench.enter(with_seller, BUYER, trade(BROKER, A.own, price="902"), RepoReturn(TODAY)).state.value == "PEO"
    bench.enter(with_buyer, SELLER, trade(B.own, BROKER, price="901"), RepoReturn(TODAY))

    assert bench.states(with_seller, with_buyer) == "ATU ATU"
    assert [bench.holding(account) for account in (A.own, BROKER, B.own)] == [5000, 0, 5000]
    assert bench.reserves(SETTLER) - before == 1000


def test_an_intermediated_repo_returns_early_in_equal_parts_and_at_no_loss(bench):
    with_seller, with_buyer = intermediate(bench)
    bench.enter(3, SELLER, trade(B.own, BROKER, 400), RepoReturn(TODAY, None, with_buyer, WEDNESDAY))
    other_end = RepoReturn(TODAY, None, with_seller, WEDNESDAY)

    with refused(Reason.LEGS_DIFFER, "trade.quantity"):
        bench.enter(4, BUYER, trade(BROKER, A.own, 500), other_end)
    with refused(Reason.INTERMEDIARY_LOSES):
        bench.enter(4, BUYER, trade(BROKER, A.own, 400, "899"), other_end)
    bench.enter(4, BUYER, trade(BROKER, A.own, 400), other_end)

    assert bench.states(3, 4) == "ATU ATU" and bench.holding(A.own) == 4400


def test_an_intermediated_repo_returns_by_itself_on_the_redemption_day(bench):
    numbers = intermediate(bench, NEAR, ("999.50", "999.50"))

    bench.advance()

    assert bench.states(*numbers) == "ATU ATU"
    assert bench.reserves(A) == 10_000_000 + 900_000 - 999_500 + 5_000_000


def intermediate_for_two(bench, maturity=FAR, back="901"):
    """A sells 1,000, of which B buys 600 and C 400. Returns the three return numbers."""
    bench.both(2, trade(BROKER, B.own, 600, "900.25", maturity), repo(price=back), seller_names=1)
    bench.both(1, trade(A.own, BROKER, maturity=maturity), repo(price=back))
    assert bench.states(1, 2) == "PEO PEO"
    bench.settled(3, trade(BROKER, C.own, 400, "900.50", maturity), repo(price=back), seller_names=1)
    return [bench.do(Books.operation, number).return_number for number in (1, 2, 3)]


@pytest.mark.parametrize("turns", [(0, 1, 2), (1, 0, 2), (1, 2, 0)])
def test_an_intermediation_with_two_buyers_settles_and_returns_as_one(bench, turns):
    numbers = intermediate_for_two(bench)
    assert bench.reserves(SETTLER) == 10_000_000 + 150 + 200
    bench.advance()
    ends = [(BUYER, BROKER, A.own, 1000), (SELLER, B.own, BROKER, 600), (SELLER, C.own, BROKER, 400)]

    states = [bench.enter(numbers[n], ends[n][0], trade(*ends[n][1:], "901"), RepoReturn(TODAY)).state for n in turns]

    assert [state.value for state in states] == ["PEO", "PEO", "ATU"]
    assert [bench.holding(account) for account in (A.own, B.own, C.own, BROKER)] == [5000, 5000, 5000, 0]


def test_one_of_two_buyers_returns_early_and_the_other_by_itself_on_the_redemption_day(bench):
    with_a, with_b, with_c = intermediate_for_two(bench, NEAR, "999.50")
    bench.enter(4, SELLER, trade(B.own, BROKER, 600, maturity=NEAR), RepoReturn(TODAY, None, with_b, WEDNESDAY))
    bench.enter(5, BUYER, trade(BROKER, A.own, 600, maturity=NEAR), RepoReturn(TODAY, None, with_a, WEDNESDAY))
    assert bench.states(4, 5) == "ATU ATU"

    bench.advance()

    assert bench.states(with_a, with_c) == "ATU ATU" and bench.do(Books.operation, with_a).trade.quantity == 400


def test_a_total_return_that_fell_is_entered_again_and_settles_once(bench):
    number = bench.settled(1, trade(POOR.own, B.own), repo(TODAY, "900")).return_number
    bench.settled(2, trade(C.own, POOR.own, 1))
    back = trade(B.own, POOR.own)
    assert bench.both(number, back, RepoReturn(TODAY)).state.value == "RST"

    bench.both(3, trade(POOR.own, C.own, 1), seller_names=number)
    bench.settled(number, back, RepoReturn(TODAY))

    assert (bench.holding(POOR.own), bench.reserves(POOR)) == (5000, Decimal(0))
    with refused(Reason.ALREADY_RETURNED):
        bench.enter(number, SELLER, back, RepoReturn(TODAY))


def test_return_numbers_come_round_and_pass_over_those_in_use(bench):
    def issued(number):
        return bench.settled(number, trade(quantity=1), repo(FRIDAY)).return_number

    assert issued(1) == 900_000
    bench.do(lambda books: books.tx.set_mark("return", 99_999))
    assert [issued(2), issued(3)] == [999_999, 900_001]

    bench.do(lambda books: books.tx.set_mark("open_commitments", 100_000))
    with refused(Reason.NO_RETURN_NUMBER):
        issued(4)
    assert bench.states(4) == "LAN"
