"""Settlement sagas, and the refunds that annulments owe the RDE."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text, text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "sagas",
        Column("id", Text, primary_key=True),
        Column("request", LargeBinary, nullable=False),
        Column("automatic", Boolean, nullable=False),
        Column("traceparent", Text, nullable=False),
        Column("step", Integer, nullable=False),
        Column("due_on", Date),
        Column("reserve", LargeBinary),
        Column("record", LargeBinary),
        Column("response", LargeBinary),
        Column("refusal", LargeBinary),
    )
    is_open = text("due_on IS NOT NULL")
    op.create_index("open_sagas", "sagas", ["due_on", "id"], sqlite_where=is_open, postgresql_where=is_open)
    op.create_table(
        "refunds",
        Column("reservation", BigInteger, primary_key=True, autoincrement=False),
        Column("traceparent", Text, nullable=False),
    )
