"""Câmbio manual II.1."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from lastro_contracts.domain.contracting import register
from lastro_contracts.domain.terms import ForeignClient, PersonKind, RegisteredClient
from lastro_market.errors.cambio import Reason
from lastro_market.errors.rde import RdeReason
from lastro_market.fx import NatureKind, Side
from tests.support.messages import cnpj
from tests.support.refusals import refused
from tests.unit.cambio.builders import BROKER, MARKET, PAYER, TODAY, a_contract, simplified, some_terms


def person(cpf):
    return RegisteredClient(kind=PersonKind.INDIVIDUAL, tax_id=cpf)


def company(number):
    return RegisteredClient(kind=PersonKind.COMPANY, tax_id=number)


def foreigner(country):
    return ForeignClient(document="P1", country=country, name="Ana")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"broker_cnpj": cnpj(BROKER)},
        {"correspondent_cnpj": cnpj("99888777"), "reais_in_cash": False},
        {"event_date": date(2011, 9, 1)},
        {"settle_by": TODAY},
        {"rde": "TA000001"},
        {"amount_brl": Decimal("200.01")},
        {"amount_brl": Decimal("199.99")},
        {"advance_percent": Decimal(100)},
        {"advance_percent": Decimal(100), "fact": "45632"},
        {"client": person("52998224725")},
        {"client": company("12ABC34501DE35")},
        {"client": foreigner("AR")},
        {"fact": "12005", "side": Side.SALE},
        {"fact": "70016", "side": Side.SALE},
    ],
)
def test_a_contract_opens_with_its_whole_amount(changes):
    contract = a_contract(**changes)
    assert (contract.open_balance, contract.last_sequence, contract.registered_on) == (100, 1, TODAY)


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"amount": 2 * 10**15}, Reason.POSITION_TOO_LARGE, "amount"),
        ({"bank_cnpj": "70000001000100"}, Reason.BAD_CNPJ, "bank_cnpj"),
        ({"bank_cnpj": cnpj("70000002")}, Reason.CNPJ_OF_ANOTHER_BANK, "bank_cnpj"),
        ({"broker_cnpj": "80000001000100"}, Reason.BAD_CNPJ, "broker_cnpj"),
        ({"broker_cnpj": cnpj("70000001")}, Reason.UNKNOWN_BROKER, "broker_cnpj"),
        ({"correspondent_cnpj": "99888777000101", "reais_in_cash": True}, Reason.BAD_CNPJ, "correspondent_cnpj"),
        ({"correspondent_cnpj": cnpj("99888777")}, Reason.CASH_INDICATOR_REQUIRED, "correspondent_cnpj"),
        ({"event_date": date(2011, 10, 4)}, Reason.EVENT_IN_THE_FUTURE, "event_date"),
        ({"settle_by": date(2011, 9, 30)}, Reason.DEADLINE_BEFORE_CONTRACT, "settle_by"),
        ({"rde": "TA000001", "rde_exists": False}, RdeReason.UNKNOWN_RDE, "rde"),
        ({"currency": "BRL"}, Reason.UNKNOWN_CURRENCY, "currency"),
        ({"amount": 0, "amount_brl": Decimal("0.01")}, Reason.NOT_POSITIVE, "amount"),
        ({"rate": Decimal(0)}, Reason.NOT_POSITIVE, "rate"),
        ({"amount_brl": Decimal("200.02")}, Reason.REAIS_MISMATCH, "amount_brl"),
        ({"advance_percent": Decimal("100.01")}, Reason.ADVANCE_OVER_100, "advance_percent"),
        ({"advance_percent": Decimal(1), "fact": "70188"}, Reason.ADVANCE_ON_A_TRANSFER, "advance_percent"),
        ({"client": person("52998224726")}, Reason.BAD_CPF, "registered_client.tax_id"),
        ({"client": person("11111111111")}, Reason.BAD_CPF, "registered_client.tax_id"),
        ({"client": person(cnpj("11222333"))}, Reason.BAD_CPF, "registered_client.tax_id"),
        ({"client": company("52998224725")}, Reason.BAD_CNPJ, "registered_client.tax_id"),
        ({"client": company("12ABC34501DE36")}, Reason.BAD_CNPJ, "registered_client.tax_id"),
        ({"client": foreigner("BR")}, Reason.CLIENT_NOT_FOREIGN, "foreign_client.country"),
        (
            {"advance_percent": Decimal(1), "fact": "15002", "side": Side.SALE},
            Reason.ADVANCE_ON_A_SALE,
            "advance_percent",
        ),
        (
            {"correspondent_cnpj": cnpj("99888777"), "reais_in_cash": False, "broker_cnpj": cnpj(BROKER)},
            Reason.BROKER_AND_CORRESPONDENT,
            "broker_cnpj",
        ),
        ({"fact": "63102"}, Reason.NATURE_NOT_REGISTERED_HERE, "nature.fact"),
        ({"fact": "15002"}, Reason.NATURE_AGAINST_SIDE, "nature.fact"),
        ({"fact": "10007", "side": Side.SALE}, Reason.NATURE_AGAINST_SIDE, "nature.fact"),
        ({"foreign_party": PAYER}, Reason.FOREIGN_PARTY_TOO_EARLY, "foreign_party"),
        ({"settles_automatically": True, "settle_by": TODAY}, Reason.FOREIGN_PARTY_REQUIRED, "settles_automatically"),
        (simplified("10409", Side.PURCHASE, TODAY, group="46"), Reason.GROUP_NOT_AUTOMATIC, "nature.group"),
        (simplified("15806", Side.SALE, TODAY, group="47"), Reason.GROUP_NOT_AUTOMATIC, "nature.group"),
        (
            simplified("10409", Side.PURCHASE, TODAY, foreign_party=replace(PAYER, name=None)),
            Reason.FOREIGN_PARTY_REQUIRED,
            "foreign_party.name",
        ),
        (
            simplified("10409", Side.PURCHASE, TODAY, foreign_party=replace(PAYER, cademp="123456")),
            Reason.NAME_AND_CADEMP,
            "foreign_party.cademp",
        ),
    ],
)
def test_a_broken_rule_names_its_field(changes, reason, field):
    with refused(reason, f"terms.{field}"):
        a_contract(**changes)


def test_only_an_fx_bank_registers():
    with refused(Reason.UNKNOWN_BANK):
        register(1, BROKER, some_terms(), MARKET, TODAY, rde_exists=True)


def test_the_world_can_reclassify_a_nature():
    market = replace(MARKET, natures={"15002": NatureKind.EXPORT})

    assert a_contract(market, fact="15002").open_balance == 100
    with refused(Reason.NATURE_AGAINST_SIDE):
        a_contract(market, fact="15002", side=Side.SALE)


@pytest.mark.parametrize(
    ("fact", "side", "contracted", "latest", "too_late"),
    [
        ("10409", Side.PURCHASE, TODAY, TODAY, date(2011, 10, 4)),
        ("10007", Side.PURCHASE, TODAY, TODAY, date(2011, 10, 4)),
        ("12005", Side.SALE, TODAY, date(2011, 10, 5), date(2011, 10, 6)),
        ("15802", Side.SALE, TODAY, date(2011, 10, 5), date(2011, 10, 6)),
        ("15806", Side.SALE, date(2011, 9, 6), date(2011, 9, 9), date(2011, 9, 12)),  # over Independence Day
    ],
)
def test_a_simplified_contract_settles_within_its_natures_term(fact, side, contracted, latest, too_late):
    assert a_contract(**simplified(fact, side, latest, event_date=contracted)).scheduled_sequence == 2
    with refused(Reason.SIMPLIFIED_SETTLES_LATE):
        a_contract(**simplified(fact, side, too_late, event_date=contracted))
