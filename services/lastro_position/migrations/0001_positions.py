"""Each bank's book, and the positions after each log entry."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table("books", Column("bank", Text, primary_key=True), Column("body", LargeBinary, nullable=False))
    op.create_table(
        "movements",
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("body", LargeBinary, nullable=False),
    )
