"""Câmbio manual II.2 and II.2.1."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from lastro_contracts.domain.events import AutomaticallyAmended, Settled
from lastro_contracts.domain.settling import settle, settle_automatically
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Side
from tests.support.refusals import refused
from tests.unit.cambio.builders import PAYER, TODAY, a_contract, a_settlement, simplified

WEDNESDAY = date(2011, 10, 5)


def test_settlements_cannot_exceed_the_open_balance():
    contract = a_contract()
    contract = contract.after(settle(contract, a_settlement(60), TODAY))

    with refused(Reason.EXCEEDS_OPEN_BALANCE):
        settle(contract, a_settlement("40.01"), TODAY)
    assert contract.after(settle(contract, a_settlement(40), TODAY)).open_balance == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"amount": 0}, Reason.NOT_POSITIVE),
        ({"rde_amount": Decimal(0)}, Reason.NOT_POSITIVE),
        ({"event_date": WEDNESDAY}, Reason.EVENT_IN_THE_FUTURE),
        ({"event_date": date(2011, 9, 30)}, Reason.EVENT_BEFORE_CONTRACT),
        ({"foreign_party": replace(PAYER, cademp="123456")}, Reason.NAME_AND_CADEMP),
        ({"foreign_party": replace(PAYER, name=None)}, Reason.FOREIGN_PARTY_REQUIRED),
        ({"foreign_party": replace(PAYER, name="  ")}, Reason.FOREIGN_PARTY_REQUIRED),
    ],
)
def test_a_faulty_settlement_is_refused(changes, reason):
    with refused(reason):
        settle(a_contract(), a_settlement(**changes), TODAY)


def test_a_settlement_may_be_back_dated():
    (event,) = settle(a_contract(), a_settlement(), WEDNESDAY)
    assert (event.event_date, event.movement_date) == (TODAY, WEDNESDAY)


def test_an_automatic_amendment_covers_only_the_amount_settled():
    contract = a_contract()
    amendment, settlement = settle(contract, a_settlement(20), TODAY, Changes(fact="10306"))

    assert (amendment.sequence, settlement.sequence) == (2, 3)
    assert amendment.detail == AutomaticallyAmended(amount=Decimal(20), changes=Changes(fact="10306"))
    assert isinstance(settlement.detail, Settled)
    assert contract.after([amendment, settlement]).terms.nature.fact == "10007"


@pytest.mark.parametrize("group", ["46", "47"])
def test_groups_46_and_47_need_a_link(group):
    with refused(Reason.LINK_REQUIRED):
        settle(a_contract(group=group), a_settlement(), TODAY)
    with refused(Reason.LINK_REQUIRED):
        settle(a_contract(), a_settlement(), TODAY, Changes(group=group))


def test_the_automatic_settlement_of_table_9():
    contract = a_contract(**simplified("15802", Side.SALE, WEDNESDAY))
    with refused(Reason.NO_SETTLEMENT_DUE):
        settle_automatically(contract, date(2011, 10, 4))
    with refused(Reason.SIMPLIFIED_CONTRACT):
        settle(contract, a_settlement(), TODAY)

    event = settle_automatically(contract, WEDNESDAY)

    assert (event.sequence, event.event_date, event.movement_date) == (2, WEDNESDAY, TODAY)
    assert contract.after([event]).open_balance == 0
    with refused(Reason.NO_SETTLEMENT_DUE):
        settle_automatically(contract.after([event]), WEDNESDAY)
