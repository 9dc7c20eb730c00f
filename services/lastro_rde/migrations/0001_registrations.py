"""Registrations and reservations."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "registrations", Column("number", Text, primary_key=True), Column("body", LargeBinary, nullable=False)
    )
    op.create_table(
        "reservations",
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("rde", Text, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
