"""The places in the journal that are kept for settlements whose sagas are under way."""

from alembic import op
from sqlalchemy import BigInteger, Column

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "journal_places",
        Column("contract", BigInteger, primary_key=True, autoincrement=False),
        Column("first", BigInteger, nullable=False),
    )
