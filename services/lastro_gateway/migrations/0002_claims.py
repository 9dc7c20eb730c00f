"""What messages have claimed. Those that are already stored claim nothing, since they may have taken effect."""

from alembic import op
from sqlalchemy import Column, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table("claims", Column("name", Text, primary_key=True), Column("holder", Text, nullable=False))
    op.execute("INSERT INTO marks (name, value) SELECT 'claims_after', value FROM marks WHERE name = 'inbox'")
