"""How sealed messages, and those from a queue or a drop folder, arrived."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, LargeBinary, Text, text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "arrivals",
        Column("ispb", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("number", BigInteger, nullable=False),
        Column("channel", Text, nullable=False),
        Column("header", LargeBinary, nullable=False),
        Column("message_id", LargeBinary, nullable=False),
        Column("is_utf16", Boolean, nullable=False),
        Column("is_redelivered", Boolean, nullable=False),
        Column("owed", Text),
    )
    is_owed = text("owed IS NOT NULL")
    op.create_index("replies_owed", "arrivals", ["channel", "ispb"], sqlite_where=is_owed, postgresql_where=is_owed)
