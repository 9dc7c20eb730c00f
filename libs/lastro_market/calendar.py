"""The national banking calendar: statutory holidays, Carnival and Corpus Christi."""

from datetime import date, timedelta
from functools import cache

import holidays

LAST_DAY = date(2100, 12, 31)  # of the holiday table
_DAY = timedelta(days=1)
_OPTIONAL_DAYS_THAT_CLOSE_BANKS = {"Carnival", "Corpus Christi"}


@cache
def _holidays(year: int) -> frozenset[date]:
    # Not the exchange's calendar: that one also closes on the year's last business day, when banks still settle.
    statutory = holidays.country_holidays("BR", years=year)
    optional = holidays.country_holidays("BR", years=year, categories=("optional",), language="en_US")
    return frozenset(statutory) | {day for day, name in optional.items() if name in _OPTIONAL_DAYS_THAT_CLOSE_BANKS}


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year)


def next_business_day(day: date) -> date:
    return on_or_after(day + _DAY)


def previous_business_day(day: date) -> date:
    return on_or_before(day - _DAY)


def on_or_after(day: date) -> date:
    while not is_business_day(day):
        day += _DAY
    return day


def on_or_before(day: date) -> date:
    while not is_business_day(day):
        day -= _DAY
    return day


def add_business_days(day: date, count: int) -> date:
    """A negative count goes back."""
    for _ in range(abs(count)):
        day = next_business_day(day) if count > 0 else previous_business_day(day)
    return day
