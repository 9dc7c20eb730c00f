"""The position service's tables. All of them can be rebuilt from the contracts service's log."""

from dataclasses import dataclass

from sqlalchemy import BigInteger, Column, LargeBinary, MetaData, Table, Text

from lastro.api.position.v1 import position_pb2
from lastro_position.domain.position import Book, Position
from lastro_runtime.storage import Records

metadata = MetaData()


@dataclass(frozen=True, slots=True)
class Movement:
    log_offset: int
    positions: tuple[Position, ...]


BOOKS: Records[str, Book] = Records(
    Table("books", metadata, Column("bank", Text, primary_key=True), Column("body", LargeBinary, nullable=False)),
    Book,
    body=position_pb2.Book,
)

MOVEMENTS: Records[int, Movement] = Records(
    Table(
        "movements",
        metadata,
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("body", LargeBinary, nullable=False),
    ),
    Movement,
    body=position_pb2.Movement,
)
