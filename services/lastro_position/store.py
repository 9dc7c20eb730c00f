"""The position service's tables. All but the rates can be rebuilt from the world and the contracts service's log."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text

from lastro.api.position.v1 import position_pb2
from lastro_position.domain.performance import Flow, Rate
from lastro_position.domain.position import Book, Position
from lastro_runtime.storage import Cents, Exact, Proto, Records, Transaction
from lastro_world import World
from lastro_world.tables import fx

metadata = MetaData()


@dataclass(frozen=True, slots=True)
class Movement:
    """Kept as the message that it is served as."""

    log_offset: int
    body: position_pb2.Movement

    @classmethod
    def of(cls, log_offset: int, positions: Iterable[Position], transferred: Iterable[Position] = ()) -> "Movement":
        body = position_pb2.Movement(log_offset=log_offset)
        for listed, given in ((body.positions, positions), (body.transferred, transferred)):
            for one in given:
                listed.add(bank=one.bank, currency=one.currency, amount=f"{one.amount:f}")
        return cls(log_offset, body)


BOOKS: Records[str, Book] = Records(
    Table("books", metadata, Column("bank", Text, primary_key=True), Column("body", LargeBinary, nullable=False)),
    Book,
    body=position_pb2.Book,
)


@dataclass(frozen=True, slots=True)
class StoredBook:
    """For a reader that serves the book's message as it is."""

    bank: str
    body: bytes


STORED_BOOKS: Records[str, StoredBook] = Records(BOOKS.table, StoredBook)

MOVEMENTS: Records[int, Movement] = Records(
    Table(
        "movements",
        metadata,
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("body", Proto(position_pb2.Movement), nullable=False),
    ),
    Movement,
)

FLOWS: Records[tuple[int, int], Flow] = Records(
    Table(
        "flows",
        metadata,
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        Column("client", Text, nullable=False),
        Column("day", Date, nullable=False),
        Column("measure", Text, nullable=False),
        Column("currency", Text, nullable=False),
        Column("amount", Cents, nullable=False),
        Column("contracted_on", Date, nullable=False),
        Column("settle_by", Date, nullable=False),
        Column("advance_percent", Exact),
        Column("fact", Text, nullable=False),
        Column("foreign_party", Text, nullable=False),
        Column("group", Text, nullable=False),
        Column("reclassified", Boolean, nullable=False),
        Index("flows_by_client", "client", "day"),
    ),
    Flow,
)

RATES: Records[tuple[str, date], Rate] = Records(
    Table(
        "rates",
        metadata,
        Column("currency", Text, primary_key=True),
        Column("day", Date, primary_key=True),
        Column("dollars", Exact, nullable=False),
        Column("units", Exact, nullable=False),
    ),
    Rate,
)


def book_of(tx: Transaction, bank: str) -> Book:
    return tx.get(BOOKS, bank) or Book(bank)


def seed(tx: Transaction, world: World) -> None:
    for opening in world.rows(fx.OpeningPosition):
        tx.put(BOOKS, book_of(tx, opening.bank).plus(opening.currency, opening.amount))
    for rate in world.rows(fx.Rate):
        tx.put(RATES, Rate(rate.currency, rate.date, rate.usd, Decimal(1)))
