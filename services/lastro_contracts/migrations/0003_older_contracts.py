"""Marks the last contract of the releases that settled everything by saga."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.execute("INSERT INTO marks (name, value) SELECT 'last_saga_only', value FROM marks WHERE name = 'register'")
