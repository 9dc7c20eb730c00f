"""Câmbio manual II.2.3."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from lastro_market.errors.rde import RdeReason
from lastro_market.fx import RdeEvent, RdeSettlementType, Side
from lastro_market.refusal import Refusal
from lastro_rde.domain.drawing import Claim, draws_for
from lastro_rde.domain.registration import (
    Allowance,
    AllowanceKind,
    Registration,
    RegistrationKind,
    Reservation,
    confirm,
    release,
)
from tests.support.refusals import refused
from tests.unit.cambio.builders import TODAY, a_settlement

FRIDAY, TOMORROW = date(2011, 9, 30), date(2011, 10, 4)


def allowance(kind, amount, on=None, event_type=None):
    return Allowance(AllowanceKind[kind], Decimal(amount), Decimal(amount), on, event_type)


def an_rde(*allowances, kind="ROF", modality="2101", currency="USD"):
    allowances = (allowance("INFLOW", 1000), *allowances)
    return Registration(
        number="T", kind=RegistrationKind[kind], modality=modality, currency=currency, allowances=allowances
    )


def event(kind="0000", on=TODAY, amount=100):
    return RdeEvent(type=kind, date=on, amount=Decimal(amount))


def claim(side, rde_type=None, rde_event=None, amount=100, group="90", automatic=False, **more):
    settlement = a_settlement(amount, rde_type=rde_type and RdeSettlementType(rde_type), rde_event=rde_event, **more)
    return Claim(rde="T", side=side, currency="USD", group=group, settlement=settlement, automatic=automatic)


def purchase(*args, **more):
    return claim(Side.PURCHASE, *args, **more)


def sale(*args, **more):
    return claim(Side.SALE, *args, **more)


def after(rde, claimed):
    return rde.less(draws_for(rde, claimed))


def left(rde, claimed):
    return [one.left for one in after(rde, claimed).allowances]


@pytest.mark.parametrize(
    ("group", "modality"), [("90", "2101"), ("90", "3991"), ("90", "4121"), ("46", "2222"), ("52", "2000")]
)
def test_new_money_rows_of_table_13(group, modality):
    assert left(an_rde(modality=modality), purchase(3, event(), group=group)) == [900]


@pytest.mark.parametrize(
    ("group", "modality"),
    [("90", "2102"), ("90", "4201"), ("46", "3101"), ("52", "4101"), ("47", "3101"), ("50", "2101")],
)
def test_other_groups_and_modalities_have_no_row(group, modality):
    with refused(RdeReason.GROUP_NOT_FOR_MODALITY):
        draws_for(an_rde(modality=modality), purchase(3, event(), group=group))


@pytest.mark.parametrize(
    ("group", "modality", "kind"),
    [("47", "2101", "6241"), ("47", "2999", "6246"), ("49", "7777", "5500"), ("49", "2101", "5501")],
)
def test_registered_event_rows_of_table_13_settle_once(group, modality, kind):
    rof = an_rde(allowance("EVENT", 100, FRIDAY, kind), modality=modality)
    claimed = purchase(3, event(kind, FRIDAY), group=group)

    assert left(rof, claimed) == [900, 0]
    with refused(RdeReason.EVENT_USED):
        draws_for(after(rof, claimed), claimed)


@pytest.mark.parametrize(
    ("claimed", "reason", "field"),
    [
        (purchase(), RdeReason.TYPE_REQUIRED, "rde_type"),
        (purchase(2, event()), RdeReason.WRONG_TYPE, "rde_type"),
        (purchase(3), RdeReason.EVENT_REQUIRED, "rde_type"),
        (purchase(3, event("6241", FRIDAY)), RdeReason.WRONG_EVENT_TYPE, "rde_event.type"),
        (purchase(3, event(), group="47"), RdeReason.WRONG_EVENT_TYPE, "rde_event.type"),
        (purchase(3, event("6241", FRIDAY), group="49"), RdeReason.WRONG_EVENT_TYPE, "rde_event.type"),
        (purchase(3, event(on=FRIDAY)), RdeReason.WRONG_EVENT_DATE, "rde_event.date"),
        (purchase(3, event(amount=99)), RdeReason.WRONG_EVENT_AMOUNT, "rde_event.amount"),
        (purchase(3, event(amount=1001), amount=1001), RdeReason.EXCEEDS_INFLOW, "amount"),
        (sale(), RdeReason.TYPE_REQUIRED, "rde_type"),
        (sale(1), RdeReason.EXCEEDS_AUTHORISATIONS, "amount"),
        (sale(2), RdeReason.EXCEEDS_INSTALMENTS, "amount"),
        (sale(3), RdeReason.EVENT_REQUIRED, "rde_type"),
        (sale(3, event("6246", FRIDAY)), RdeReason.UNKNOWN_EVENT, "rde_event.type"),
        (sale(3, event("6241")), RdeReason.UNKNOWN_EVENT, "rde_event.date"),
        (sale(3, event("6241", FRIDAY, 99)), RdeReason.UNKNOWN_EVENT, "rde_event.amount"),
        (sale(3, event("6241", FRIDAY), amount=101), RdeReason.EXCEEDS_EVENT, "amount"),
    ],
)
def test_what_a_rof_refuses(claimed, reason, field):
    with refused(reason, f"settlement.{field}"):
        draws_for(an_rde(allowance("EVENT", 100, FRIDAY, "6241")), claimed)


def test_instalments_that_are_due_are_drawn_oldest_first_and_in_part():
    rof = an_rde(*(allowance("INSTALMENT", 60, on) for on in (TODAY, FRIDAY, TOMORROW)))

    assert left(rof, sale(2)) == [1000, 20, 0, 60]
    with refused(RdeReason.EXCEEDS_INSTALMENTS):
        draws_for(rof, sale(2, amount=121))


def test_sales_by_authorisation_and_by_event():
    rof = an_rde(allowance("AUTHORISATION", 150), allowance("EVENT", 100, FRIDAY, "6241"))

    assert left(rof, sale(1)) == [1000, 50, 100]
    assert left(rof, sale(3, event("6241", FRIDAY))) == [1000, 150, 0]


@pytest.mark.parametrize("kind", ["IED", "PORTFOLIO"])
def test_an_investment_takes_only_type_2(kind):
    investment = an_rde(allowance("FUNDS", 150), kind=kind)

    assert (left(investment, sale(2)), left(investment, purchase())) == ([1000, 50], [900, 150])
    for claimed, reason in [
        (sale(), RdeReason.TYPE_REQUIRED),
        (sale(1), RdeReason.WRONG_TYPE),
        (purchase(3, event()), RdeReason.WRONG_TYPE),
        (sale(2, event()), RdeReason.EVENT_NOT_ALLOWED),
        (sale(2, amount=151), RdeReason.EXCEEDS_FUNDS),
    ]:
        with refused(reason):
            draws_for(investment, claimed)


def test_in_another_currency_the_bank_states_the_equivalent():
    rof = an_rde(allowance("INSTALMENT", 100, TODAY), currency="EUR")

    assert left(rof, purchase(3, event(amount=70))) == [930, 100]
    assert left(rof, sale(2, rde_amount=Decimal(70))) == [1000, 30]
    with refused(RdeReason.RDE_AMOUNT_REQUIRED):
        draws_for(rof, sale(2))
    for claimed in (purchase(automatic=True), sale(automatic=True)):
        with refused(RdeReason.NOT_THE_ROFS_CURRENCY):
            draws_for(rof, claimed)


def test_in_the_rofs_own_currency_the_equivalent_is_the_amount():
    assert left(an_rde(), purchase(3, event(), rde_amount=Decimal("100.00"))) == [900]
    with refused(RdeReason.WRONG_RDE_AMOUNT):
        draws_for(an_rde(), purchase(3, event(), rde_amount=Decimal(70)))


def test_an_automatic_settlement_draws_by_selection():
    rof = an_rde(allowance("INSTALMENT", 100, TODAY))
    assert (left(rof, purchase(automatic=True)), left(rof, sale(automatic=True))) == ([900, 100], [1000, 0])


@pytest.mark.parametrize(
    ("group", "modality", "reason"),
    [("90", "5101", RdeReason.GROUP_NOT_FOR_MODALITY), ("49", "2101", RdeReason.EVENT_REQUIRED)],
)
def test_an_automatic_settlement_is_held_to_table_13(group, modality, reason):
    with refused(reason):
        draws_for(an_rde(modality=modality), purchase(automatic=True, group=group))


@pytest.mark.parametrize("kind", ["IED", "PORTFOLIO"])
def test_an_investment_in_another_currency_is_drawn_at_the_parity(kind):
    investment = an_rde(allowance("FUNDS", 150), kind=kind, currency="EUR")

    assert [draw.amount for draw in draws_for(investment, sale(2), Fraction(1, 3))] == [Decimal("33.34")]
    with refused(RdeReason.NO_PARITY):
        draws_for(investment, sale(2))
    with refused(RdeReason.RDE_AMOUNT_NOT_ALLOWED):
        draws_for(investment, sale(2, rde_amount=Decimal(70)), Fraction(1, 3))


@pytest.mark.parametrize("claimed", [sale(2), sale(2, rde_amount=Decimal(99)), purchase(3, event())])
def test_a_refusal_does_not_say_what_the_registration_holds(claimed):
    with pytest.raises(Refusal) as caught:
        draws_for(an_rde(allowance("INSTALMENT", "43.21", TODAY), modality="5678", currency="EUR"), claimed)
    assert [secret for secret in ("43.21", "5678", "EUR") if secret in str(caught.value)] == []


def test_a_release_gives_back_once_and_is_final():
    rof = an_rde(allowance("INSTALMENT", 60, FRIDAY), allowance("INSTALMENT", 60, TODAY))
    draws = draws_for(rof, sale(2))

    restored, released = release(rof.less(draws), confirm(Reservation(id=1, rde="T", draws=draws)))

    assert release(restored, released) == (rof, released)
    with refused(RdeReason.RESERVATION_RELEASED):
        confirm(released)
