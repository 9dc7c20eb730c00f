"""Associations, intermediation, cancellation, and what a chain needs in order to settle."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import pytest

from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.selic import State
from lastro_selic.domain import chains, intermediation, ledger
from lastro_selic.domain.operation import Auction, AuctionType, ClearingTransfer, Rediscount, Repayment, RepoReturn
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    CLEARING,
    DEALER,
    EQUITY,
    ISSUER,
    REDISCOUNT,
    SATURDAY,
    SELLER,
    SETTLEMENT,
    SETTLER,
    THURSDAY,
    TODAY,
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

TRANSFER, INTRADAY, BROKER = ClearingTransfer(), repo(TODAY, "900"), C.account("intermediation")
AUCTION = proposed(trade(ISSUER, A.own), Auction(AuctionType.TREASURY, A.n), BUYER, associated=2)


def joined(*chain):
    chains.check_joins(chain[0], chain)
    return chain


def test_a_chain_is_complete_when_every_command_and_named_operation_is_there():
    first = matched(1, trade(), buyer_names=2)

    assert not chains.is_complete([first])
    assert not chains.is_complete([first, proposed(trade(B.own, C.own), number=2)])
    assert chains.is_complete([first, matched(2, trade(B.own, C.own))])


def test_only_a_party_can_tie_an_operation_to_another():
    named = matched(2, trade(B.own, C.own))
    by_party, by_stranger = proposed(trade(), side=BUYER, associated=2), proposed(trade(), associated=2)

    assert chains.are_linked(named, by_party) and not chains.are_linked(named, by_stranger)
    chains.check_association(by_party, named)
    chains.check_association(by_stranger, None)
    for operation, other in (
        (by_stranger, named),
        (by_party, replace(named, state=State.SETTLED)),
    ):
        with refused(Reason.BAD_ASSOCIATION, "command.associated"):
            chains.check_association(operation, other)
    with refused(Reason.CIRCULAR_ASSOCIATION):
        chains.check_association(proposed(trade(), associated=1), None)


def test_a_chain_has_a_longest_length():
    chain = [matched(n, trade(), seller_names=n + 1) for n in range(1, chains.LONGEST_CHAIN + 2)]
    assert joined(*chain[1:])

    with refused(Reason.CHAIN_TOO_LONG):
        joined(*chain)


@pytest.mark.parametrize(("changes", "field"), [({"price": "901"}, "price"), ({"quantity": 999}, "quantity")])
def test_operations_1_to_4_share_price_and_quantity_and_operation_5_is_free(changes, field):
    assert joined(matched(2, trade(A.own, A.deposit), TRANSFER), AUCTION)
    fourth = matched(4, trade(SETTLEMENT, EQUITY, **changes), TRANSFER, 3, 5)
    assert joined(matched(5, trade(EQUITY, B.own), INTRADAY), fourth)

    with refused(Reason.FLOW_DIFFERS, f"trade.{field}"):
        joined(matched(2, trade(A.own, A.deposit, **changes), TRANSFER), AUCTION)
    with refused(Reason.FLOW_DIFFERS, f"trade.{field}"):
        joined(fourth, matched(3, trade(A.deposit, SETTLEMENT), TRANSFER))


def flow(name, fifth=INTRADAY, rediscounted=TODAY):
    """Operations 1 to 6, of which no command names another."""

    def rediscount(number, bank):
        return proposed(trade(bank.own, REDISCOUNT), Rediscount(rediscounted), number=number)

    def repayment(number, bank):
        return proposed(trade(REDISCOUNT, bank.own), Repayment(TODAY, rediscounted), BUYER, number)

    path = [A.own, A.deposit, SETTLEMENT, EQUITY, B.own]
    trades = [trade(*path[n : n + 2][:: -1 if name == "III" else 1]) for n in range(4)]
    middle = [matched(n, one, fifth if n == 5 else TRANSFER) for n, one in enumerate(trades, 2)]
    if name == "III":
        return [rediscount(1, A), *middle, repayment(6, B)]
    auction = proposed(trade(ISSUER, A.own), Auction(AuctionType.TREASURY, A.n), BUYER)
    return [auction if name == "I" else repayment(1, A), *middle, rediscount(6, B)]


@pytest.mark.parametrize("name", ["I", "II", "III"])
def test_a_flow_is_operations_1_to_3_or_1_to_6(name):
    parts = (part for size in range(2, 7) for part in combinations(flow(name), size))
    with_a_transfer = (joined(*part) for part in parts if any(one.terms == TRANSFER for one in part))

    complete = [[one.number for one in part] for part in with_a_transfer if chains.is_complete(part)]

    assert complete == [[1, 2, 3], [1, 2, 3, 4, 5, 6]]


@pytest.mark.parametrize(
    ("name", "changes", "late", "field"),
    [
        ("I", {"fifth": repo()}, 5, "repo.return_date"),
        ("III", {"fifth": repo(YESTERDAY, "900", date=YESTERDAY)}, 5, "repo.return_date"),
        ("I", {"rediscounted": THURSDAY}, 6, "rediscount.return_date"),
        ("II", {"rediscounted": THURSDAY}, 1, "repayment.return_date"),
        ("III", {"rediscounted": THURSDAY}, 1, "rediscount.return_date"),
    ],
)
def test_a_flows_repo_and_rediscounts_are_intraday_whichever_comes_last(name, changes, late, field):
    operations = flow(name, **changes)
    with refused(Reason.FLOW_NOT_INTRADAY, field):
        joined(operations[late - 1], operations[3])
    with refused(Reason.FLOW_NOT_INTRADAY, "command.associated"):
        joined(operations[3], operations[late - 1])


def test_a_transfer_is_associated_only_within_one_flow():
    second = flow("I")[1]
    for stranger in (matched(7, trade(B.own, A.own)), flow("III")[2], replace(second, number=7)):
        with refused(Reason.NOT_A_FLOW, "command.associated"):
            joined(stranger, second)
    with refused(Reason.FLOW_ACCOUNTS, "trade.seller_account"):
        joined(matched(3, trade(B.deposit, SETTLEMENT), TRANSFER), second)


def test_a_repo_of_a_day_or_more_joins_only_accessory_operations():
    overnight, onward = matched(1, trade(), repo(), buyer_names=2), trade(B.own, C.own)
    assert joined(overnight, matched(2, onward, INTRADAY))
    assert joined(overnight, proposed(trade(B.own, REDISCOUNT), Rediscount(TODAY), number=2))
    assert joined(matched(1, trade(), INTRADAY, buyer_names=2), matched(2, onward))

    for principal in (repo(), None):
        with refused(Reason.TWO_PRINCIPALS, "command.associated"):
            joined(overnight, matched(2, onward, principal))


PURCHASE = matched(1, trade(A.own, BROKER), repo(), buyer_names=2)


def test_an_intermediary_waits_for_its_other_leg_and_may_break_even():
    assert not chains.is_complete([matched(1, trade(A.own, BROKER), repo())])

    chain = joined(matched(2, trade(BROKER, B.own), repo()), PURCHASE)

    assert chains.is_complete(chain) and intermediation.other_legs(chain) == {1: [2], 2: [1]}


@pytest.mark.parametrize(
    ("changes", "terms", "reason", "field"),
    [
        ({"price": "899.99"}, repo(), Reason.INTERMEDIARY_LOSES, "trade.price"),
        ({"price": "950"}, repo(price="901.01"), Reason.INTERMEDIARY_LOSES, "repo.return_price"),
        ({"maturity": SATURDAY}, repo(), Reason.LEGS_DIFFER, "trade.security.maturity"),
        ({}, repo(THURSDAY), Reason.LEGS_DIFFER, "repo.return_date"),
        ({}, None, Reason.LEGS_OF_TWO_KINDS, "command.associated"),
    ],
)
def test_an_intermediary_passes_on_the_same_deal_and_never_loses(changes, terms, reason, field):
    with refused(reason, field):
        joined(matched(2, trade(BROKER, B.own, **changes), terms), PURCHASE)


def sales(*sizes, price="900", back="901"):
    return [matched(n, trade(BROKER, B.own, size, price), repo(price=back), 1) for n, size in enumerate(sizes, 2)]


def test_an_intermediary_sells_to_several_until_the_quantities_meet():
    assert not chains.is_complete(joined(*sales(600, 300), PURCHASE))
    assert chains.is_complete(joined(*sales(600, 300, 100), PURCHASE))

    with refused(Reason.LEGS_DIFFER, "trade.quantity"):
        joined(*sales(600, 401), PURCHASE)


def test_an_intermediary_buys_from_several_but_not_to_sell_to_several():
    purchases = [matched(n, trade(A.own, BROKER, 500), repo(), buyer_names=2) for n in (1, 9)]
    assert chains.is_complete(joined(*sales(1000), *purchases))

    with refused(Reason.LEGS_DIFFER, "command.associated"):
        joined(*sales(500, 500), *purchases)


def test_a_gain_on_one_leg_does_not_excuse_a_loss_on_another_nor_does_rounding():
    cheap = matched(9, trade(BROKER, B.own, 400, "899"), repo(), 1)
    with refused(Reason.INTERMEDIARY_LOSES, "trade.price"):
        joined(cheap, *sales(600, price="950"), PURCHASE)

    with refused(Reason.INTERMEDIARY_LOSES, "trade.amount"):
        joined(*sales(1, 1, price="0.335"), matched(1, trade(A.own, BROKER, 2, "0.335"), repo()))


def test_an_intermediary_does_not_command_a_return():
    with refused(Reason.WRONG_SIDE, "command.side"):
        proposed(trade(BROKER, A.own), RepoReturn(TODAY), SELLER)


def test_a_participant_cancels_until_the_clearing_house_commands_operation_2():
    deposit = trade(A.own, A.deposit)
    before, after = proposed(deposit, TRANSFER, number=2), matched(2, deposit, TRANSFER, buyer_names=3)
    chains.check_cancellable(AUCTION, A.ispb, BUYER, [AUCTION, before])
    chains.check_cancellable(after, CLEARING, BUYER, [after, AUCTION])

    for operation, side in ((AUCTION, BUYER), (after, SELLER)):
        with refused(Reason.HELD_BY_CLEARING):
            chains.check_cancellable(operation, A.ispb, side, [AUCTION, after])


def test_only_ones_own_command_is_cancelled_and_only_while_it_waits_alone():
    pending = replace(matched(1, trade()), state=State.AWAITING_SECURITIES)
    chains.check_cancellable(pending, A.ispb, SELLER, [pending])

    with refused(Reason.NOT_COMMANDED, "side"):
        chains.check_cancellable(pending, B.ispb, SELLER, [pending])
    with refused(Reason.NOT_CANCELLABLE):
        chains.check_cancellable(pending, A.ispb, SELLER, [pending, matched(2, trade(), seller_names=1)])
    with refused(Reason.NOT_CANCELLABLE):
        chains.check_cancellable(replace(pending, state=State.SETTLED), A.ispb, SELLER, [])


def holding(**by_bank):
    balances = {key: Decimal(n) for name, n in by_bank.items() for key in (BANKS[name].own, BANKS[name].ispb)}
    return lambda asset, holder: balances.get(holder, Decimal(0))


BANKS = {"a": A, "b": B, "c": C}


def test_a_chain_needs_only_its_net_securities_and_net_cash():
    chain = [matched(1, trade(price="900")), matched(2, trade(B.own, C.own, price="899"))]

    assert ledger.shortages(chain, holding(a=1000)) == []
    assert ledger.shortages(chain, holding(a=999)) == [ledger.Shortage(chain[0], 1000)]
    assert not ledger.overdraws(chain, holding(b=1000, c=899_000), market())
    assert ledger.overdraws(chain, holding(b="999.99", c=899_000), market())


def test_a_ring_of_deliveries_needs_someone_to_start_it():
    ring = [matched(1, trade()), matched(2, trade(B.own, A.own))]

    assert len(ledger.shortages(ring, holding())) == 2 and not ledger.shortages(ring, holding(b=1000))


def test_reserves_move_between_settling_banks_and_within_a_clearing_house():
    assert ledger.transfer_of(matched(1, trade(A.own, DEALER.own))).source == SETTLER.ispb
    assert ledger.transfer_of(matched(1, trade(A.deposit, SETTLEMENT), TRANSFER)).source == CLEARING
    assert not ledger.payment_of(proposed(trade(A.own, A.account("client1"), amount="900000")))

    own_settler = matched(1, trade(SETTLER.own, DEALER.own))
    assert not ledger.transfer_of(own_settler)
    assert ledger.limits_drawn([own_settler]) == {(SETTLER.ispb, DEALER.ispb): 900_000}
    assert ledger.limits_drawn([own_settler, matched(2, trade(DEALER.own, A.own))]) == {}
