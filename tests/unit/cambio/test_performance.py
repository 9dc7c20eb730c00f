"""Câmbio manual II.9.9."""

from datetime import date
from decimal import Decimal

import pytest

from lastro_market.errors.cambio import Reason
from lastro_position.domain import performance
from lastro_position.domain.performance import ContractType, Flow, Rate
from tests.support.refusals import refused
from tests.unit.cambio.builders import TODAY

ASKED_ON = date(2012, 11, 6)
RATES = {
    (rate.currency, rate.day): rate
    for rate in (
        Rate("EUR", date(2011, 9, 30), Decimal("1.50"), Decimal(1)),
        Rate("EUR", date(2012, 10, 1), Decimal("2.00"), Decimal(1)),
        Rate("JPY", date(2011, 9, 30), Decimal(1), Decimal(75)),
    )
}


def a_flow(measure, amount, currency="USD", day=TODAY, **changes):
    usual = {"contract": 1, "sequence": 1, "client": "11222333", "contracted_on": TODAY, "settle_by": TODAY}
    usual |= {"advance_percent": None, "fact": "10007", "foreign_party": "05", "group": "90"}
    return Flow(measure=measure, amount=Decimal(amount), currency=currency, day=day, **usual | changes)


def months(*flows, only=None):
    period = performance.period("2011-10", "2012-10", ASKED_ON)
    return {one.month: one.totals for one in performance.months(period, flows, lambda *key: RATES.get(key), {}, only)}


def test_table_51():
    found = months(
        a_flow("contracted", 1000),
        a_flow("contracted", 2000, fact="70016"),
        a_flow("contracted", 1000, "EUR"),
        a_flow("settled", 500, day=date(2011, 11, 1)),
        a_flow("cancelled", 500, "EUR", date(2012, 10, 2)),
    )
    assert len(found) == 13
    assert {month: (row.contracted, row.settled, row.cancelled) for month, rows in found.items() for row in rows} == {
        "2011-10": (2500, 0, 0),
        "2011-11": (0, 500, 0),
        "2012-10": (0, 0, 1000),
    }


def test_settlements_and_write_offs_convert_at_the_contracts_rate():
    (row,) = months(*(a_flow(measure, 100, "EUR", date(2012, 10, 2)) for measure in ("settled", "written_off")))[
        "2012-10"
    ]
    assert (row.settled, row.written_off) == (150, 150)


def test_a_missing_rate_is_named():
    with refused(Reason.MISSING_RATE) as caught:
        months(a_flow("contracted", 1, "GBP"))
    assert "currency: GBP; month: 2011-09" in str(caught.value)


def test_a_total_is_rounded_once():
    (row,) = months(*[a_flow("contracted", 1, "JPY", advance_percent=Decimal(50))] * 3)["2011-10"]
    assert (row.contracted, row.advanced) == (Decimal("0.04"), Decimal("0.02"))


def test_rows_part_by_nature_and_term_and_can_be_filtered():
    flows = (
        a_flow("contracted", 1),
        a_flow("contracted", 1, settle_by=date(2011, 10, 6)),
        a_flow("contracted", 1, fact="45110"),
    )
    assert [(row.fact, row.forward) for row in months(*flows)["2011-10"]] == [
        ("10007", False),
        ("10007", True),
        ("45110", False),
    ]
    assert [row.fact for row in months(*flows, only=ContractType.TRANSFER_FROM_ABROAD)["2011-10"]] == ["45110"]


@pytest.mark.parametrize(
    ("first", "last", "reason"),
    [
        ("2011-10", "2012-11", Reason.BAD_PERIOD),
        ("2011-10", "2011-09", Reason.BAD_PERIOD),
        ("2007-10", "2007-10", Reason.PERIOD_OUT_OF_REACH),
        ("2012-12", "2012-12", Reason.PERIOD_OUT_OF_REACH),
    ],
)
def test_a_period_has_13_months_and_begins_within_60(first, last, reason):
    assert performance.period("2007-11", "2008-11", ASKED_ON).days == (date(2007, 11, 1), date(2008, 12, 1))
    with refused(reason):
        performance.period(first, last, ASKED_ON)


def test_one_client_is_named():
    assert performance.client(None, "52998224725") == "52998224725"
    with refused(Reason.BAD_CPF):
        performance.client(None, "52998224726")
    with refused(Reason.BAD_CLIENT):
        performance.client("11222333", "52998224725")
