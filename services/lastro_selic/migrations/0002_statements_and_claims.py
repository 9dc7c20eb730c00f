"""What a statement shows, auctions of repos, income to pass on, and the securities owed to automatic returns."""

from collections import Counter

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text, false, text

from lastro.api.selic.v1.operation_pb2 import Commitment
from lastro_runtime.storage import Exact

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("postings", Column("time", Text))
    op.add_column("postings", Column("str_number", Text))
    op.create_index("postings_by_day", "postings", ["day", "id"])
    op.drop_index("waiters_in_order", "waiters")
    with op.batch_alter_table("waiters") as waiters:
        waiters.drop_column("priority")
    op.create_index("waiters_in_order", "waiters", ["security", "account", "arrival"])
    op.add_column("awards", Column("return_date", Date))
    op.add_column("awards", Column("return_price", Exact))
    op.add_column("awards", Column("winner_sells", Boolean, nullable=False, server_default=false()))
    op.create_table(
        "claims",
        Column("number", Integer, primary_key=True),
        Column("serial", BigInteger, primary_key=True),
        Column("body", LargeBinary, nullable=False),
    )
    owed = op.create_table(
        "owed",
        Column("security", Text, primary_key=True),
        Column("account", Text, primary_key=True),
        Column("quantity", BigInteger, nullable=False),
    )
    op.bulk_insert(owed, [{"security": key[0], "account": key[1], "quantity": n} for key, n in _owed().items() if n])


def _owed() -> Counter[tuple[str, str]]:
    owed = Counter[tuple[str, str]]()
    for body in op.get_bind().execute(text("SELECT body FROM commitments")).scalars():
        commitment = Commitment.FromString(bytes(body))
        trade, security = commitment.trade, commitment.trade.security
        if commitment.return_date >= security.maturity:
            owed[f"{security.code}/{security.maturity}", trade.seller_account] += trade.quantity
            owed[f"{security.code}/{security.maturity}", trade.buyer_account] -= trade.quantity
    return owed
