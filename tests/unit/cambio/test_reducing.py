"""Câmbio manual II.5 to II.7."""

from datetime import date
from decimal import Decimal

import pytest

from lastro_market.errors import official_code
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Side
from tests.support.refusals import refused
from tests.unit.cambio.builders import TODAY, simplified

FRIDAY, TOMORROW = date(2011, 9, 30), date(2011, 10, 4)
either = pytest.mark.parametrize("event", ["cancel", "write_off"])


@either
def test_no_more_than_the_open_balance_tables_24_to_27(registry, event):
    number, reduce = registry.contract(), getattr(registry, event)
    registry.settle(number, 40)
    with refused(Reason.EXCEEDS_OPEN_BALANCE):
        reduce(number, "60.01")
    reduce(number, 60)
    assert registry[number].open_balance == 0


@either
def test_not_in_a_simplified_contract(registry, event):
    with refused(Reason.SIMPLIFIED_CONTRACT):
        getattr(registry, event)(registry.contract(**simplified("15802", Side.SALE, TOMORROW)), 10)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"amount_brl": Decimal("20.02")}, Reason.REAIS_MISMATCH),
        ({"rate": Decimal(0)}, Reason.NOT_POSITIVE),
        ({"event_date": TOMORROW}, Reason.EVENT_IN_THE_FUTURE),
        ({"event_date": FRIDAY}, Reason.EVENT_BEFORE_CONTRACT),
    ],
)
def test_a_faulty_cancellation_is_refused(registry, changes, reason):
    with refused(reason):
        registry.cancel(registry.contract(), 10, **changes)


@pytest.mark.parametrize(
    ("amount", "on", "reason"),
    [
        (0, TODAY, Reason.NOT_POSITIVE),
        (1, TOMORROW, Reason.EVENT_IN_THE_FUTURE),
        (1, FRIDAY, Reason.EVENT_BEFORE_CONTRACT),
    ],
)
def test_a_faulty_write_off_is_refused(registry, amount, on, reason):
    with refused(reason):
        registry.write_off(registry.contract(), amount, on)


def test_a_credit_conversion_bars_cancellation_at_both_ends_until_it_is_annulled(registry):
    sale, purchase = registry.sale(group="46"), registry.contract(group="46")
    link = registry.link(sale, [purchase], 1)
    for number in (sale, purchase):
        with refused(Reason.LINK_FORBIDS_CANCELLATION):
            registry.cancel(number, 10)
    registry.annul(sale, link)
    registry.cancel(purchase, 10)


def test_other_links_do_not_bar_cancellation(registry):
    sale, purchase = registry.sale(group="47"), registry.contract(group="47")
    registry.link(sale, [purchase], 5)
    registry.cancel(sale, 10)
    assert registry[sale].open_balance == 90


@pytest.mark.parametrize("group", ["46", "47", "49"])
def test_groups_without_write_off(registry, group):
    with refused(Reason.GROUP_FORBIDS_WRITE_OFF):
        registry.write_off(registry.contract(group=group), 10)


def test_group_47_takes_no_restoration_and_group_49_does(registry):
    number = registry.contract()
    write_off = registry.write_off(number, 10)
    registry.amend(number, group="47")
    with refused(Reason.GROUP_FORBIDS_WRITE_OFF):
        registry.restore(number, write_off, 10)
    registry.amend(number, group="49")
    registry.restore(number, write_off, 10)


def test_restorations_cannot_exceed_their_write_off_tables_28_to_33(registry):
    number = registry.contract()
    write_off = registry.write_off(number, 50)
    registry.write_off(number, 30)
    registry.restore(number, write_off, 20)
    second = registry.restore(number, write_off, 20)
    with refused(Reason.EXCEEDS_WRITE_OFF):
        registry.restore(number, write_off, "10.01")

    registry.annul(number, second)
    registry.restore(number, write_off, 30)

    assert registry[number].open_balance == 70


def test_a_restoration_names_a_write_off_that_stands(registry):
    number = registry.contract()
    cancellation, write_off = registry.cancel(number, 10), registry.write_off(number, 10)
    registry.annul(number, write_off)
    for sequence, code in {1: "ECAM0604", cancellation: "ECAM0604", write_off: "ECAM0605", 99: "ECAM0607"}.items():
        with refused(Reason.NOT_A_WRITE_OFF) as caught:
            registry.restore(number, sequence, 5)
        assert official_code(caught.value.violations[0]) == code


def test_a_restoration_comes_between_its_write_off_and_today(registry):
    number = registry.contract(event_date=FRIDAY)
    write_off = registry.write_off(number, 10)
    with refused(Reason.EVENT_BEFORE_WRITE_OFF):
        registry.restore(number, write_off, 5, FRIDAY)
    with refused(Reason.EVENT_IN_THE_FUTURE):
        registry.restore(number, write_off, 5, TOMORROW)
