"""Works out clients' days from what is stored, and makes them final."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import func, select

from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import Settled, settle
from lastro_guarantees.domain.dependence import depends_on_positions
from lastro_guarantees.domain.entries import Entry
from lastro_guarantees.domain.lines import Line, Tax
from lastro_guarantees.domain.positions import PositionReport
from lastro_guarantees.domain.summary import taxes_on_debits
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import (
    BOOKS,
    BUSINESS,
    BUSINESS_PARTS,
    CLIENTS,
    PRICES,
    STATEMENTS,
    Book,
    Business,
    BusinessPart,
    Prices,
    Statement,
)
from lastro_runtime.paging import LARGEST_PAGE
from lastro_runtime.storage import Transaction


class Books:
    def __init__(self, reference: Reference) -> None:
        self._reference = reference

    def open_day(self, tx: Transaction, clients: Sequence[Client]) -> Iterator[tuple[Client, Settled]]:
        """Each client's day so far."""
        today = tx.today
        day = self._reference.trading_day(today, (tx.get(PRICES, today) or Prices(today)).prices)
        for start in range(0, len(clients), LARGEST_PAGE):
            page = clients[start : start + LARGEST_PAGE]
            books = _latest_books(tx, page, today)
            tx.prefetch(BUSINESS.need((today, client.code)) for client in page)
            appended = _appended(tx, page)
            for client in page:
                positions = books[client.code].positions if client.code in books else ()
                business = [entry.detail for entry in (*business_of(tx, client).entries, *appended[client.code])]
                yield client, settle(client, day, positions, business)

    def statements(self, tx: Transaction, clients: Sequence[Client], day: date) -> list[Statement]:
        tx.prefetch(STATEMENTS.need((day, client.code)) for client in clients)
        if day != tx.today:
            return [statement_of(tx, client, day) for client in clients]
        return [self.completed(tx, client, settled) for client, settled in self.open_day(tx, clients)]

    def completed(self, tx: Transaction, client: Client, settled: Settled) -> Statement:
        """The open day's statement as it would be if the day closed now."""
        posted = statement_of(tx, client, tx.today)
        lines = settled.lines + posted.lines
        on_debits = taxes_on_debits(client, tx.today, self._reference.law, lines)
        return replace(posted, lines=lines, taxes=settled.taxes + posted.taxes + on_debits)

    def reports(self, tx: Transaction, clients: Sequence[Client], day: date) -> dict[str, tuple[PositionReport, ...]]:
        if day == tx.today:
            return {client.code: settled.reports for client, settled in self.open_day(tx, clients)}
        books, quiet_day, reports = _latest_books(tx, clients, day), self._reference.trading_day(day), {}
        for client in clients:
            if book := books.get(client.code):
                idle = book.date < day
                reports[client.code] = settle(client, quiet_day, book.positions, ()).reports if idle else book.reports
        return reports


def business_of(tx: Transaction, client: Client) -> Business:
    return tx.get(BUSINESS, (tx.today, client.code)) or Business(tx.today, client.code)


def add_business(tx: Transaction, client: Client, entries: Sequence[Entry]) -> bool:
    """Returns whether the day now has entries that it could refuse. Those come first in it, in the order added."""
    business = tx.get(BUSINESS, (tx.today, client.code))
    dependent = tuple(entry for entry in entries if depends_on_positions(entry.detail))
    if dependent or not business:
        business = Business(tx.today, client.code, (*(business.entries if business else ()), *dependent))
        tx.put(BUSINESS, business)
    if others := tuple(entry for entry in entries if not depends_on_positions(entry.detail)):
        tx.put(BUSINESS_PARTS, BusinessPart(tx.today, client.code, tx.next_number("business_part"), others))
    return any(depends_on_positions(entry.detail) for entry in business.entries)


def statement_of(tx: Transaction, client: Client, day: date) -> Statement:
    return tx.get(STATEMENTS, (day, client.code)) or Statement(day, client.code)


def add_to_statement(tx: Transaction, client: Client, day: date, lines: Sequence[Line], taxes: Sequence[Tax]) -> None:
    if lines or taxes:
        posted = statement_of(tx, client, day)
        tx.put(STATEMENTS, replace(posted, lines=(*posted.lines, *lines), taxes=(*posted.taxes, *taxes)))


def _appended(tx: Transaction, clients: Sequence[Client]) -> dict[str, list[Entry]]:
    columns, found = BUSINESS_PARTS.table.c, defaultdict[str, list[Entry]](list)
    for part in tx.select(BUSINESS_PARTS, columns.date == tx.today, columns.client.in_([one.code for one in clients])):
        found[part.client] += part.entries
    return found


def _latest_books(tx: Transaction, clients: Sequence[Client], day: date) -> dict[str, Book]:
    """Each client's last book up to a day. The open day has none yet."""
    books, code = BOOKS.table.c, CLIENTS.table.c.code
    latest = select(func.max(books.date)).where(books.client == code, books.date <= day).scalar_subquery()
    found = tx.execute(select(code, latest.label("closed")).where(code.in_([client.code for client in clients])))
    keys = [(row.code, row.closed) for row in found.all() if row.closed]
    tx.prefetch(BOOKS.need(key) for key in keys)
    return {key[0]: book for key in keys if (book := tx.get(BOOKS, key))}
