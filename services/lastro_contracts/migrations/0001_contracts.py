"""Contracts, interbank deals, and what surrounds them."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text, text

revision = "0001"
down_revision = None


def upgrade() -> None:
    _contracts()
    _journal()
    _incorporations()
    _interbank()


def _contracts() -> None:
    op.create_table(
        "contracts", _number(), *_required(Text, "bank side"), *_required(BigInteger, "open_balance"), _body()
    )
    op.create_index("contracts_by_bank", "contracts", ["bank", "number"])
    is_open = text("open_balance > 0")
    op.create_index("open_contracts", "contracts", ["bank", "number"], sqlite_where=is_open, postgresql_where=is_open)
    op.create_table(
        "events",
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        _body(),
    )
    op.create_table("drafts", _number(), _body())
    op.create_table("central_branches", Column("bank", Text, primary_key=True), *_required(Text, "cnpj"))


def _journal() -> None:
    op.create_table(
        "journal",
        _number(),
        *_required(Text, "bank kind segment side bank_cnpj currency fact"),
        *_required(BigInteger, "contract"),
        *_required(Integer, "sequence"),
        *_required(Date, "event_date movement_date"),
        Column("amount", BigInteger),
        Column("original", Integer),
    )
    op.create_index("journal_by_event_date", "journal", ["bank", "event_date", "number"])
    op.create_index("journal_by_movement_date", "journal", ["bank", "movement_date", "number"])


def _incorporations() -> None:
    op.create_table(
        "incorporations",
        _number(),
        *_required(Text, "transferor acquirer"),
        *_required(BigInteger, "log_offset"),
        _body(),
    )
    op.create_index("incorporations_by_transferor", "incorporations", ["transferor", "number"])
    op.create_index("incorporations_by_acquirer", "incorporations", ["acquirer", "number"])
    op.create_table(
        "handovers",
        Column("incorporation", BigInteger, primary_key=True),
        Column("contract", BigInteger, primary_key=True),
    )
    op.create_index("handovers_by_contract", "handovers", ["contract"])


def _interbank() -> None:
    op.create_table("deals", _number(), Column("due_on", Date), _body())
    is_due = text("due_on IS NOT NULL")
    op.create_index("due_deals", "deals", ["due_on", "number"], sqlite_where=is_due, postgresql_where=is_due)
    op.create_table(
        "deal_sides",
        Column("deal", BigInteger, primary_key=True),
        Column("side", Text, primary_key=True),
        *_required(Text, "bank"),
        *_required(Boolean, "open"),
    )
    op.create_index("deal_sides_by_bank", "deal_sides", ["bank", "open", "deal"])
    op.create_table("payment_instructions", Column("bank", Text, primary_key=True), _number(), _body())


def _number() -> Column[Any]:
    return Column("number", BigInteger, primary_key=True, autoincrement=False)


def _body() -> Column[Any]:
    return Column("body", LargeBinary, nullable=False)


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names.split()]
