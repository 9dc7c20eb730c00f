"""The end of a business day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from sqlalchemy import select, true

from lastro_guarantees import expiries
from lastro_guarantees.books import Books, latest_books
from lastro_guarantees.custody import Custody
from lastro_guarantees.directory import client_of, everyone
from lastro_guarantees.domain import collateral as rules
from lastro_guarantees.domain import margin
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.ledger import Cause
from lastro_guarantees.domain.market import Instrument, Market
from lastro_guarantees.imports import repeats
from lastro_guarantees.journal import take_statements
from lastro_guarantees.store import BOOKS, BUSINESS, CLIENTS, COLLATERAL, PRICES, STATEMENTS, Book
from lastro_market import calendar
from lastro_market.wording import counted
from lastro_runtime.storage import Transaction


class Closing:
    def __init__(self, books: Books, custody: Custody) -> None:
        self._books, self._custody = books, custody

    def close(self, tx: Transaction) -> None:
        for clients in _touched(tx):
            self._close_books(tx, clients)
        expiries.note(tx)
        repeats.file_away(tx)
        tomorrow, collateral = calendar.next_business_day(tx.today), COLLATERAL.table.c
        for client in _clients(tx, tx.execute(select(collateral.client).where(collateral.needs_closing == true()))):
            self._custody.change(tx, client, Cause.DEADLINE, margin.default_origins)
            self._custody.change(tx, client, Cause.BROKER, margin.settle_forecast)
            self._custody.change(tx, client, Cause.COMPLEMENTARY_MAP, margin.collect_call, tomorrow)
            self._custody.change(tx, client, Cause.INCOME, rules.mature, tomorrow)

    def _close_books(self, tx: Transaction, clients: list[Client]) -> None:
        days = list(self._books.open_day(tx, clients))
        posted = take_statements(tx, clients)
        for client, settled in days:
            assert not settled.faults, "an import let in an entry that cannot be carried out"
            if settled.reports:
                tx.put(BOOKS, Book(client.code, tx.today, settled.positions, settled.reports))
            if settled.lines or settled.taxes:
                tx.put(STATEMENTS, self._books.completed(client, posted[client.code], settled))
            if (minis := margin.mini_adjustments(settled.lines)).ccd or minis.cci:
                self._custody.change(tx, client, Cause.ADJUSTMENT, partial(margin.adjust_minis, adjustments=minis))


def unadjusted(tx: Transaction, since: date) -> Iterator[str]:
    """Warn of each open future that had no price on a day that closed since then. Only the first can have had any."""
    first_without: dict[Instrument, date] = {}
    holders: dict[Instrument, list[str]] = defaultdict(list)
    for page in everyone(tx):
        for code, book in latest_books(tx, page, tx.today).items():
            for position in book.positions:
                priced = book.date >= since and not position.unadjusted
                day = calendar.next_business_day(book.date) if priced else since
                if position.instrument.market is Market.FUTURE and day < tx.today:
                    first_without[position.instrument] = day
                    holders[position.instrument].append(code)
    for future, (client, *others) in sorted(holders.items()):
        last = calendar.previous_business_day(tx.today)
        days = f"on {last}" if first_without[future] == last else f"from {first_without[future]} to {last}"
        whose = f"{client} and {counted(len(others), 'other client')}" if others else client
        yield f"{future.commodity} {future.series} had no settlement price {days}, so it was not adjusted for {whose}"


def _touched(tx: Transaction) -> Iterable[list[Client]]:
    """On a day with prices anyone's positions may move. On any other, only those of clients with business."""
    if tx.get(PRICES, tx.today):
        return everyone(tx)
    business = BUSINESS.table.c
    clients = _clients(tx, tx.execute(select(business.client).where(business.date == tx.today)))
    return [clients] if clients else []


def _clients(tx: Transaction, rows: Iterable[tuple[str]]) -> list[Client]:
    codes = sorted(code for (code,) in rows)
    tx.prefetch(need for code in codes for need in (CLIENTS.need(code), COLLATERAL.need(code)))
    return [client_of(tx, code) for code in codes]
