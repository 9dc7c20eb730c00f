"""Counts business days."""

from datetime import date

from lastro.calling.errors import BadInput
from lastro_market.calendar import add_business_days

_FURTHEST = 25_000  # about a century


def business_day(day: date, offset: int) -> date:
    if abs(offset) > _FURTHEST:
        raise BadInput(f"{offset} business days is too far; the most is {_FURTHEST}")
    return add_business_days(day, offset)
