"""Câmbio manual II.8."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_contracts.domain.events import AutomaticallyAmended
from lastro_market.errors.cambio import Reason
from lastro_market.fx import NO_RDE, Changes, EventKind, Side
from tests.support.refusals import refused
from tests.unit.cambio.builders import OTHER_BANK, TODAY, simplified


def test_events_are_annulled_last_first_table_34(registry):
    number = registry.contract()
    settlement, write_off = registry.settle(number, 10), registry.write_off(number, 10)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(number, settlement)
    registry.annul(number, write_off)
    registry.annul(number, settlement)
    assert registry[number].open_balance == 100


def test_a_contract_takes_its_events_with_it_and_takes_no_more(registry):
    number = registry.contract()
    registry.annul(number, registry.cancel(number, 5))
    settlement, write_off = registry.settle(number, 10), registry.write_off(number, 10)

    registry.annul(number)

    contract, _, undone = registry.log[-1]
    assert (contract.open_balance, [event.sequence for event in undone]) == (0, [1, settlement, write_off])
    for attempt in (registry.settle, registry.cancel, registry.write_off, registry.annul):
        with refused(Reason.ANNULLED_CONTRACT):
            attempt(number, 1)
    with refused(Reason.ANNULLED_CONTRACT):
        registry.amend(number, fact="10306")


def test_amendments_and_annulments_are_for_good_and_block_nothing(registry):
    number = registry.contract()
    settlement = registry.settle(number, 10, fact="10306")
    annulment, amendment = (
        registry.annul(number, registry.cancel(number, 5)),
        registry.amend(number, delivery_form="10"),
    )
    for sequence in (settlement - 1, annulment, amendment):
        with refused(Reason.NOT_ANNULLABLE):
            registry.annul(number, sequence)

    registry.annul(number, settlement)

    with refused(Reason.ALREADY_ANNULLED):
        registry.annul(number, settlement)
    with refused(Reason.UNKNOWN_EVENT):
        registry.annul(number, 99)


def test_with_a_balance_left_the_automatic_amendment_is_reversed_table_35(registry):
    number = registry.contract()
    registry.annul(number, registry.settle(number, 20, fact="10306", rde="TA000001"))

    *_, annulment, reversal = registry.histories[number]
    assert annulment.kind is EventKind.ANNULMENT
    assert reversal.detail == AutomaticallyAmended(amount=Decimal(20), changes=Changes(fact="10007", rde=NO_RDE))
    assert registry[number].terms.nature.fact == "10007"


def test_with_no_balance_left_the_amount_keeps_its_new_nature_table_36(registry):
    number = registry.contract()
    registry.settle(number, 80)
    registry.annul(number, registry.settle(number, 20, fact="10306"))

    contract = registry[number]
    assert registry.histories[number][-1].kind is EventKind.ANNULMENT
    assert (contract.open_balance, contract.terms.nature.fact, contract.revision) == (20, "10306", 1)


def test_restorations_go_before_their_write_off_in_any_order(registry):
    number = registry.contract()
    write_off = registry.write_off(number, 50)
    for restoration in [registry.restore(number, write_off, 20) for _ in range(2)]:
        with refused(Reason.RESTORATION_STANDS):
            registry.annul(number, write_off)
        registry.annul(number, restoration)
    registry.annul(number, write_off)
    assert registry[number].open_balance == 100


def test_a_restoration_that_was_since_settled_stays(registry):
    number = registry.contract()
    restoration = registry.restore(number, registry.write_off(number, 50), 50)
    registry.settle(number, 100)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(number, restoration)


@pytest.mark.parametrize("reason", [1, 5])
def test_a_link_holds_both_its_contracts_until_it_is_annulled_in_the_linking_one(registry, reason):
    linking, linked = registry.sale(), registry.contract()
    link = registry.link(linking, [linked], reason)
    for number in (linking, linked):
        with refused(Reason.LINK_STANDS):
            registry.annul(number)
    with refused(Reason.UNKNOWN_EVENT):
        registry.annul(linked, link)

    registry.annul(linking, link)

    assert registry.annul(linking) and registry.annul(linked)


def test_a_refund_holds_only_its_linking_contract(registry):
    refund, original = registry.sale(group="49"), registry.contract()
    registry.link(refund, [original], 4)
    with refused(Reason.LINK_STANDS):
        registry.annul(refund)
    registry.annul(original)
    assert registry[original].annulled


def test_a_pairs_link_stays_while_its_linked_contract_is_settled(registry):
    purchase, sale = registry.contract(group="46"), registry.sale(group="46")
    link, settlement = registry.link(purchase, [sale], 1), registry.settle(sale)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(purchase, link)
    registry.annul(sale, settlement)
    registry.annul(purchase, link)
    assert registry[sale].links == ()


def test_an_earlier_settlement_of_the_linked_contract_does_not_hold_the_link(registry):
    linking, linked = registry.contract(), registry.sale()
    registry.settle(linked)
    registry.annul(linking, registry.link(linking, [linked], 1))
    assert registry[linked].links == ()


def test_annulling_a_simplified_contract_calls_off_its_settlement(registry):
    number = registry.contract(**simplified("10409", Side.PURCHASE, TODAY))
    with refused(Reason.UNKNOWN_EVENT):
        registry.annul(number, 2)
    assert registry.annul(number) == 3
    with refused(Reason.NO_SETTLEMENT_DUE):
        registry.settle_automatically(number)


def test_once_its_automatic_settlement_is_annulled_a_contract_is_settled_by_hand(registry):
    number = registry.contract(**simplified("10409", Side.PURCHASE, TODAY))
    settlement = registry.settle_automatically(number)
    with refused(Reason.SIMPLIFIED_CONTRACT):
        registry.settle(number)

    registry.annul(number, settlement)

    with refused(Reason.SIMPLIFIED_CONTRACT):
        registry.settle(number, fact="10306")
    registry.settle(number)
    assert registry[number].open_balance == 0


@pytest.mark.parametrize(("group", "reason"), [("46", 1), ("47", 5)])
def test_a_pairs_sale_stays_settled_while_its_purchase_is(registry, group, reason):
    sale, purchase = registry.sale(group=group), registry.contract(group=group)
    registry.link(sale, [purchase], reason)
    sold, bought = registry.settle(sale), registry.settle(purchase)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(sale, sold)
    registry.annul(purchase, bought)
    registry.annul(sale, sold)
    assert registry[sale].open_balance == 100


def test_a_link_takes_its_turn_at_the_linked_end_too(registry):
    linking, linked = registry.sale(), registry.contract()
    before, link, after = registry.settle(linked, 1), registry.link(linking, [linked], 4), registry.settle(linked, 1)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(linking, link)
    registry.annul(linked, after)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(linked, before)
    registry.annul(linking, link)
    registry.annul(linked, before)
    assert registry[linked].open_balance == 100


def test_a_link_does_not_bind_contracts_that_an_incorporation_has_parted(registry):
    linking, linked = registry.sale(), registry.contract()
    before, link = registry.settle(linked, 1), registry.link(linking, [linked], 4)
    registry.contracts[linked] = replace(registry[linked], bank=OTHER_BANK)
    registry.annul(linked, before)
    registry.settle(linked)
    registry.annul(linking, link)
    assert registry[linked].links == ()


def test_an_automatic_settlement_is_annulled_in_its_order_of_occurrence(registry):
    number = registry.contract(**simplified("10409", Side.PURCHASE, TODAY))
    link, settlement = registry.link(number, [registry.sale()], 4), registry.settle_automatically(number)
    assert settlement < link
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(number, link)
    registry.annul(number, settlement)
    registry.annul(number, link)
    assert (registry[number].open_balance, registry[number].links) == (100, ())


def test_a_pair_linked_by_release_0_2_keeps_its_order(registry):
    purchase, sale = registry.contract(group="46"), registry.sale(group="46")
    link = registry.link(purchase, [sale], 1)
    registry.contracts[sale] = replace(registry[sale], links=(replace(registry[sale].links[0], follows=None),))
    settlement = registry.settle(sale)
    with refused(Reason.LATER_EVENT_STANDS):
        registry.annul(purchase, link)
    registry.annul(sale, settlement)
    assert registry.annul(purchase, link)
