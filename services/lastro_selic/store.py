"""The selic service's tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
)

from lastro.api.selic.v1 import operation_pb2
from lastro_runtime.storage import Cents, Exact, Records
from lastro_selic.domain.auctions import Award
from lastro_selic.domain.claims import Claim
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.operation import Operation
from lastro_selic.domain.returns import Commitment

metadata = MetaData()


@dataclass(frozen=True, slots=True)
class Posting:
    id: int
    day: date
    operation: int | None
    asset: str
    source: str
    destination: str
    amount: Decimal
    # Of reserves that no operation moved. An operation has its own.
    time: str | None = None
    str_number: str | None = None


POSTINGS: Records[int, Posting] = Records(
    Table(
        "postings",
        metadata,
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("day", Date, nullable=False),
        Column("operation", Integer),
        Column("asset", Text, nullable=False),
        Column("source", Text, nullable=False),
        Column("destination", Text, nullable=False),
        Column("amount", Exact, nullable=False),
        Column("time", Text),
        Column("str_number", Text),
        Index("postings_by_day", "day", "id"),
    ),
    Posting,
)


@dataclass(frozen=True, slots=True)
class Balance:
    """The sum of a holder's postings of an asset, up to the last on `day`."""

    asset: str
    holder: str
    day: date
    amount: Decimal


BALANCES: Records[tuple[str, str], Balance] = Records(
    Table(
        "balances",
        metadata,
        Column("asset", Text, primary_key=True),
        Column("holder", Text, primary_key=True),
        Column("day", Date, nullable=False),
        Column("amount", Exact, nullable=False),
    ),
    Balance,
)

# A balance is copied here when a later day first changes it, so closing a day writes none.
PAST_BALANCES: Records[tuple[str, str, date], Balance] = Records(
    Table(
        "past_balances",
        metadata,
        Column("asset", Text, primary_key=True),
        Column("holder", Text, primary_key=True),
        Column("day", Date, primary_key=True),
        Column("amount", Exact, nullable=False),
    ),
    Balance,
)

OPERATIONS: Records[tuple[date, int], Operation] = Records(
    Table(
        "operations",
        metadata,
        Column("date", Date, primary_key=True),
        Column("number", Integer, primary_key=True),
        Column("is_open", Boolean, nullable=False),
        Column("body", LargeBinary, nullable=False),
    ),
    Operation,
    body=operation_pb2.Operation,
)


@dataclass(frozen=True, slots=True)
class Mentions:
    """The operations of a day that refer to an operation, a commitment or an award, found without a scan."""

    day: date
    subject: str
    numbers: Sequence[int]


MENTIONS: Records[tuple[date, str], Mentions] = Records(
    Table(
        "mentions",
        metadata,
        Column("day", Date, primary_key=True),
        Column("subject", Text, primary_key=True),
        Column("numbers", JSON, nullable=False),
    ),
    Mentions,
)


@dataclass(frozen=True, slots=True)
class Waiter:
    """An operation to try again once an account holds `needed` units."""

    security: str
    account: str
    number: int
    needed: int
    arrival: int


WAITERS: Records[tuple[str, str, int], Waiter] = Records(
    Table(
        "waiters",
        metadata,
        Column("security", Text, primary_key=True),
        Column("account", Text, primary_key=True),
        Column("number", Integer, primary_key=True),
        Column("needed", BigInteger, nullable=False),
        Column("arrival", BigInteger, nullable=False),
        Index("waiters_in_order", "security", "account", "arrival"),
    ),
    Waiter,
)


@dataclass(frozen=True, slots=True)
class Queue:
    """Marks a holding that has waiters, so that a credit to any other costs no query."""

    security: str
    account: str


QUEUES: Records[tuple[str, str], Queue] = Records(
    Table("queues", metadata, Column("security", Text, primary_key=True), Column("account", Text, primary_key=True)),
    Queue,
)

COMMITMENTS: Records[int, Commitment] = Records(
    Table(
        "commitments",
        metadata,
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("return_date", Date, nullable=False),
        Column("body", LargeBinary, nullable=False),
        Index("commitments_by_return_date", "return_date"),
    ),
    Commitment,
    body=operation_pb2.Commitment,
)


@dataclass(frozen=True, slots=True)
class Owed:
    """What an account must deliver in the returns that Selic will make by itself, less what it will get in them."""

    security: str
    account: str
    quantity: int


OWED: Records[tuple[str, str], Owed] = Records(
    Table(
        "owed",
        metadata,
        Column("security", Text, primary_key=True),
        Column("account", Text, primary_key=True),
        Column("quantity", BigInteger, nullable=False),
    ),
    Owed,
)

CLAIMS: Records[tuple[int, int], Claim] = Records(
    Table(
        "claims",
        metadata,
        Column("number", Integer, primary_key=True),
        Column("serial", BigInteger, primary_key=True),
        Column("body", LargeBinary, nullable=False),
    ),
    Claim,
    body=operation_pb2.Claim,
)

AWARDS: Records[int, Award] = Records(
    Table(
        "awards",
        metadata,
        Column("proposal", Integer, primary_key=True, autoincrement=False),
        Column("winner", Text, nullable=False),
        Column("security", Text, nullable=False),
        Column("price", Exact, nullable=False),
        Column("unsettled", BigInteger, nullable=False),
        Column("return_date", Date),
        Column("return_price", Exact),
        Column("winner_sells", Boolean, nullable=False, server_default=false()),
    ),
    Award,
)

LIMITS: Records[tuple[str, str], Limit] = Records(
    Table(
        "limits",
        metadata,
        Column("settling_bank", Text, primary_key=True),
        Column("non_settling", Text, primary_key=True),
        Column("day", Date, nullable=False),
        Column("standing", Cents, nullable=False),
        Column("remaining", Cents, nullable=False),
        Index("limits_by_participant", "non_settling", "settling_bank"),
    ),
    Limit,
)
