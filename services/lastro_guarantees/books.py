"""Works out clients' days from what is stored, and makes them final."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

from sqlalchemy import func, select

from lastro_guarantees import journal
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import Settled, settle
from lastro_guarantees.domain.positions import PositionReport
from lastro_guarantees.domain.sizes import overflows
from lastro_guarantees.domain.summary import taxes_on_debits
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import BOOKS, BUSINESS, CLIENTS, COLLATERAL, PRICES, Book, Prices, Statement
from lastro_market.refusal import Violation
from lastro_runtime.rpc.paging import LARGEST_PAGE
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
            books, entries = latest_books(tx, page, today), journal.entries_of(tx, page)
            for client in page:
                positions = books[client.code].positions if client.code in books else ()
                business = [entry.detail for entry in entries[client.code]]
                yield client, settle(client, day, positions, business)

    def faults(self, tx: Transaction, clients: Sequence[Client]) -> Iterator[tuple[Client, int | None, Violation]]:
        for client, settled in self.open_day(tx, clients):
            yield from ((client, place, fault) for place, fault in faults_of(settled))

    def statements(self, tx: Transaction, clients: Sequence[Client], day: date) -> list[Statement]:
        posted = journal.statements_of(tx, clients, day)
        if day != tx.today:
            return [posted[client.code] for client in clients]
        return [self.completed(client, posted[client.code], settled) for client, settled in self.open_day(tx, clients)]

    def completed(self, client: Client, posted: Statement, settled: Settled) -> Statement:
        """The open day's statement as it would be if the day closed now."""
        lines = settled.lines + posted.lines
        on_debits = taxes_on_debits(client, posted.date, self._reference.law, lines)
        return replace(posted, lines=lines, taxes=settled.taxes + posted.taxes + on_debits)

    def reports(self, tx: Transaction, clients: Sequence[Client], day: date) -> dict[str, tuple[PositionReport, ...]]:
        if day == tx.today:
            return {client.code: settled.reports for client, settled in self.open_day(tx, clients)}
        books, quiet_day, reports = latest_books(tx, clients, day), self._reference.trading_day(day), {}
        for client in clients:
            if book := books.get(client.code):
                idle = book.date < day
                reports[client.code] = settle(client, quiet_day, book.positions, ()).reports if idle else book.reports
        return reports


def faults_of(settled: Settled) -> Iterator[tuple[int | None, Violation]]:
    """What would keep a day from closing or from being exported, with the entry at fault if one is."""
    yield from settled.faults
    yield from ((None, fault) for fault in islice(overflows(settled), 1))


def has_business(tx: Transaction, client: Client) -> bool:
    """Whether the client has entries today, open positions or collateral."""
    held, book = tx.get(COLLATERAL, client.code), latest_books(tx, [client], tx.today).get(client.code)
    has_collateral = held and (held.holdings or held.needs_closing)
    return bool(tx.get(BUSINESS, (tx.today, client.code)) or has_collateral or (book and book.positions))


def latest_books(tx: Transaction, clients: Sequence[Client], day: date) -> dict[str, Book]:
    """Each client's last book up to a day. The open day has none yet."""
    books, code = BOOKS.table.c, CLIENTS.table.c.code
    latest = select(func.max(books.date)).where(books.client == code, books.date <= day).scalar_subquery()
    found = tx.execute(select(code, latest.label("closed")).where(code.in_([client.code for client in clients])))
    keys = [(row.code, row.closed) for row in found.all() if row.closed]
    tx.prefetch(BOOKS.need(key) for key in keys)
    return {key[0]: book for key in keys if (book := tx.get(BOOKS, key))}
