"""Associations, intermediation, cancellation, and what a chain needs in order to settle."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.selic import State
from lastro_selic.domain import chains, ledger
from lastro_selic.domain.operation import Auction, AuctionType, ClearingTransfer, Rediscount, RepoReturn
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    CLEARING,
    DEALER,
    EQUITY,
    ISSUER,
    REDISCOUNT,
    SELLER,
    SETTLEMENT,
    SETTLER,
    THURSDAY,
    TODAY,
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
        (proposed(trade(), associated=1), None),
    ):
        with refused(Reason.BAD_ASSOCIATION, "command.associated"):
            chains.check_association(operation, other)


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


def test_operation_5_waits_for_the_guarantors_rediscount_though_it_does_not_name_it():
    chain = [matched(4, trade(SETTLEMENT, EQUITY), TRANSFER), matched(5, trade(EQUITY, B.own), INTRADAY, 4)]
    sixth = proposed(trade(B.own, REDISCOUNT), Rediscount(TODAY), number=6, associated=5)

    assert not chains.is_complete(chain) and chains.is_complete([*chain, sixth])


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

    assert chains.is_complete(chain) and chains.other_legs(chain) == {1: 2, 2: 1}


@pytest.mark.parametrize(
    ("changes", "terms", "reason", "field"),
    [
        ({"price": "899.99"}, repo(), Reason.INTERMEDIARY_LOSES, "trade.price"),
        ({"price": "950"}, repo(price="901.01"), Reason.INTERMEDIARY_LOSES, "repo.return_price"),
        ({"quantity": 1001}, repo(), Reason.LEGS_DIFFER, "trade.quantity"),
        ({}, repo(THURSDAY), Reason.LEGS_DIFFER, "repo.return_date"),
        ({}, None, Reason.LEGS_DIFFER, "command.associated"),
    ],
)
def test_an_intermediary_passes_on_the_same_deal_and_never_loses(changes, terms, reason, field):
    with refused(reason, field):
        joined(matched(2, trade(BROKER, B.own, **changes), terms), PURCHASE)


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
    assert not ledger.payment_of(proposed(trade(A.own, A.account("client1"), amount="1")))

    own_settler = matched(1, trade(SETTLER.own, DEALER.own))
    assert not ledger.transfer_of(own_settler)
    assert ledger.limits_drawn([own_settler]) == {(SETTLER.ispb, DEALER.ispb): 900_000}
    assert ledger.limits_drawn([own_settler, matched(2, trade(DEALER.own, A.own))]) == {}
