"""Counts business days."""

from datetime import date

from lastro.client.errors import BadInput
from lastro_market.calendar import next_business_day, previous_business_day

_FURTHEST = 25_000  # about a century


def business_day(day: date, offset: int) -> date:
    if abs(offset) > _FURTHEST:
        raise BadInput(f"{offset} business days is too far; the most is {_FURTHEST}")
    for _ in range(abs(offset)):
        day = next_business_day(day) if offset > 0 else previous_business_day(day)
    return day
