"""Each bank's book, the positions after each log entry, exporters' flows and closing rates."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text

from lastro_runtime.storage import Exact

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table("books", Column("bank", Text, primary_key=True), Column("body", LargeBinary, nullable=False))
    op.create_table(
        "movements",
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_table(
        "flows",
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        Column("client", Text, nullable=False),
        Column("day", Date, nullable=False),
        Column("measure", Text, nullable=False),
        Column("currency", Text, nullable=False),
        Column("amount", BigInteger, nullable=False),
        Column("contracted_on", Date, nullable=False),
        Column("settle_by", Date, nullable=False),
        Column("advance_percent", Exact),
        Column("fact", Text, nullable=False),
        Column("foreign_party", Text, nullable=False),
        Column("group", Text, nullable=False),
        Column("reclassified", Boolean, nullable=False),
    )
    op.create_index("flows_by_client", "flows", ["client", "day"])
    op.create_table(
        "rates",
        Column("currency", Text, primary_key=True),
        Column("day", Date, primary_key=True),
        Column("dollars", Exact, nullable=False),
        Column("units", Exact, nullable=False),
    )
