"""The guarantees service's tables."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from google.rpc.status_pb2 import Status
from sqlalchemy import BigInteger, Boolean, Column, Date, Index, LargeBinary, MetaData, Table, Text

from lastro.api.guarantees.v1 import clients_pb2, imports_pb2, records_pb2, srca_pb2, statement_pb2
from lastro.api.selic.v1.collateral_pb2 import IncomePaid, TransferCollateralRequest
from lastro_guarantees.domain.bonds import Acceptance, Move, bond
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.entries import Entry
from lastro_guarantees.domain.holdings import Collateral, Split
from lastro_guarantees.domain.ledger import LedgerEntry
from lastro_guarantees.domain.lines import Line, Tax
from lastro_guarantees.domain.market import SettlementPrice
from lastro_guarantees.domain.positions import Position, PositionReport
from lastro_guarantees.domain.srca import Cpr, CprCredit
from lastro_runtime.storage import Exact, Proto, Records

metadata = MetaData()


@dataclass(frozen=True, slots=True)
class Business:
    """A client's entries of one day. The open day's lines are worked out from them, and its parts', on demand."""

    date: date
    client: str
    entries: tuple[Entry, ...] = ()
    calls: int = 0  # that added to it
    contracts: int = 0  # carried into it, and in all its entries


@dataclass(frozen=True, slots=True)
class BusinessPart:
    """The entries of one import that depend on no position. Adding one costs the same however long the day is."""

    date: date
    client: str
    part: int
    entries: tuple[Entry, ...]


@dataclass(frozen=True, slots=True)
class Prices:
    date: date
    prices: tuple[SettlementPrice, ...] = ()


@dataclass(frozen=True, slots=True)
class Statement:
    """What is final of a client's day: the lines of collateral as they arise, and all the others once it closes."""

    date: date
    client: str
    lines: tuple[Line, ...] = ()
    taxes: tuple[Tax, ...] = ()


@dataclass(frozen=True, slots=True)
class StatementPart:
    """Lines and taxes that follow those of a `Statement`."""

    date: date
    client: str
    part: int
    body: statement_pb2.Statement


@dataclass(frozen=True, slots=True)
class Book:
    """A client's positions at the close of a day that touched them. They stand until the next book."""

    client: str
    date: date
    positions: tuple[Position, ...]
    reports: tuple[PositionReport, ...]


@dataclass(frozen=True, slots=True)
class Expiry:
    commodity: str
    market: int
    series: str
    date: date


@dataclass(frozen=True, slots=True)
class Imported:
    """The last closed day that took a file of these rows."""

    digest: bytes
    date: date
    file_name: str


@dataclass(frozen=True, slots=True)
class Import:
    number: int
    date: date
    kind: str
    file_name: str
    rows: int
    undone: bool = False


@dataclass(frozen=True, slots=True)
class Standing:
    """What it takes to undo an import of the open day, to make it again, and to know its rows."""

    number: int
    request_type: str
    fingerprints: bytes  # of the rows taken, if they came from a file
    request: bytes
    changes: records_pb2.Changes


@dataclass(frozen=True, slots=True, kw_only=True)
class Transfer:
    """The saga of one move of bonds in Selic. It is open until it has a day or a refusal."""

    control: str
    client: str
    acceptance: str  # empty for a withdrawal
    call: TransferCollateralRequest
    ccd: Decimal
    cci: Decimal
    unspecified: Decimal
    price: Decimal
    traceparent: str
    is_open: bool = True
    moved_on: date | None = None
    refusal: Status | None = None

    @property
    def move(self) -> Move:
        asset = bond(self.call.security.code, date.fromisoformat(self.call.security.maturity))
        return Move(asset, Split(self.ccd, self.cci, self.unspecified), self.price)


@dataclass(frozen=True, slots=True)
class Payout:
    """What Selic paid on a guarantee account, until it is shared among the clients."""

    log_offset: int
    paid: IncomePaid


def _key(name: str, type_: Any = Text) -> Column[Any]:
    return Column(name, type_, primary_key=True, autoincrement=False)


def _column(name: str, type_: Any = Text) -> Column[Any]:
    return Column(name, type_, nullable=False)


def _with_body(name: str, *columns: Column[Any] | Index) -> Table:
    return Table(name, metadata, *columns, _column("body", LargeBinary))


