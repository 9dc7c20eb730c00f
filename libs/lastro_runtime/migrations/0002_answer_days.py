"""The day of each answer, by which it is pruned. Those that are already stored count as of the open day."""

from alembic import op
from sqlalchemy import Column, Integer, text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    today = op.get_bind().scalar(text("SELECT value FROM marks WHERE name = 'day'")) or 0
    op.add_column("answers", Column("day", Integer, nullable=False, server_default=text(str(today))))
