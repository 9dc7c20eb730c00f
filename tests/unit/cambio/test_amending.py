"""Câmbio manual II.3."""

from datetime import date
from decimal import Decimal

import pytest

from lastro_contracts.domain.terms import Amendment
from lastro_market.errors.cambio import Reason
from lastro_market.errors.rde import RdeReason
from lastro_market.fx import NO_RDE, Changes, Side
from tests.support.refusals import refused
from tests.unit.cambio.builders import TODAY, simplified


def test_an_amendment_must_differ_and_keeps_only_what_does(registry):
    number = registry.contract(advance_percent=Decimal(10))
    for same in (
        Amendment(),
        Amendment(classification=Changes(fact="10007", rde=NO_RDE), advance_percent=Decimal("10.0")),
    ):
        with refused(Reason.NOTHING_AMENDED):
            registry.amend(number, same)

    registry.amend(
        number, Amendment(classification=Changes(fact="10007", guaranteed=True), advance_percent=Decimal(10))
    )

    assert registry.histories[number][-1].detail.amendment == Amendment(classification=Changes(guaranteed=True))
    assert (registry[number].terms.nature.guaranteed, registry[number].revision) == (True, 1)


def test_a_simplified_contract_is_not_amended(registry):
    with refused(Reason.SIMPLIFIED_CONTRACT):
        registry.amend(registry.contract(**simplified("10409", Side.PURCHASE, TODAY)), delivery_form="10")


@pytest.mark.parametrize(
    ("side", "fact", "compatible", "incompatible"),
    [
        (Side.PURCHASE, "10007", "10306", "15002"),  # tables II.14 and II.15
        (Side.PURCHASE, "10007", "10124", "70016"),
        (Side.SALE, "15002", "15538", "70016"),
        (Side.PURCHASE, "70016", "70188", "10007"),
        (Side.SALE, "70016", "70188", "15002"),
    ],
)
def test_the_nature_keeps_its_kind(registry, side, fact, compatible, incompatible):
    number = registry.contract(side=side, fact=fact)
    with refused(Reason.INCOMPATIBLE_NATURE, "amendment.classification.fact"):
        registry.amend(number, fact=incompatible)
    registry.amend(number, fact=compatible)
    assert registry[number].terms.nature.fact == compatible


@pytest.mark.parametrize(
    ("amendment", "reason"),
    [
        (Amendment(classification=Changes(fact="63102")), Reason.NATURE_NOT_REGISTERED_HERE),
        (Amendment(advance_percent=Decimal("100.01")), Reason.ADVANCE_OVER_100),
        (Amendment(total_effective_rate=Decimal(0)), Reason.NOT_POSITIVE),
        (Amendment(settle_by=date(2011, 9, 30)), Reason.DEADLINE_BEFORE_CONTRACT),
    ],
)
def test_new_values_pass_the_rules_of_contracting(registry, amendment, reason):
    with refused(reason):
        registry.amend(registry.contract(fact="70016"), amendment)


def test_the_rde_is_replaced_or_removed(registry):
    number = registry.contract(rde="TA000001")
    with refused(RdeReason.UNKNOWN_RDE):
        registry.amend(number, rde="TA000002", rde_exists=False)
    registry.amend(number, rde="TA000002")
    assert registry[number].terms.rde == "TA000002"
    registry.amend(number, rde=NO_RDE, rde_exists=False)
    assert registry[number].terms.rde is None


def test_group_46_is_amended_only_while_it_is_not_linked(registry):
    sale, purchase = registry.sale(group="46"), registry.contract(group="46")
    link = registry.link(sale, [purchase], 1)
    for number in (sale, purchase):
        with refused(Reason.LINK_FORBIDS_AMENDMENT):
            registry.amend(number, delivery_form="90")

    registry.annul(sale, link)
    registry.amend(purchase, delivery_form="90")
    registry.link(sale, [purchase], 1)

    assert registry[purchase].paired_with == [sale]


def test_a_linked_pair_of_group_47_is_amended_but_keeps_its_group(registry):
    sale, purchase = registry.sale(group="47"), registry.contract(group="47")
    registry.link(sale, [purchase], 5)
    with refused(Reason.LINK_FIXES_GROUP):
        registry.amend(sale, group="90")
    assert registry.amend(sale, delivery_form="90") == 3


@pytest.mark.parametrize("event", ["settle", "write_off"])
def test_a_settlement_or_write_off_bars_group_46_until_it_is_annulled(registry, event):
    number = registry.contract()
    sequence = getattr(registry, event)(number, 10)
    with refused(Reason.TOO_LATE_FOR_GROUP_46):
        registry.amend(number, group="46")
    registry.annul(number, sequence)
    registry.amend(number, group="46")


def test_a_restoration_bars_group_46(registry):
    number = registry.contract()
    registry.restore(number, registry.write_off(number, 10), 10)
    with refused(Reason.TOO_LATE_FOR_GROUP_46):
        registry.amend(number, group="46")


def test_a_cancellation_or_a_link_does_not_bar_group_46_unless_its_reason_is_1(registry):
    number, other = registry.contract(), registry.sale()
    registry.cancel(number, 10)
    registry.link(number, [other], 4)
    conversion = registry.link(number, [other], 1)
    with refused(Reason.LINK_FIXES_GROUP):
        registry.amend(number, group="46")

    registry.annul(number, conversion)
    registry.amend(number, group="46")

    assert registry[number].terms.nature.group == "46"


def test_an_advance_that_stays_must_suit_the_new_nature(registry):
    number = registry.contract(fact="45110", advance_percent=Decimal(10))
    with refused(Reason.ADVANCE_ON_A_TRANSFER, "amendment.classification.fact"):
        registry.amend(number, fact="70188")
    registry.amend(number, Amendment(classification=Changes(fact="70188"), advance_percent=Decimal(0)))
    assert registry[number].terms.nature.fact == "70188"


def test_the_deadline_is_not_moved_to_before_a_settlement_that_stands(registry):
    friday = date(2011, 9, 30)
    number = registry.contract(event_date=friday)
    settlement = registry.settle(number, 10)
    registry.amend(number, Amendment(settle_by=TODAY))
    with refused(Reason.DEADLINE_BEFORE_SETTLEMENT):
        registry.amend(number, Amendment(settle_by=friday))
    registry.annul(number, settlement)
    registry.amend(number, Amendment(settle_by=friday))
    assert registry[number].terms.settle_by == friday
