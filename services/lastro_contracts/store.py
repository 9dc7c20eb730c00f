"""The contracts service's tables."""

import enum
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Dialect,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    literal_column,
    text,
)

from lastro.api.contracts.v1 import contract_pb2, deal_pb2, directory_pb2, drafts_pb2, incorporations_pb2
from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.deal import Deal
from lastro_contracts.domain.directory import CentralBranch, PaymentInstruction
from lastro_contracts.domain.drafts import Draft
from lastro_contracts.domain.events import Event
from lastro_contracts.domain.incorporating import Incorporation
from lastro_contracts.domain.reports import JournalEntry, Segment
from lastro_market.fx import EventKind, Side
from lastro_runtime.storage import Cents, Records

metadata = MetaData()


class Named(TypeDecorator[enum.Enum]):
    """A member of an enum, kept as its name."""

    impl = Text
    cache_ok = True

    def __init__(self, members: type[enum.Enum]) -> None:
        super().__init__()
        self.members = members

    def process_bind_param(self, value: enum.Enum | None, dialect: Dialect) -> str | None:
        return None if value is None else value.name

    def process_result_value(self, value: str | None, dialect: Dialect) -> enum.Enum | None:
        return None if value is None else self.members[value]


@dataclass(frozen=True, slots=True)
class DealSide:
    """Finds a bank's deals."""

    deal: int
    side: Side
    bank: str
    open: bool


@dataclass(frozen=True, slots=True)
class Handover:
    """A contract or deal that an incorporation moved."""

    incorporation: int
    contract: int


@dataclass(frozen=True, slots=True)
class KeyHolder:
    """The last deal of a blind screen that had a key."""

    clearing_house: str
    key: str
    deal: int


def _number() -> Column[Any]:
    return Column("number", BigInteger, primary_key=True, autoincrement=False)


def _body() -> Column[Any]:
    return Column("body", LargeBinary, nullable=False)


# Written out, because a partial index serves only a query whose condition is the same constant.
HAS_BALANCE = literal_column("open_balance") > literal_column("0")
_IS_DUE = text("due_on IS NOT NULL")

CONTRACTS: Records[int, Contract] = Records(
    Table(
        "contracts",
        metadata,
        _number(),
        Column("bank", Text, nullable=False),
        Column("side", Named(Side), nullable=False),
        Column("open_balance", Cents, nullable=False),
        _body(),
        Index("contracts_by_bank", "bank", "number"),
        Index("open_contracts", "bank", "number", sqlite_where=HAS_BALANCE, postgresql_where=HAS_BALANCE),
    ),
    Contract,
    body=contract_pb2.Contract,
)

EVENTS: Records[tuple[int, int], Event] = Records(
    Table(
        "events",
        metadata,
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        _body(),
    ),
    Event,
    body=contract_pb2.Event,
)

JOURNAL: Records[int, JournalEntry] = Records(
    Table(
        "journal",
        metadata,
        _number(),
        Column("bank", Text, nullable=False),
        Column("contract", BigInteger, nullable=False),
        Column("sequence", Integer, nullable=False),
        Column("kind", Named(EventKind), nullable=False),
        Column("segment", Named(Segment), nullable=False),
        Column("side", Named(Side), nullable=False),
        Column("bank_cnpj", Text, nullable=False),
        Column("currency", Text, nullable=False),
        Column("amount", Cents),
        Column("fact", Text, nullable=False),
        Column("original", Integer),
        Column("event_date", Date, nullable=False),
        Column("movement_date", Date, nullable=False),
        Index("journal_by_event_date", "bank", "event_date", "number"),
        Index("journal_by_movement_date", "bank", "movement_date", "number"),
    ),
    JournalEntry,
)

DRAFTS: Records[int, Draft] = Records(Table("drafts", metadata, _number(), _body()), Draft, body=drafts_pb2.Draft)

INCORPORATIONS: Records[int, Incorporation] = Records(
    Table(
        "incorporations",
        metadata,
        _number(),
        Column("transferor", Text, nullable=False),
        Column("acquirer", Text, nullable=False),
        Column("log_offset", BigInteger, nullable=False),
        _body(),
        Index("incorporations_by_transferor", "transferor", "number"),
        Index("incorporations_by_acquirer", "acquirer", "number"),
    ),
    Incorporation,
    body=incorporations_pb2.Incorporation,
)

HANDOVERS: Records[tuple[int, int], Handover] = Records(
    Table(
        "handovers",
        metadata,
        Column("incorporation", BigInteger, primary_key=True),
        Column("contract", BigInteger, primary_key=True),
        Index("handovers_by_contract", "contract"),
    ),
    Handover,
)

DEALS: Records[int, Deal] = Records(
    Table(
        "deals",
        metadata,
        _number(),
        Column("due_on", Date),
        _body(),
        Index("due_deals", "due_on", "number", sqlite_where=_IS_DUE, postgresql_where=_IS_DUE),
    ),
    Deal,
    body=deal_pb2.Deal,
)

DEAL_SIDES: Records[tuple[int, Side], DealSide] = Records(
    Table(
        "deal_sides",
        metadata,
        Column("deal", BigInteger, primary_key=True),
        Column("side", Named(Side), primary_key=True),
        Column("bank", Text, nullable=False),
        Column("open", Boolean, nullable=False),
        Index("deal_sides_by_bank", "bank", "open", "deal"),
    ),
    DealSide,
)

SCREEN_KEYS: Records[tuple[str, str], KeyHolder] = Records(
    Table(
        "screen_keys",
        metadata,
        Column("clearing_house", Text, primary_key=True),
        Column("key", Text, primary_key=True),
        Column("deal", BigInteger, nullable=False),
    ),
    KeyHolder,
)

INSTRUCTIONS: Records[tuple[str, int], PaymentInstruction] = Records(
    Table("payment_instructions", metadata, Column("bank", Text, primary_key=True), _number(), _body()),
    PaymentInstruction,
    body=directory_pb2.PaymentInstruction,
)

CENTRAL_BRANCHES: Records[str, CentralBranch] = Records(
    Table("central_branches", metadata, Column("bank", Text, primary_key=True), Column("cnpj", Text, nullable=False)),
    CentralBranch,
)


@dataclass(frozen=True, slots=True)
class Place:
    """Where in the journal a contract's settlement will go."""

    contract: int
    first: int


PLACES: Records[int, Place] = Records(
    Table(
        "journal_places",
        metadata,
        Column("contract", BigInteger, primary_key=True, autoincrement=False),
        Column("first", BigInteger, nullable=False),
    ),
    Place,
)
