"""The ledger, operations and what they refer to."""

from alembic import op
from sqlalchemy import JSON, BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text

from lastro_runtime.storage import Cents, Exact

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "postings",
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("day", Date, nullable=False),
        Column("operation", Integer),
        Column("asset", Text, nullable=False),
        Column("source", Text, nullable=False),
        Column("destination", Text, nullable=False),
        Column("amount", Exact, nullable=False),
    )
    for name, one_for_each_day in (("balances", False), ("past_balances", True)):
        op.create_table(
            name,
            Column("asset", Text, primary_key=True),
            Column("holder", Text, primary_key=True),
            Column("day", Date, primary_key=one_for_each_day, nullable=False),
            Column("amount", Exact, nullable=False),
        )
    op.create_table(
        "operations",
        Column("date", Date, primary_key=True),
        Column("number", Integer, primary_key=True),
        Column("is_open", Boolean, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_table(
        "mentions",
        Column("day", Date, primary_key=True),
        Column("subject", Text, primary_key=True),
        Column("numbers", JSON, nullable=False),
    )
    op.create_table(
        "waiters",
        Column("security", Text, primary_key=True),
        Column("account", Text, primary_key=True),
        Column("number", Integer, primary_key=True),
        Column("needed", BigInteger, nullable=False),
        Column("priority", Integer, nullable=False),
        Column("arrival", BigInteger, nullable=False),
    )
    op.create_index("waiters_in_order", "waiters", ["security", "account", "priority", "arrival"])
    op.create_table("queues", Column("security", Text, primary_key=True), Column("account", Text, primary_key=True))
    op.create_table(
        "commitments",
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("return_date", Date, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_index("commitments_by_return_date", "commitments", ["return_date"])
    op.create_table(
        "awards",
        Column("proposal", Integer, primary_key=True, autoincrement=False),
        Column("winner", Text, nullable=False),
        Column("security", Text, nullable=False),
        Column("price", Exact, nullable=False),
        Column("unsettled", BigInteger, nullable=False),
    )
    op.create_table(
        "limits",
        Column("settling_bank", Text, primary_key=True),
        Column("non_settling", Text, primary_key=True),
        Column("day", Date, nullable=False),
        Column("standing", Cents, nullable=False),
        Column("remaining", Cents, nullable=False),
    )
    op.create_index("limits_by_participant", "limits", ["non_settling", "settling_bank"])
