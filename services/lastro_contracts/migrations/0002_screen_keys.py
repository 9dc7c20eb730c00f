"""The keys by which banks confirm the deals of a blind screen."""

from alembic import op
from sqlalchemy import BigInteger, Column, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "screen_keys",
        Column("clearing_house", Text, primary_key=True),
        Column("key", Text, primary_key=True),
        Column("deal", BigInteger, nullable=False),
    )
