"""What a client's day has gathered so far. Adding to it costs the same however long the day is."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

from lastro.api.guarantees.v1 import statement_pb2
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import depends_on_positions
from lastro_guarantees.domain.entries import Entry
from lastro_guarantees.domain.lines import Line, Tax
from lastro_guarantees.domain.positions import Position
from lastro_guarantees.domain.sizes import contracts_in
from lastro_guarantees.store import (
    BUSINESS,
    BUSINESS_PARTS,
    STATEMENT_PARTS,
    STATEMENTS,
    Business,
    BusinessPart,
    Statement,
    StatementPart,
)
from lastro_runtime.rpc.mapping import from_proto, to_proto
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.storage import Records, Transaction

P = TypeVar("P", BusinessPart, StatementPart)


def business_of(tx: Transaction, client: Client) -> Business:
    """Without its parts."""
    return tx.get(BUSINESS, (tx.today, client.code)) or Business(tx.today, client.code)


def add_business(tx: Transaction, client: Client, entries: Sequence[Entry], carried: Sequence[Position]) -> Business:
    """The entries that the day could refuse come first in it, in the order added."""
    was = business_of(tx, client)
    dependent = (*was.entries, *(entry for entry in entries if depends_on_positions(entry.detail)))
    contracts = was.contracts if was.calls else sum(map(contracts_in, carried))
    contracts += sum(contracts_in(entry.detail) for entry in entries)
    tx.put(BUSINESS, business := Business(tx.today, client.code, dependent, was.calls + 1, contracts))
    if others := tuple(entry for entry in entries if not depends_on_positions(entry.detail)):
        tx.put(BUSINESS_PARTS, BusinessPart(tx.today, client.code, tx.next_number("part"), others))
    return business


def entries_of(tx: Transaction, clients: Sequence[Client]) -> dict[str, list[Entry]]:
    """The open day's entries, by client."""
    tx.prefetch(BUSINESS.need((tx.today, client.code)) for client in clients)
    parts = _parts(tx, BUSINESS_PARTS, clients, tx.today)
    return {
        client.code: [*business_of(tx, client).entries, *(one for part in parts[client.code] for one in part.entries)]
        for client in clients
    }


def add_to_statement(tx: Transaction, client: Client, day: date, lines: Sequence[Line], taxes: Sequence[Tax]) -> None:
    if lines or taxes:
        added = to_proto(statement_pb2.Statement, Statement(day, client.code, tuple(lines), tuple(taxes)))
        tx.put(STATEMENT_PARTS, StatementPart(day, client.code, tx.next_number("part"), added))


def statements_of(tx: Transaction, clients: Sequence[Client], day: date) -> dict[str, Statement]:
    """What is final of a day, by client."""
    return {client.code: whole for client, whole, _ in _joined(tx, clients, day)}


def take_statements(tx: Transaction, clients: Sequence[Client]) -> dict[str, Statement]:
    """The same for the open day, each now stored whole, so that `STATEMENTS` alone can replace it."""
    joined = _joined(tx, clients, tx.today)
    for _, whole, parts in joined:
        if parts:
            tx.put(STATEMENTS, whole)
        for part in parts:
            tx.delete(STATEMENT_PARTS, STATEMENT_PARTS.key_of(part))
    return {client.code: whole for client, whole, _ in joined}


def _joined(
    tx: Transaction, clients: Sequence[Client], day: date
) -> list[tuple[Client, Statement, list[StatementPart]]]:
    tx.prefetch(STATEMENTS.need((day, client.code)) for client in clients)
    parts, joined = _parts(tx, STATEMENT_PARTS, clients, day), []
    for client in clients:
        pieces = [tx.get(STATEMENTS, (day, client.code)) or Statement(day, client.code)]
        pieces += (from_proto(Statement, part.body) for part in parts[client.code])
        lines, taxes = (line for one in pieces for line in one.lines), (tax for one in pieces for tax in one.taxes)
        joined.append((client, Statement(day, client.code, tuple(lines), tuple(taxes)), parts[client.code]))
    return joined


def _parts(tx: Transaction, records: Records[Any, P], clients: Sequence[Client], day: date) -> dict[str, list[P]]:
    columns, codes, found = records.table.c, [client.code for client in clients], defaultdict(list)
    for start in range(0, len(codes), LARGEST_PAGE):
        for part in tx.select(records, columns.date == day, columns.client.in_(codes[start : start + LARGEST_PAGE])):
            found[part.client].append(part)
    return found
