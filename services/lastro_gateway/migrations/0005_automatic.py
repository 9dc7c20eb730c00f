"""The messages of the automatic participants."""

from alembic import op
from sqlalchemy import Column, Date, Text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "automatic",
        Column("name", Text, primary_key=True),
        Column("key", Text, nullable=False),
        Column("cause", Text, nullable=False),
        Column("day", Date, nullable=False),
        Column("document", Text, nullable=False),
    )
    op.create_index("automatic_by_key", "automatic", ["key"])
    op.create_index("automatic_by_cause", "automatic", ["cause"])
