"""São Paulo's wall clock."""

from datetime import date, datetime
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
    return f"{business_day}T{now().time().isoformat('seconds')}"