CLIENTS: Records[str, Client] = Records(
    _with_body("clients", _key("code"), _column("rank", BigInteger), Index("clients_by_rank", "rank")),
    Client,
    body=clients_pb2.Client,
)
BUSINESS: Records[tuple[date, str], Business] = Records(
    _with_body("business", _key("date", Date), _key("client")), Business, body=records_pb2.Business
)
BUSINESS_PARTS: Records[tuple[date, str, int], BusinessPart] = Records(
    _with_body("business_parts", _key("date", Date), _key("client"), _key("part", BigInteger)),
    BusinessPart,
    body=records_pb2.Business,
)
PRICES: Records[date, Prices] = Records(_with_body("prices", _key("date", Date)), Prices, body=records_pb2.Prices)
STATEMENTS: Records[tuple[date, str], Statement] = Records(
    _with_body("statements", _key("date", Date), _key("client")), Statement, body=statement_pb2.Statement
)
STATEMENT_PARTS: Records[tuple[date, str, int], StatementPart] = Records(
    Table(
        "statement_parts",
        metadata,
        _key("date", Date),
        _key("client"),
        _key("part", BigInteger),
        _column("body", Proto(statement_pb2.Statement)),
    ),
    StatementPart,
)
BOOKS: Records[tuple[str, date], Book] = Records(
    _with_body("books", _key("client"), _key("date", Date)), Book, body=records_pb2.Book
)
COLLATERAL: Records[str, Collateral] = Records(
    _with_body(
        "collateral",
        _key("client"),
        _column("needs_closing", Boolean),
        _column("holds_federal_bonds", Boolean),
        Index("collateral_to_close", "needs_closing"),
        Index("collateral_with_bonds", "holds_federal_bonds"),
    ),
    Collateral,
    body=records_pb2.Collateral,
)
LEDGER: Records[tuple[str, date, int], LedgerEntry] = Records(
    _with_body("ledger", _key("client"), _key("date", Date), _key("number", BigInteger)),
    LedgerEntry,
    body=records_pb2.LedgerEntry,
)
IMPORTS: Records[bytes, Imported] = Records(
    Table("imports", metadata, _key("digest", LargeBinary), _column("date", Date), _column("file_name")), Imported
)
IMPORT_LIST: Records[int, Import] = Records(
    _with_body(
        "import_list", _key("number", BigInteger), _column("date", Date), Index("imports_by_day", "date", "number")
    ),
    Import,
    body=imports_pb2.Import,
)
STANDING: Records[int, Standing] = Records(
    Table(
        "standing_imports",
        metadata,
        _key("number", BigInteger),
        _column("request_type"),
        _column("fingerprints", LargeBinary),
        _column("request", LargeBinary),
        _column("changes", Proto(records_pb2.Changes)),
    ),
    Standing,
)
EXPIRIES: Records[tuple[str, int, str], Expiry] = Records(
    Table("expiries", metadata, _key("commodity"), _key("market", BigInteger), _key("series"), _column("date", Date)),
    Expiry,
)
ACCEPTANCES: Records[str, Acceptance] = Records(
    Table(
        "acceptances",
        metadata,
        _key("control"),
        _column("given_on", Date),
        _column("bank"),
        _column("reference"),
        _column("client"),
        _column("security"),
        _column("maturity", Date),
        _column("quantity", BigInteger),
        _column("used", Boolean),
    ),
    Acceptance,
)
TRANSFERS: Records[str, Transfer] = Records(
    Table(
        "transfers",
        metadata,
        _key("control"),
        _column("client"),
        _column("acceptance"),
        _column("call", Proto(TransferCollateralRequest)),
        _column("ccd", Exact),
        _column("cci", Exact),
        _column("unspecified", Exact),
        _column("price", Exact),
        _column("traceparent"),
        _column("is_open", Boolean),
        Column("moved_on", Date),
        Column("refusal", Proto(Status)),
        Index("open_transfers", "is_open", "client"),
        Index("transfers_by_day", "moved_on"),
    ),
    Transfer,
)
PAYOUTS: Records[int, Payout] = Records(
    Table("payouts", metadata, _key("log_offset", BigInteger), _column("paid", Proto(IncomePaid))), Payout
)
CPRS: Records[str, Cpr] = Records(
    Table("cprs", metadata, _key("code"), _column("holder"), _column("acquired_on", Date)), Cpr
)
CPR_CREDITS: Records[int, CprCredit] = Records(
    _with_body(
        "cpr_credits",
        _key("number", BigInteger),
        _column("client"),
        Column("credited_on", Date),
        Index("cpr_credits_by_client", "client", "number"),
    ),
    CprCredit,
    body=srca_pb2.CprCredit,
)
