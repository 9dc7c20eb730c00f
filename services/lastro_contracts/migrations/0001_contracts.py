"""Contracts and their events."""

from alembic import op
from sqlalchemy import BigInteger, Column, Date, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "contracts",
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        Column("bank", Text, nullable=False),
        Column("open_balance", BigInteger, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_table(
        "events",
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        Column("event_date", Date, nullable=False),
        Column("movement_date", Date, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
