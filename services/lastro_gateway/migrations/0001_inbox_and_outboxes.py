"""The inbox, the outboxes, query files and continuations."""

from alembic import op
from sqlalchemy import BigInteger, Column, Date, LargeBinary, Text, text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "inbox",
        Column("key", Text, primary_key=True),
        Column("number", BigInteger, nullable=False),
        Column("digest", LargeBinary, nullable=False),
        Column("sender", Text, nullable=False),
        Column("nuop", Text, nullable=False),
        Column("code", Text, nullable=False),
        Column("business_day", Date, nullable=False),
        Column("received_at", Text, nullable=False),
        Column("document", Text, nullable=False),
        Column("traceparent", Text, nullable=False),
        Column("verdict", LargeBinary),
        Column("reply_seq", BigInteger),
    )
    is_open = text("verdict IS NULL")
    op.create_index("open_messages", "inbox", ["number"], sqlite_where=is_open, postgresql_where=is_open)
    op.create_table(
        "sent",
        Column("ispb", Text, primary_key=True),
        Column("seq", BigInteger, primary_key=True),
        Column("code", Text, nullable=False),
        Column("nuop", Text, nullable=False),
        Column("xml", Text, nullable=False),
    )
    op.create_table("outboxes", Column("ispb", Text, primary_key=True), Column("last_seq", BigInteger, nullable=False))
    op.create_table(
        "file_parts",
        Column("ispb", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "continuations",
        Column("key", Text, primary_key=True),
        Column("digests", Text, nullable=False),
        Column("document", Text, nullable=False),
        Column("expires_at", BigInteger),
    )
    op.create_index("continuations_by_expiry", "continuations", ["expires_at"])
    op.create_index("inbox_by_sender", "inbox", ["sender", "number"])
    op.create_index("sent_by_nuop", "sent", ["ispb", "nuop", "seq"])
