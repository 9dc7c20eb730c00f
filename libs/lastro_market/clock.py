"""São Paulo's wall clock."""

import time
from datetime import date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from lastro_market.calendar import on_or_before

SAO_PAULO = ZoneInfo("America/Sao_Paulo")


def now() -> datetime:
    return datetime.now(SAO_PAULO)


def current_business_day() -> date:
    """Today, or on a weekend or holiday the last business day."""
    return on_or_before(now().date())


def timestamp(business_day: date) -> str:
    """The time of day on a business day, which may be far from the calendar's today."""
    return _timestamp(business_day, int(time.time()))


@lru_cache(8)
def _timestamp(business_day: date, second: int) -> str:
    return f"{business_day}T{datetime.fromtimestamp(second, SAO_PAULO).time()}"
