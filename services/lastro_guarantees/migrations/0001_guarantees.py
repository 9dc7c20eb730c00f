"""Clients, their business and books, collateral, transfers of bonds, and CPRs."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, LargeBinary, Text

from lastro_runtime.storage import Exact

revision = "0001"
down_revision = None


def upgrade() -> None:
    _table("clients", {"code": Text}, rank=BigInteger, body=LargeBinary)
    _table("business", {"date": Date, "client": Text}, body=LargeBinary)
    _table("prices", {"date": Date}, body=LargeBinary)
    _table("statements", {"date": Date, "client": Text}, body=LargeBinary)
    _table("books", {"client": Text, "date": Date}, body=LargeBinary)
    _table("collateral", {"client": Text}, needs_closing=Boolean, holds_federal_bonds=Boolean, body=LargeBinary)
    _table("ledger", {"client": Text, "date": Date, "number": BigInteger}, body=LargeBinary)
    _table("imports", {"digest": LargeBinary}, date=Date, file_name=Text)
    _table(
        "acceptances",
        {"control": Text},
        given_on=Date,
        bank=Text,
        reference=Text,
        client=Text,
        security=Text,
        maturity=Date,
        quantity=BigInteger,
        used=Boolean,
    )
    _table(
        "transfers",
        {"control": Text},
        Column("moved_on", Date),
        Column("refusal", LargeBinary),
        client=Text,
        acceptance=Text,
        call=LargeBinary,
        ccd=Exact,
        cci=Exact,
        unspecified=Exact,
        price=Exact,
        traceparent=Text,
        is_open=Boolean,
    )
    _table("payouts", {"log_offset": BigInteger}, paid=LargeBinary)
    _table("cprs", {"code": Text}, holder=Text, acquired_on=Date)
    _table("cpr_credits", {"number": BigInteger}, Column("credited_on", Date), client=Text, body=LargeBinary)
    op.create_index("clients_by_rank", "clients", ["rank"])
    op.create_index("collateral_to_close", "collateral", ["needs_closing"])
    op.create_index("collateral_with_bonds", "collateral", ["holds_federal_bonds"])
    op.create_index("open_transfers", "transfers", ["is_open", "client"])
    op.create_index("transfers_by_day", "transfers", ["moved_on"])
    op.create_index("cpr_credits_by_client", "cpr_credits", ["client", "number"])


def _table(name: str, key: dict[str, Any], *optional: Column[Any], **mandatory: Any) -> None:
    op.create_table(
        name,
        *(Column(column, type_, primary_key=True, autoincrement=False) for column, type_ in key.items()),
        *(Column(column, type_, nullable=False) for column, type_ in mandatory.items()),
        *optional,
    )
