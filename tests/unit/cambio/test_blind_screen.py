"""CAM0053, CAM0054 and CAM0005."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_contracts.domain import blind_screen, dealing
from lastro_contracts.domain.blind_screen import Confirmation
from lastro_contracts.domain.deal import DealState, Screen
from lastro_contracts.domain.reactivating import reactivate
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Side
from tests.support.messages import cnpj
from tests.support.refusals import refused
from tests.unit.cambio.builders import BANK, BROKER, CLEARING, MARKET, OTHER_BANK, TODAY
from tests.unit.cambio.test_dealing import TERMS, TOMORROW, a_deal, legs, party

BUYERS = Confirmation(
    bank=BANK, bank_cnpj=cnpj(BANK), clearing_house=CLEARING, key="K", side=Side.PURCHASE, terms=TERMS
)
SELLERS = replace(BUYERS, bank=OTHER_BANK, bank_cnpj=cnpj(OTHER_BANK), side=Side.SALE)


def a_blind_deal():
    return a_deal(clearing_cnpj=cnpj(CLEARING), screen=Screen(key="K", channel="1"))


def lapsed(deal):
    return replace(deal, state=DealState.LAPSED)


@pytest.mark.parametrize(
    ("house", "changes", "reason"),
    [
        (BROKER, {}, Reason.UNKNOWN_CLEARING_HOUSE),
        (CLEARING, {"clearing_cnpj": cnpj(BROKER)}, Reason.CNPJ_OF_ANOTHER_BANK),
        (CLEARING, {"buyer": party(BROKER)}, Reason.UNKNOWN_BANK),
        (CLEARING, {"seller": party(BANK)}, Reason.SAME_BANK),
    ],
)
def test_a_clearing_house_reports_in_its_own_name_a_deal_between_two_banks(house, changes, reason):
    with refused(reason):
        blind_screen.check_report(house, replace(a_blind_deal(), **changes), MARKET)


def test_a_key_is_used_once_a_day():
    first = a_blind_deal()
    blind_screen.require_free_key(replace(first, number=2, registered_on=TOMORROW), first, "key")
    with refused(Reason.KEY_IN_USE):
        blind_screen.require_free_key(replace(first, number=2), first, "key")


@pytest.mark.parametrize(("first", "second"), [(BUYERS, SELLERS), (SELLERS, BUYERS)])
def test_the_second_confirmation_contracts_it(first, second):
    half = blind_screen.confirm(a_blind_deal(), first)
    with refused(Reason.ALREADY_CONFIRMED):
        blind_screen.confirm(half, first)
    with refused(Reason.DEAL_LAPSED):
        blind_screen.confirm(lapsed(half), second)
    assert (half.open_sides, blind_screen.confirm(half, second).open_sides) == ([], [*Side])


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"bank": BROKER}, Reason.UNKNOWN_KEY, "key"),
        ({"side": Side.SALE}, Reason.NOT_AS_REPORTED, "side"),
        ({"bank_cnpj": cnpj(OTHER_BANK)}, Reason.NOT_AS_REPORTED, "bank_cnpj"),
        ({"terms": replace(TERMS, rate=Decimal("2.0001"))}, Reason.NOT_AS_REPORTED, "terms.rate"),
        ({"terms": replace(TERMS, settles_on=TOMORROW)}, Reason.NOT_AS_REPORTED, "terms.settles_on"),
    ],
)
def test_a_confirmation_is_a_partys_and_agrees_with_the_report(changes, reason, field):
    with refused(reason, field):
        blind_screen.confirm(a_blind_deal(), replace(BUYERS, **changes))


def test_the_messages_of_an_open_deal_do_not_contract_a_blind_one():
    with refused(Reason.OTHER_KIND_OF_DEAL):
        dealing.confirm(OTHER_BANK, a_blind_deal(), cleared=True)
    with refused(Reason.WRONG_DEAL_STATE):
        dealing.clear(CLEARING, blind_screen.confirm(a_blind_deal(), SELLERS), accept=True)


def test_a_reactivated_deal_waits_where_it_waited():
    cleared = a_deal(clearing_cnpj=cnpj(CLEARING))
    confirmed = dealing.confirm(OTHER_BANK, cleared, cleared=True)
    for deal in (a_deal(), cleared, confirmed, blind_screen.confirm(a_blind_deal(), SELLERS)):
        assert reactivate(BANK, lapsed(deal), None, None, TODAY) == [deal]


def test_only_its_buyer_reactivates_a_deal_that_lapsed_and_whose_dates_still_hold():
    for bank, deal, today, reason in [
        (BROKER, lapsed(a_deal()), TODAY, Reason.UNKNOWN_DEAL),
        (OTHER_BANK, lapsed(a_deal()), TODAY, Reason.NOT_THE_REACTIVATOR),
        (BANK, a_deal(), TODAY, Reason.NOT_LAPSED),
        (BANK, replace(a_deal(), state=DealState.REJECTED), TODAY, Reason.NOT_LAPSED),
        (BANK, lapsed(a_deal()), TOMORROW, Reason.DATE_IN_THE_PAST),
    ]:
        with refused(reason):
            reactivate(bank, deal, None, None, today)


def test_an_arbitrage_is_reactivated_whole():
    waiting = legs(partner_cnpj=cnpj(OTHER_BANK))
    one, other = map(lapsed, waiting)
    with refused(Reason.BOTH_LEGS_REQUIRED):
        reactivate(BANK, one, None, None, TODAY)
    with refused(Reason.NOT_THE_OTHER_LEG):
        reactivate(BANK, one, one.number, one, TODAY)
    assert reactivate(BANK, one, other.number, other, TODAY) == waiting
