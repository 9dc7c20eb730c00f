"""The liquidation service's tables."""

from dataclasses import dataclass
from datetime import date

from google.rpc.status_pb2 import Status
from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, MetaData, Table, Text, text

from lastro.api.contracts.v1.contracts_pb2 import RecordSettlementRequest
from lastro.api.liquidation.v1.liquidation_pb2 import SettleContractRequest, SettleContractResponse
from lastro.api.rde.v1.rde_pb2 import ReserveRequest
from lastro_runtime.storage import Proto, Records

metadata = MetaData()


@dataclass(frozen=True, slots=True, kw_only=True)
class Saga:
    """One settlement. It waits to be planned, then holds the calls to make, then holds its result."""

    id: str
    request: SettleContractRequest
    automatic: bool = False
    traceparent: str
    step: int = 0  # how many times it has been saved
    due_on: date | None  # None once it has ended
    reserve: ReserveRequest | None = None
    record: RecordSettlementRequest | None = None
    response: SettleContractResponse | None = None
    refusal: Status | None = None


_OPEN = text("due_on IS NOT NULL")

SAGAS: Records[str, Saga] = Records(
    Table(
        "sagas",
        metadata,
        Column("id", Text, primary_key=True),
        Column("request", Proto(SettleContractRequest), nullable=False),
        Column("automatic", Boolean, nullable=False),
        Column("traceparent", Text, nullable=False),
        Column("step", Integer, nullable=False),
        Column("due_on", Date),
        Column("reserve", Proto(ReserveRequest)),
        Column("record", Proto(RecordSettlementRequest)),
        Column("response", Proto(SettleContractResponse)),
        Column("refusal", Proto(Status)),
        Index("open_sagas", "due_on", "id", sqlite_where=_OPEN, postgresql_where=_OPEN),
    ),
    Saga,
)


@dataclass(frozen=True, slots=True)
class Refund:
    """A reservation whose settlement was annulled, until the rde service has given it back."""

    reservation: int
    traceparent: str


REFUNDS: Records[int, Refund] = Records(
    Table(
        "refunds",
        metadata,
        Column("reservation", BigInteger, primary_key=True, autoincrement=False),
        Column("traceparent", Text, nullable=False),
    ),
    Refund,
)
