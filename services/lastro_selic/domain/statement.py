"""The balance and the statement of a reserves account (catalogue, STR0013 and STR0014)."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from lastro_market import calendar
from lastro_market.errors.selic import SelicReason
from lastro_market.formats import DATE_TIME
from lastro_market.hours import Schedule
from lastro_market.refusal import Refusal


@dataclass(frozen=True, slots=True)
class StatementLine:
    time: str
    amount: Decimal  # below zero for a debit
    counterparty: str | None
    str_number: str
    operation_code: str | None
    control_number: str | None


def day_of_balance(asked: datetime.date, now: datetime.datetime, hours: Schedule | None) -> datetime.date:
    """Until the STR opens, a query for today is answered with the last close (catalogue, RSTR0013)."""
    return calendar.previous_business_day(asked) if hours and now < hours.opening(asked) else asked


def period_of(day: datetime.date, start: str | None, end: str | None) -> tuple[str, str]:
    """The first and last moments, to the second. Both are of the statement's day."""
    start, end = (moment and DATE_TIME.read(moment) for moment in (start, end))
    for field, moment in (("start", start), ("end", end)):
        if moment and not moment.startswith(str(day)):
            raise Refusal(SelicReason.PERIOD_OF_ANOTHER_DAY, field, day=day)
    first, last = start or f"{day}T00:00:00", end or f"{day}T23:59:59"
    if first > last:
        raise Refusal(SelicReason.PERIOD_BACKWARDS, "start")
    return first, last
