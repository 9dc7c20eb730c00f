"""Câmbio manual II.4 and II.2.4."""

from dataclasses import replace
from datetime import date

import pytest

from lastro_contracts.domain import reducing
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.fx import Side
from lastro_market.refusal import Refusal
from tests.support.refusals import refused
from tests.unit.cambio.builders import OTHER_BANK, TODAY, simplified

pairs = pytest.mark.parametrize(("group", "reason"), [("46", 1), ("47", 5)])


def annulled(registry, **changes):
    number = registry.contract(**changes)
    registry.annul(number)
    return number


@pairs
def test_a_paired_group_links_only_to_its_own(registry, group, reason):
    inside, outside = registry.sale(group=group), registry.contract()
    for linking, linked in ((inside, outside), (outside, inside)):
        with refused(Reason.GROUPS_DO_NOT_PAIR):
            registry.link(linking, [linked], reason)
    assert registry.link(inside, [registry.contract(group=group)], reason) == 2


@pairs
def test_a_paired_group_links_to_one_contract_only(registry, group, reason):
    sale, first, second = registry.sale(group=group), registry.contract(group=group), registry.contract(group=group)
    with pytest.raises(Refusal, match=Reason.ONE_PARTNER_ONLY.code):
        registry.link(sale, [first, second], reason)
    registry.link(sale, [first], reason)
    for linking, linked in ((sale, second), (second, sale), (first, second), (second, first)):
        with refused(Reason.ONE_PARTNER_ONLY):
            registry.link(linking, [linked], reason)


@pairs
@pytest.mark.parametrize("sale_links", [True, False])
def test_a_pair_settles_whole_and_the_sale_first(registry, group, reason, sale_links):
    sale, purchase = registry.sale(group=group), registry.contract(group=group)
    registry.link(*((sale, [purchase]) if sale_links else (purchase, [sale])), reason)
    with refused(Reason.SALE_SETTLES_FIRST):
        registry.settle(purchase)
    with refused(Reason.WHOLE_BALANCE_REQUIRED):
        registry.settle(sale, "99.99")

    registry.settle(sale)
    with refused(Reason.LINK_FIXES_GROUP):
        registry.settle(purchase, group="90")
    registry.settle(purchase)

    assert registry[sale].open_balance == registry[purchase].open_balance == 0


@pytest.mark.parametrize(("group", "reason"), [("46", 5), ("47", 1), ("46", 4)])
def test_another_reason_does_not_let_a_pair_settle(registry, group, reason):
    sale = registry.sale(group=group)
    registry.link(sale, [registry.contract(group=group)], reason)
    with refused(Reason.LINK_REQUIRED):
        registry.settle(sale)


def test_a_link_for_an_error_tables_18_to_20(registry):
    right, wrong = registry.contract(), registry.contract(amount=50)
    with refused(Reason.LINKED_NOT_ANNULLED):
        registry.link(right, [wrong], 2)
    with refused(Reason.NO_DIFFERENCE):
        registry.link(right, [annulled(registry)], 2)
    registry.annul(wrong)
    assert registry.link(right, [wrong], 2) == 2


def test_a_link_for_duplicates_tables_21_to_23(registry):
    kept, copies = registry.contract(), [annulled(registry), annulled(registry, event_date=date(2011, 9, 30))]
    with refused(Reason.NOT_A_DUPLICATE, "linked[2]"):
        registry.link(kept, [*copies, annulled(registry, delivery_form="10")], 3)
    with refused(Reason.LINKED_NOT_ANNULLED):
        registry.link(kept, [registry.contract()], 3)
    registry.link(kept, copies, 3)
    with refused(Reason.ALREADY_LINKED):
        registry.link(kept, copies[:1], 3)


def test_a_refund_does_not_link_two_contracts_of_group_49(registry):
    refund = registry.sale(group="49")
    with refused(Reason.BOTH_IN_GROUP_49):
        registry.link(refund, [registry.contract(group="49")], 4)
    assert registry.link(refund, [registry.contract(), registry.contract()], 4) == 2


