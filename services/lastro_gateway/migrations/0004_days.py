"""What pruning needs. Messages and files that are already stored count as of the open day."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    today = op.get_bind().scalar(text("SELECT value FROM marks WHERE name = 'day'")) or 0
    for table in ("sent", "file_parts"):
        op.add_column(table, Column("day", Integer, nullable=False, server_default=text(str(today))))
    op.add_column("outboxes", Column("pruned", BigInteger, nullable=False, server_default=text("0")))
