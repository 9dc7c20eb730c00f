"""Trades and the other entries of the open day, and its prices. What is taken can always be closed and exported."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from lastro_guarantees import directory, expiries, journal
from lastro_guarantees.books import Books, latest_books
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import series, sizes
from lastro_guarantees.domain.admission import admit
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import depends_on_positions
from lastro_guarantees.domain.entries import Entry, Trade
from lastro_guarantees.domain.market import Instrument, SettlementPrice, as_listed, check_price
from lastro_guarantees.domain.positions import Position
from lastro_guarantees.imports.rows import for_each, in_row
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import BUSINESS, PRICES, Prices
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal, Violation, refuse_any, violation
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.storage import Transaction

# A mark, set for good by the first price or day that is not of ordinary size. Until then no day can outgrow its files.
_OUTSIZE = "outsize"


class OpenDay:
    def __init__(self, reference: Reference, books: Books) -> None:
        self._reference, self._books = reference, books

    def record(self, tx: Transaction, given: Sequence[Entry]) -> None:
        day, find = self._reference.trading_day(tx.today), cache(partial(client_of, tx))
        expired_on, carried = cache(partial(expiries.expired_on, tx)), dict[str, tuple[Position, ...]]()

        def holds(code: str, instrument: Instrument) -> bool:
            if (client := find(code)).code not in carried:
                carried.update(_carried(tx, [client]))
            return any(one.instrument == instrument for one in carried[client.code])

        is_plain = cache(partial(series.is_plain, expired_on=expired_on))

        def step(row: Entry) -> Entry:
            if isinstance(row.detail, Trade) and is_plain(row.detail.instrument):
                admit(find(row.client), day, row.detail)
                return row
            row = series.listed(row, held := partial(holds, row.client))
            admit(find(row.client), day, row.detail)
            series.require_open(day, row.detail, expired_on, held)
            return row

        rows, places = for_each(given, step), defaultdict[str, list[int]](list)
        for place, row in enumerate(rows):
            places[find(row.client).code].append(place)
        tx.prefetch(BUSINESS.need((day.date, code)) for code in places)
        carried.update(_carried(tx, [one for one in map(find, places) if not journal.business_of(tx, one).calls]))
        days = [
            journal.add_business(tx, find(code), [rows[place] for place in own], carried.get(code, ()))
            for code, own in places.items()
        ]
        many = any(one.contracts > sizes.MOST_CONTRACTS for one in days)
        if many or not all(sizes.is_ordinary(day, row.detail) for row in rows):
            tx.set_mark(_OUTSIZE, 1)
        if at_risk := [find(one.client) for one in days if one.entries or tx.mark(_OUTSIZE)]:
            faults = sorted(self._faults(tx, at_risk, rows, places), key=lambda fault: fault[0])
            refuse_any(in_row(place, fault) for place, fault in faults)

    def price(self, tx: Transaction, rows: Sequence[SettlementPrice]) -> None:
        day, given = self._reference.trading_day(tx.today), dict[Instrument, SettlementPrice]()

        def step(price: SettlementPrice) -> None:
            check_price(day, price := replace(price, instrument=as_listed(price.instrument)))
            if given.setdefault(price.instrument, price) != price:
                raise Refusal(Fault.BAD_CONTENT, "price", "an earlier row prices this series otherwise")

        for_each(rows, step)
        kept = (old for old in (tx.get(PRICES, day.date) or Prices(day.date)).prices if old.instrument not in given)
        tx.put(PRICES, Prices(day.date, (*kept, *given.values())))
        for_each(rows, lambda row: series.require_open(day, row, partial(expiries.expired_on, tx), lambda held: False))
        if not all(sizes.is_ordinary(day, price) for price in given.values()):
            tx.set_mark(_OUTSIZE, 1)
        for clients in directory.everyone(tx) if tx.mark(_OUTSIZE) else ():
            for client, _, fault in self._books.faults(tx, clients):
                raise Refusal.of([replace(fault, field="rows", words=f"for {client.code}, {fault.words}")])

    def _faults(
        self, tx: Transaction, clients: Sequence[Client], rows: Sequence[Entry], places: dict[str, list[int]]
    ) -> Iterator[tuple[int, Violation]]:
        """Work out each day with its new entries, so that closing it can never fail. Yields faults by their row."""
        for client, place, fault in self._books.faults(tx, clients):
            own = places[client.code]
            new = [n for n in own if depends_on_positions(rows[n].detail)]
            earlier = len(journal.business_of(tx, client).entries) - len(new)
            if place is None:
                yield max(own, key=lambda n: sizes.contracts_in(rows[n].detail)), replace(fault, field="client")
            elif place >= earlier:
                yield new[place - earlier], fault
            else:
                yield own[0], violation(BmfReason.CONFLICTS, "client", fault.words)


def _carried(tx: Transaction, clients: Sequence[Client]) -> dict[str, tuple[Position, ...]]:
    carried = {client.code: tuple[Position, ...]() for client in clients}
    for start in range(0, len(clients), LARGEST_PAGE):
        books = latest_books(tx, clients[start : start + LARGEST_PAGE], tx.today)
        carried |= {code: book.positions for code, book in books.items()}
    return carried