def test_the_linked_contracts_are_the_banks_others_each_named_once(registry):
    number, other, foreign = registry.contract(), registry.sale(), registry.sale()
    registry.contracts[foreign] = replace(registry[foreign], bank=OTHER_BANK)
    for linked, reason in [
        ([number], Reason.LINK_TO_ITSELF),
        ([other, other], Reason.CONTRACT_REPEATED),
        ([foreign], Reason.UNKNOWN_CONTRACT),
        ([99], Reason.UNKNOWN_CONTRACT),
        ([annulled(registry)], Reason.ANNULLED_CONTRACT),
    ]:
        with refused(reason):
            registry.link(number, linked, 4)


def test_an_annulled_contract_links_nothing(registry):
    with refused(Reason.ANNULLED_CONTRACT, "contract"):
        registry.link(annulled(registry), [annulled(registry)], 3)


def test_simplified_contracts_may_be_linked(registry):
    one, other = (registry.contract(**simplified("10409", Side.PURCHASE, TODAY)) for _ in range(2))
    assert registry.link(one, [other], 4) == 3
    assert registry.settle_automatically(one) == 2


def test_a_sale_that_was_cancelled_is_not_settled(registry):
    sale, purchase = registry.sale(group="47"), registry.contract(group="47")
    registry.link(sale, [purchase], 5)
    registry.cancel(sale, 100)
    with refused(Reason.SALE_SETTLES_FIRST):
        registry.settle(purchase)


def test_the_sale_comes_first_by_date_too(registry):
    friday = date(2011, 9, 30)
    sale, purchase = registry.sale(group="46"), registry.contract(group="46", event_date=friday)
    registry.link(sale, [purchase], 1)
    registry.settle(sale)
    with refused(Reason.SALE_SETTLES_FIRST):
        registry.settle(purchase, on=friday)


def test_an_automatic_purchase_waits_for_its_sale(registry):
    sale, purchase = registry.sale(), registry.contract(**simplified("10409", Side.PURCHASE, TODAY))
    registry.link(sale, [purchase], 1)
    with refused(Reason.SALE_SETTLES_FIRST):
        registry.settle_automatically(purchase)
    registry.settle(sale)
    assert registry.settle_automatically(purchase) == 2


def test_a_settled_purchase_is_not_paired_with_an_open_sale(registry):
    sale, purchase = registry.sale(), registry.contract()
    registry.settle(purchase, 1)
    with refused(Reason.SALE_SETTLES_FIRST):
        registry.link(sale, [purchase], 5)


def test_no_amendment_puts_both_ends_of_a_refund_in_group_49(registry):
    original = registry.contract()
    registry.link(registry.sale(group="49"), [original], 4)
    for attempt in (registry.amend, registry.settle):
        with refused(Reason.BOTH_IN_GROUP_49):
            attempt(original, group="49")


def test_nor_does_an_annulment_that_leaves_a_contract_in_its_settlements_group(registry):
    refund, original = registry.sale(), registry.contract()
    registry.link(refund, [original], 4)
    settlement = registry.settle(original, group="49")
    registry.amend(refund, group="49")
    with refused(Reason.BOTH_IN_GROUP_49):
        registry.annul(original, settlement)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ({"side": Side.SALE, "fact": "15002"}, Reason.PAIR_ON_ONE_SIDE),
        ({"currency": "EUR"}, Reason.PAIR_IN_TWO_CURRENCIES),
        ({"amount": 99}, Reason.PAIR_OF_TWO_AMOUNTS),
    ],
)
def test_a_pair_buys_back_what_it_sells(registry, other, reason):
    with refused(reason):
        registry.link(registry.sale(group="46"), [registry.contract(group="46", **other)], 1)


def test_a_list_is_no_longer_than_a_message_could_carry(registry):
    number, dispatches = registry.contract(), ("12345678901",) * 937
    assert registry.cancel(number, 1, dispatches=dispatches)
    with refused(Fault.BAD_LENGTH):
        registry.cancel(number, 1, dispatches=(*dispatches, "1"))
    with refused(Fault.BAD_LENGTH):
        reducing.write_off(registry[number], 1, TODAY, TODAY, (*dispatches, "1"))
    with refused(Fault.BAD_LENGTH):
        registry.link(number, range(2, 1000), 4)
