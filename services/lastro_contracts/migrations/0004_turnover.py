"""Marks an amount above the sum of all contracts so far, which the ceiling on positions goes by."""

import math

from alembic import op
from sqlalchemy import text

revision = "0004"
down_revision = "0003"

_CEILING = 10**15


def upgrade() -> None:
    connection = op.get_bind()
    # An integer sum could overflow.
    if cents := connection.scalar(text("SELECT sum(CAST(amount AS FLOAT)) FROM journal WHERE kind = 'CONTRACT'")):
        turnover = min(1 + math.ceil(cents / 99), _CEILING)  # not 100, to outweigh any rounding
        connection.execute(text("DELETE FROM marks WHERE name = 'turnover'"))
        connection.execute(text("INSERT INTO marks (name, value) VALUES ('turnover', :value)"), {"value": turnover})
