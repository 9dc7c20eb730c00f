"""Reads the statement of a reserves account from the day's postings."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from sqlalchemy import or_

from lastro_selic.books import Books
from lastro_selic.domain.ledger import OUTSIDE, RESERVES
from lastro_selic.domain.operation import Side
from lastro_selic.domain.statement import StatementLine
from lastro_selic.store import OPERATIONS, POSTINGS, Posting

_POSTINGS_A_PAGE = 500


def totals(books: Books, holder: str, day: date, start: str, end: str) -> tuple[Decimal, Decimal, int]:
    """The balances before and after a period's lines, and the place of its last."""
    opening, moved, last = books.balance_on(day - timedelta(1), RESERVES, holder), Decimal(0), 0
    for place, line in lines_of(books, holder, day):
        if line.time < start:
            opening += line.amount
        elif line.time <= end:
            moved, last = moved + line.amount, place
    return opening, opening + moved, last


def lines_of(books: Books, holder: str, day: date, after: int = 0) -> Iterator[tuple[int, StatementLine]]:
    """Each line after a place, with its own. A posting has two places, since a clearing house may pay itself."""
    tx, columns, first = books.tx, POSTINGS.table.c, after // 2
    wanted = columns.day == day, columns.asset == RESERVES, or_(columns.source == holder, columns.destination == holder)
    while page := tx.select(POSTINGS, *wanted, columns.id >= first, limit=_POSTINGS_A_PAGE):
        first = page[-1].id + 1
        tx.prefetch(OPERATIONS.need((day, posting.operation)) for posting in page if posting.operation)
        for posting in page:
            for is_credit, touched in enumerate((posting.source, posting.destination)):
                if touched == holder and (place := 2 * posting.id + is_credit) > after:
                    yield place, _line(books, posting, holder, bool(is_credit))


def _line(books: Books, posting: Posting, holder: str, is_credit: bool) -> StatementLine:
    """Income that release 0.2.0 paid has no time or number here, and an opening balance has no number."""
    operation = books.tx.get(OPERATIONS, (posting.day, posting.operation)) if posting.operation else None
    own = [one for one in operation.commands if one.participant == holder and one.reference] if operation else []
    own.sort(key=lambda command: (command.side is Side.SELLER) != is_credit)  # the seller is the one credited
    other = posting.source if is_credit else posting.destination
    return StatementLine(
        time=(operation.changed_at if operation else posting.time) or f"{posting.day}T00:00:00",
        amount=posting.amount if is_credit else -posting.amount,
        counterparty=None if other == OUTSIDE else other,
        str_number=(operation or posting).str_number or f"STR{posting.day:%Y%m%d}{0:09}",
        operation_code=operation.code if operation else None,
        control_number=own[0].reference.control_number if own and own[0].reference else None,
    )
