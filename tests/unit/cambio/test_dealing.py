"""Câmbio manual I.2."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from lastro_contracts.domain import arbitrage, dealing
from lastro_contracts.domain.arbitrage import Arbitrage, Leg
from lastro_contracts.domain.deal import Deal, DealState, DealTerms, Party
from lastro_contracts.domain.directory import AccountInBrazil, PaymentInstruction
from lastro_market.errors import official_code
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Side
from lastro_market.refusal import Refusal
from tests.support.messages import cnpj
from tests.support.refusals import refused
from tests.unit.cambio.builders import BANK, BROKER, CLEARING, MARKET, OTHER_BANK, TODAY, a_nature

FRIDAY, TOMORROW = date(2011, 9, 30), date(2011, 10, 4)
PRICE = {"currency": "USD", "amount": Decimal(150), "rate": Decimal(2)}
TERMS = DealTerms(**PRICE, amount_brl=Decimal(300), reais_on=TODAY, currency_on=TODAY, settles_on=TODAY)
DOLLARS = Leg(side=Side.SALE, **PRICE, currency_on=TODAY, delivery_form="65")
EUROS = replace(DOLLARS, side=Side.PURCHASE, currency="EUR", amount=Decimal(100), rate=Decimal(3))
FOR_EUROS = PaymentInstruction(
    bank=BANK, number=1, currency="EUR", account=AccountInBrazil(reference="1", ispb=BANK, branch="1", number="1")
)


def party(bank):
    return Party(bank, cnpj(bank))


def a_deal(**changes):
    deal = Deal(
        number=1, registered_on=TODAY, buyer=party(BANK), seller=party(OTHER_BANK), terms=TERMS, nature=a_nature()
    )
    dealing.check_report(deal := replace(deal, **changes), MARKET)
    return deal


def awaiting_clearing():
    return dealing.confirm(OTHER_BANK, a_deal(clearing_cnpj=cnpj(CLEARING)), cleared=True)


def legs(*given, instruction=None, **changes):
    usual = {
        "bank": BANK,
        "bank_cnpj": cnpj(BANK),
        "amount_brl": Decimal(300),
        "settles_on": TODAY,
        "nature": a_nature(),
    }
    return arbitrage.report(
        [1, 2], Arbitrage(legs=given or (EUROS, DOLLARS), **usual | changes), instruction, MARKET, TODAY
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"buyer": Party(BANK, cnpj(OTHER_BANK))}, Reason.CNPJ_OF_ANOTHER_BANK),
        ({"seller": party(BANK)}, Reason.SAME_BANK),
        ({"seller": party(BROKER)}, Reason.UNKNOWN_BANK),
        ({"clearing_cnpj": cnpj(BROKER)}, Reason.UNKNOWN_CLEARING_HOUSE),
        ({"terms": replace(TERMS, amount_brl=Decimal(301))}, Reason.REAIS_MISMATCH),
        ({"terms": replace(TERMS, currency="BRL")}, Reason.UNKNOWN_CURRENCY),
        ({"terms": replace(TERMS, settles_on=FRIDAY)}, Reason.DATE_IN_THE_PAST),
        ({"nature": a_nature("63102")}, Reason.NATURE_NOT_REGISTERED_HERE),
        ({"terms": replace(TERMS, settles_on=TOMORROW)}, Reason.NOT_THE_LAST_DELIVERY),
        ({"terms": replace(TERMS, pass_through=True, credit_line=True)}, Reason.PASS_THROUGH_AND_LINE),
        (
            {"terms": replace(TERMS, currency_on=TOMORROW, settles_on=TOMORROW), "clearing_cnpj": cnpj(CLEARING)},
            Reason.DATES_DIFFER,
        ),
        ({"instruction": FOR_EUROS}, Reason.INSTRUCTION_CURRENCY),
    ],
)
def test_a_faulty_deal_is_refused(changes, reason):
    with refused(reason):
        a_deal(**changes)


def test_only_the_seller_confirms_and_only_once():
    with refused(Reason.NOT_THE_CONFIRMER):
        dealing.confirm(BANK, a_deal())
    with refused(Reason.UNKNOWN_DEAL):
        dealing.confirm(BROKER, a_deal())
    with refused(Reason.OTHER_KIND_OF_DEAL):
        dealing.confirm(OTHER_BANK, a_deal(), cleared=True)
    contracted = dealing.confirm(OTHER_BANK, a_deal())
    with refused(Reason.WRONG_DEAL_STATE):
        dealing.confirm(OTHER_BANK, contracted)


def test_each_bank_settles_its_side_once_the_deal_is_contracted():
    with refused(Reason.WRONG_DEAL_STATE):
        dealing.side_to_settle(BANK, a_deal())
    deal = dealing.confirm(OTHER_BANK, a_deal())
    deal = deal.settled(dealing.side_to_settle(BANK, deal), TODAY)
    with refused(Reason.DEAL_SETTLED):
        dealing.side_to_settle(BANK, deal)
    assert dealing.side_to_settle(OTHER_BANK, deal) is Side.SALE


def test_a_cleared_deal_waits_for_the_seller_then_its_clearing_house_and_settles_by_itself():
    reported = a_deal(clearing_cnpj=cnpj(CLEARING))
    with refused(Reason.WRONG_DEAL_STATE):
        dealing.clear(CLEARING, reported, accept=True)
    confirmed = dealing.confirm(OTHER_BANK, reported, cleared=True)
    with refused(Reason.UNKNOWN_DEAL):
        dealing.clear(BANK, confirmed, accept=True)

    accepted, rejected = (dealing.clear(CLEARING, confirmed, accept=accept) for accept in (True, False))

    assert (accepted.due_on, rejected.due_on) == (TODAY, None)
    with refused(Reason.OTHER_KIND_OF_DEAL):
        dealing.side_to_settle(BANK, accepted)


def test_an_arbitrage_with_no_partner_in_brazil_is_contracted_at_once():
    assert [(deal.number, deal.other_leg, deal.open_sides) for deal in legs()] == [
        (1, 2, [Side.PURCHASE]),
        (2, 1, [Side.SALE]),
    ]


def test_an_arbitrage_buys_one_thing_and_sells_another():
    bought = replace(DOLLARS, side=Side.PURCHASE)
    for faulty in ((EUROS,), (EUROS, bought), (bought, DOLLARS)):
        with refused(Reason.BAD_LEGS):
            legs(*faulty)
    assert len(legs(replace(bought, delivery_form="50"), DOLLARS)) == 2


def test_an_arbitrage_does_not_take_nature_63102():
    with refused(Reason.NATURE_NOT_REGISTERED_HERE):
        legs(nature=a_nature("63102"))


def test_a_deal_or_an_arbitrage_settles_on_its_later_delivery():
    assert a_deal(terms=replace(TERMS, currency_on=TOMORROW, settles_on=TOMORROW))
    assert legs(EUROS, replace(DOLLARS, currency_on=TOMORROW), settles_on=TOMORROW)
    with refused(Reason.NOT_THE_LAST_LEG):
        legs(EUROS, replace(DOLLARS, currency_on=TOMORROW))


def test_an_amount_that_no_position_could_hold_is_refused_when_it_is_reported():
    amount, in_reais = Decimal(2 * 10**15), Decimal(4 * 10**15)
    with refused(Reason.POSITION_TOO_LARGE):
        a_deal(terms=replace(TERMS, amount=amount, amount_brl=in_reais))
    with refused(Reason.POSITION_TOO_LARGE):
        legs(EUROS, replace(DOLLARS, amount=amount), partner_cnpj=cnpj(OTHER_BANK))


def test_a_clearing_house_is_no_party_to_what_it_clears():
    with refused(Reason.HOUSE_IS_A_PARTY):
        deal = replace(a_deal(), clearing_cnpj=cnpj(OTHER_BANK))
        dealing.check_report(deal, replace(MARKET, clearing_houses={OTHER_BANK}))


def test_the_reais_of_an_arbitrage_agree_with_one_leg():
    assert legs(replace(EUROS, rate=Decimal("3.001")), DOLLARS)
    with refused(Reason.REAIS_MISMATCH):
        legs(amount_brl=Decimal(301))
    with refused(Reason.NOT_POSITIVE):
        legs(amount_brl=Decimal(0))


def test_the_partner_confirms_both_legs():
    euros, dollars = legs(partner_cnpj=cnpj(OTHER_BANK), instruction=FOR_EUROS)
    with refused(Reason.NOT_THE_CONFIRMER):
        arbitrage.confirm(BANK, euros, dollars, None)
    with refused(Reason.NOT_THE_OTHER_LEG):
        arbitrage.confirm(OTHER_BANK, euros, euros, None)
    with refused(Reason.INSTRUCTION_CURRENCY):
        arbitrage.confirm(OTHER_BANK, euros, dollars, FOR_EUROS)
    assert {deal.state for deal in arbitrage.confirm(OTHER_BANK, dollars, euros, None)} == {DealState.CONTRACTED}


@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        (lambda: legs(EUROS, replace(DOLLARS, side=Side.PURCHASE)), "ECAM0921"),
        (lambda: legs(replace(DOLLARS, side=Side.PURCHASE), DOLLARS), "ECAM0926"),
        (lambda: legs(nature=a_nature("63102")), "ECAM1043"),
        (lambda: a_deal(nature=a_nature("63102")), "ECAM1043"),
        (lambda: dealing.confirm(OTHER_BANK, awaiting_clearing(), cleared=True), "ECAM0901"),
        (lambda: dealing.side_to_settle(BANK, dealing.clear(CLEARING, awaiting_clearing(), accept=True)), "ECAM0516"),
    ],
)
def test_a_mistake_has_the_official_code_of_its_own_case(mistake, code):
    with pytest.raises(Refusal) as raised:
        mistake()
    assert official_code(raised.value.violations[0]) == code
