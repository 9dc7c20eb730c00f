"""The double command, returns and limits."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.refusal import Refusal
from lastro_market.selic import State
from lastro_selic.domain import auctions, commands, limits, returns
from lastro_selic.domain.limits import Change, Limit, LimitDirection, LimitScope
from lastro_selic.domain.operation import Auction, AuctionType, Priority, RepoReturn
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    CENTRAL_BANK,
    CLEARING,
    DEALER,
    FAR,
    FRIDAY,
    ISSUER,
    NEAR,
    POOR,
    RANGED,
    SATURDAY,
    SELLER,
    SETTLER,
    THURSDAY,
    TODAY,
    TREASURY,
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


def test_only_the_owner_commands_a_side():
    with refused(Reason.NOT_THE_OWNER, "trade.seller_account"):
        proposed(trade(), by=B.ispb)
    with refused(Reason.NOT_THE_OWNER, "trade.buyer_account"):
        proposed(trade(), side=BUYER, by=A.ispb)


def test_either_side_comes_first_and_no_priority_is_made_up():
    seller, buyer = proposed(trade()), proposed(trade(), side=BUYER, priority=Priority.C)

    assert [commands.waiting_state(one) for one in (seller, buyer)] == [State.AWAITING_BUYER, State.AWAITING_SELLER]
    for both in (commands.match(seller, buyer), commands.match(buyer, seller)):
        assert commands.is_fully_commanded(both)
        assert [both.command_of(side).priority for side in (SELLER, BUYER)] == [None, Priority.C]


def test_a_second_command_is_told_each_value_that_differs():
    with pytest.raises(Refusal) as caught:
        commands.match(proposed(trade(), repo()), proposed(trade(maturity=SATURDAY), repo(THURSDAY), BUYER))

    assert [one.field for one in caught.value.violations] == ["trade.security.maturity", "repo.return_date"]


def test_a_number_is_for_one_operation_and_each_side_commands_once():
    first = proposed(trade())

    with refused(Reason.ALREADY_COMMANDED):
        commands.match(first, first)
    with refused(Reason.NUMBER_USED):
        commands.match(first, proposed(trade(A.own, C.own), side=BUYER))
    with refused(Reason.NUMBER_USED):
        commands.match(first, proposed(trade(), repo(), BUYER))
    with refused(Reason.NUMBER_USED):
        commands.match(replace(first, state=State.CANCELLED), proposed(trade(), side=BUYER))


@pytest.mark.parametrize(
    ("seller", "inside", "outside"),
    [
        (RANGED, 500_099, 500_100),
        (RANGED, 500_000, 499_999),
        (A, 899_999, 900_000),
        (A, 499_999, 500_000),
        (A, 500_100, 500_099),
    ],
)
def test_the_number_is_from_the_sellers_range(seller, inside, outside):
    commands.check_new_number(proposed(trade(seller.own), side=BUYER, number=inside), market())

    with refused(Reason.NUMBER_OUT_OF_RANGE, "number"):
        commands.check_new_number(proposed(trade(seller.own), side=BUYER, number=outside), market())


def test_a_non_settling_participant_may_name_another_settling_bank():
    sale = trade(DEALER.own)
    assert proposed(sale).seller.settling_bank == SETTLER.ispb
    assert proposed(sale, settling_bank=B.own).seller.settling_bank == B.ispb

    with refused(Reason.NOT_A_SETTLING_BANK, "command.settling_bank"):
        proposed(sale, settling_bank=DEALER.ispb)
    with refused(Reason.SETTLES_FOR_ITSELF, "command.settling_bank"):
        proposed(trade(), settling_bank=B.ispb)


@pytest.mark.parametrize("other", [TREASURY, CENTRAL_BANK, CLEARING, "80000001"])
def test_only_a_bank_in_selic_settles_for_another(other):
    with refused(Reason.NOT_A_SETTLING_BANK, "command.settling_bank"):
        proposed(trade(DEALER.own), settling_bank=other)
    with refused(Reason.NOT_A_SETTLING_BANK, "settling_bank"):
        limits.parties_of(replace(RAISE, participant=other, settling_bank=other), market())


@pytest.mark.parametrize(("name", "side"), [("seller_tax_id", SELLER), ("buyer_tax_id", BUYER)])
def test_the_two_sides_name_the_same_clients_or_one_names_none(name, side):
    first = proposed(trade(), **{name: "11222333000181"})
    for same in ("11222333000181", None):
        assert (
            commands.match(first, proposed(trade(), side=BUYER, **{name: same})).party(side).client == "11222333000181"
        )

    with refused(Reason.COMMANDS_DIFFER, f"command.{name}"):
        commands.match(first, proposed(trade(), side=BUYER, **{name: "52998224725"}))


def test_a_cancelled_command_takes_its_client_and_its_settling_bank_with_it():
    seller = proposed(trade(buyer=DEALER.own))
    buyer = proposed(trade(buyer=DEALER.own), side=BUYER, settling_bank=B.ispb, buyer_tax_id="52998224725")

    assert commands.without_command(commands.match(buyer, seller), BUYER, market()) == seller


def test_a_clients_tax_id_has_its_check_digits():
    assert proposed(trade(), buyer_tax_id="11222333000181")

    with refused(Reason.BAD_TAX_ID, "command.buyer_tax_id"):
        proposed(trade(), buyer_tax_id="11222333000182")


def test_each_party_sees_only_its_own_command():
    operation = matched(1, trade())

    assert [command.side for command in commands.as_seen_by(B.ispb, operation).commands] == [BUYER]
    with refused(Reason.UNKNOWN_OPERATION):
        commands.as_seen_by(C.ispb, operation)


COMMITMENT = returns.commitment_of(proposed(trade(), repo(THURSDAY)), 900_000)
ON_TIME, EARLY = RepoReturn(TODAY), RepoReturn(TODAY, return_number=900_000, return_date=THURSDAY)


def returned(terms, today, under_way=(), **changes):
    back = trade(**{"seller": B.own, "buyer": A.own, "price": "901", **changes})
    operation = proposed(back, terms, number=2 if terms.return_number else 900_000, today=today)
    returns.check_return(operation, operation.terms, COMMITMENT, under_way, market())
    return operation


def test_a_return_is_total_on_its_date_or_else_takes_a_new_number():
    assert returned(ON_TIME, THURSDAY) and returned(EARLY, THURSDAY, quantity=400)
    assert returned(EARLY, WEDNESDAY, price="900.5")
    assert COMMITMENT.less(returned(EARLY, THURSDAY, quantity=400)).trade.amount == 600 * 901
    assert COMMITMENT.less(returned(ON_TIME, THURSDAY)) is None


@pytest.mark.parametrize(
    ("terms", "today", "changes", "reason", "field"),
    [
        (ON_TIME, WEDNESDAY, {}, Reason.RETURN_NOT_DUE, "number"),
        (ON_TIME, THURSDAY, {"quantity": 999}, Reason.RETURN_NOT_TOTAL, "trade.quantity"),
        (ON_TIME, THURSDAY, {"price": "900"}, Reason.RETURN_DIFFERS, "trade.price"),
        (ON_TIME, THURSDAY, {"buyer": C.own}, Reason.RETURN_DIFFERS, "trade.buyer_account"),
        (ON_TIME, THURSDAY, {"seller": C.own, "buyer": POOR.own}, Reason.UNKNOWN_COMMITMENT, "number"),
        (RepoReturn(YESTERDAY), THURSDAY, {}, Reason.RETURN_DIFFERS, "repo_return.original_date"),
        (replace(ON_TIME, date=WEDNESDAY), THURSDAY, {}, Reason.NO_BACK_DATING, "repo_return.date"),
        (replace(ON_TIME, return_date=THURSDAY), THURSDAY, {}, Fault.BAD_CONTENT, "repo_return.return_date"),
        (EARLY, THURSDAY, {"price": "900"}, Reason.RETURN_DIFFERS, "trade.price"),
        (EARLY, WEDNESDAY, {"price": "901.01"}, Reason.EARLY_PRICE_ABOVE, "trade.price"),
        (EARLY, WEDNESDAY, {"quantity": 1001}, Reason.EXCEEDS_COMMITMENT, "trade.quantity"),
        (replace(EARLY, return_date=FRIDAY), WEDNESDAY, {}, Reason.RETURN_DIFFERS, "repo_return.return_date"),
        (replace(EARLY, return_date=None), WEDNESDAY, {}, Fault.MISSING_FIELD, "repo_return.return_date"),
    ],
)
def test_a_return_is_held_to_its_repo(terms, today, changes, reason, field):
    with refused(reason, field):
        returned(terms, today, **changes)


def test_returns_under_way_cannot_add_up_to_more_than_the_repo():
    under_way = [returned(EARLY, WEDNESDAY, quantity=600)]
    assert returned(EARLY, WEDNESDAY, under_way, quantity=400)

    with refused(Reason.EARLY_RETURN_PENDING):
        returned(EARLY, WEDNESDAY, under_way, quantity=401)
    with refused(Reason.RETURN_PENDING):
        returned(EARLY, THURSDAY, [returned(ON_TIME, THURSDAY)], quantity=1)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"buyer": B.own}, Reason.UNKNOWN_PROPOSAL),
        ({"price": "899"}, Reason.AWARD_DIFFERS),
        ({"maturity": NEAR}, Reason.AWARD_DIFFERS),
        ({"quantity": 1001}, Reason.EXCEEDS_AWARD),
    ],
)
def test_a_winner_buys_only_what_it_won(changes, reason):
    def buy(**changes):
        purchase = proposed(trade(ISSUER, **{"buyer": A.own, **changes}), Auction(AuctionType.TREASURY, 1), BUYER)
        auctions.check_purchase(purchase, auctions.Award(1, A.ispb, f"100000/{FAR}", Decimal(900), 1000), ())

    buy()
    with refused(reason):
        buy(**changes)


LIMIT = Limit(SETTLER.ispb, DEALER.ispb, TODAY, Decimal(100), Decimal(40))
RAISE = Change(SETTLER.ispb, SETTLER.ispb, DEALER.own, LimitScope.STANDING, LimitDirection.RAISE, Decimal(40))


def test_a_standing_limit_changes_from_the_next_day_and_todays_at_once():
    raised = limits.changed(LIMIT, RAISE)
    lower_today = replace(RAISE, scope=LimitScope.TODAY, direction=LimitDirection.LOWER)

    assert (raised.on(TODAY).remaining, raised.on(WEDNESDAY).remaining) == (40, 140)
    assert limits.changed(LIMIT, lower_today) == replace(LIMIT, remaining=0)
    with refused(Reason.LIMIT_OUT_OF_BOUNDS, "amount"):
        limits.changed(LIMIT, replace(lower_today, amount=Decimal("40.01")))


def test_a_limit_is_changed_by_its_bank_and_seen_by_its_two_parties():
    assert limits.parties_of(RAISE, market()) == (SETTLER.ispb, DEALER.ispb)
    assert limits.parties_asked(DEALER.ispb, None, DEALER.own, market()) == (None, DEALER.ispb)

    with refused(Reason.NO_PARTY_NAMED):
        limits.parties_asked(DEALER.ispb, None, None, market())
    with refused(Reason.NOT_OWN_LIMIT):
        limits.parties_of(replace(RAISE, participant=DEALER.ispb), market())
    with refused(Reason.SETTLES_FOR_ITSELF, "non_settling"):
        limits.parties_of(replace(RAISE, non_settling=A.ispb), market())
    with refused(Reason.NOT_OWN_LIMIT):
        limits.parties_asked(A.ispb, SETTLER.ispb, DEALER.ispb, market())
