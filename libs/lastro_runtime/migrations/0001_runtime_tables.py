"""Marks, documents, answers and the event log."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table("marks", Column("name", Text, primary_key=True), Column("value", BigInteger, nullable=False))
    op.create_table("documents", Column("name", Text, primary_key=True), Column("text", Text, nullable=False))
    op.create_table(
        "answers",
        Column("request_id", Text, primary_key=True),
        Column("digest", LargeBinary, nullable=False),
        Column("response", LargeBinary),
        Column("refusal", LargeBinary),
    )
    op.create_table(
        "log",
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("type", Text, nullable=False),
        Column("event", LargeBinary, nullable=False),
        Column("traceparent", Text, nullable=False),
    )
    op.create_index("log_by_type", "log", ["type", "log_offset"])
