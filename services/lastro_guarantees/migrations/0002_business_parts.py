"""A table that a day's entries are appended to. Those already in `business` stay there."""

from alembic import op
from sqlalchemy import BigInteger, Column, Date, LargeBinary, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "business_parts",
        Column("date", Date, primary_key=True),
        Column("client", Text, primary_key=True),
        Column("part", BigInteger, primary_key=True, autoincrement=False),
        Column("body", LargeBinary, nullable=False),
    )
