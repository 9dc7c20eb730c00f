"""The list of imports, what undoes them, and the series that have expired."""

from datetime import date

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, LargeBinary, Text, column, false, select, table

from lastro.api.guarantees.v1.records_pb2 import Prices

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "import_list",
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        Column("date", Date, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
    op.create_index("imports_by_day", "import_list", ["date", "number"])
    op.create_table(
        "standing_imports",
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        Column("request_type", Text, nullable=False),
        *(Column(name, LargeBinary, nullable=False) for name in ("fingerprints", "request", "changes")),
    )
    expiries = op.create_table(
        "expiries",
        Column("commodity", Text, primary_key=True),
        Column("market", BigInteger, primary_key=True, autoincrement=False),
        Column("series", Text, primary_key=True),
        Column("date", Date, nullable=False),
    )
    op.bulk_insert(expiries, _expired())
    # Closing a day now also looks for private bonds that mature, and any client may have one.
    collateral = table("collateral", column("needs_closing", Boolean))
    op.execute(collateral.update().where(collateral.c.needs_closing == false()).values(needs_closing=True))


def _expired() -> list[dict[str, object]]:
    """The series whose last price on a closed day was an expiry."""
    prices = table("prices", column("date", Date), column("body", LargeBinary))
    marks, database = table("marks", column("name"), column("value")), op.get_bind()
    today, last = date.fromordinal(database.scalar(select(marks.c.value).where(marks.c.name == "day")) or 1), {}
    for day, body in database.execute(select(prices).where(prices.c.date < today).order_by(prices.c.date)):
        for price in Prices.FromString(body).prices:
            series = price.instrument
            last[series.commodity, series.market, series.series] = day if price.expires else None
    names = "commodity", "market", "series", "date"
    return [dict(zip(names, (*key, day), strict=True)) for key, day in last.items() if day]
