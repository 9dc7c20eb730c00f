"""Tables that a day's entries and lines are appended to. Those in `business` and `statements` stay there."""

from alembic import op
from sqlalchemy import BigInteger, Column, Date, LargeBinary, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("business_parts", "statement_parts"):
        op.create_table(
            name,
            Column("date", Date, primary_key=True),
            Column("client", Text, primary_key=True),
            Column("part", BigInteger, primary_key=True, autoincrement=False),
            Column("body", LargeBinary, nullable=False),
        )
