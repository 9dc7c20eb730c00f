"""The statement of reserves, and the audit."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro.api.selic.v1.custody_pb2 import GetStatementRequest
from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.selic import State
from lastro_selic.api.custody import CustodyServicer
from lastro_selic.books import Books
from lastro_selic.domain.operation import ClearingTransfer, Reference
from lastro_selic.store import OPERATIONS, OWED, PAST_BALANCES
from tests.support.refusals import refused
from tests.support.selic import (
    CLEARING,
    DEALER,
    EQUITY,
    NEAR,
    SETTLEMENT,
    SETTLER,
    TODAY,
    TREASURY,
    WEDNESDAY,
    A,
    B,
    repo,
    trade,
)


def statement(bench, ispb, **query):
    return bench.call(CustodyServicer, "GetStatement", GetStatementRequest(participant=ispb, **query))


def figures(page):
    return page.opening_balance, [line.amount for line in page.lines], page.closing_balance


def test_a_line_names_its_operation_its_counterparty_and_the_holders_own_command(bench):
    sale = bench.settled(1, trade(A.own, DEALER.own), reference=Reference(control_number="THEIRS"))
    bench.settled(2, trade(B.own, A.own, 1), reference=Reference(control_number="OURS"))
    bench.advance()

    first, second = statement(bench, A.ispb, date=str(TODAY)).lines
    (income,) = statement(bench, A.ispb).lines

    assert (first.time, first.str_number, first.operation_code) == (sale.changed_at, sale.str_number, "1052")
    assert [(one.counterparty, one.control_number) for one in (first, second)] == [(SETTLER.ispb, ""), (B.ispb, "OURS")]
    assert (income.amount, income.counterparty, income.operation_code) == ("5000000.00", TREASURY, "")
    assert income.time.startswith(str(WEDNESDAY)) and int(income.str_number[-9:]) > 2


def test_pages_add_up_even_within_one_posting_and_while_more_is_posted(bench):
    bench.settled(1, trade(SETTLEMENT, EQUITY, 1), ClearingTransfer())

    first = statement(bench, CLEARING, page_size=1)
    bench.settled(2, trade(SETTLEMENT, EQUITY, 2), ClearingTransfer())
    second = statement(bench, CLEARING, page_token=first.next_page_token)

    assert [figures(first), figures(second)] == [("20000000.00", ["-900.00"], "20000000.00"), ("", ["900.00"], "")]
    assert not second.next_page_token


def test_a_period_opens_with_what_came_before_it(bench):
    for hour in (10, 11, 12):
        settled = replace(bench.settled(hour, trade(quantity=hour, price="1")), changed_at=f"{TODAY}T{hour}:00:00")
        bench.do(lambda books, one: books.tx.put(OPERATIONS, one), settled)
    eleven, noon = f"{TODAY}T11:00:00", f"{TODAY}T12:00:00"

    assert figures(statement(bench, A.ispb, start=eleven, end=eleven)) == ("10000010.00", ["11.00"], "10000021.00")
    with refused(Reason.PERIOD_BACKWARDS):
        statement(bench, A.ispb, start=noon, end=eleven)
    with refused(Reason.PERIOD_OF_ANOTHER_DAY, "end"):
        statement(bench, A.ispb, end=f"{WEDNESDAY}T10:00:00")
    with refused(Reason.NO_RESERVES_ACCOUNT):
        statement(bench, DEALER.ispb)


@pytest.mark.parametrize(
    ("records", "damage", "words"),
    [
        (OPERATIONS, {"state": State.CANCELLED}, "that no settled operation made"),
        (OWED, {"quantity": 1}, "short of its automatic returns"),
        (PAST_BALANCES, {"amount": Decimal(1)}, "and its postings sum to"),
    ],
)
def test_the_audit_finds_damage(bench, records, damage, words):
    def spoil(books: Books):
        books.tx.put(records, replace(books.tx.select(records)[0], **damage))

    bench.settled(1, trade(maturity=NEAR), repo(WEDNESDAY, "999.50"))
    assert bench.problems() == []

    bench.do(spoil)

    assert words in bench.problems()[0]
