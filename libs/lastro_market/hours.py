"""When a system takes what changes something, and how long one side waits for the other."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum

from lastro_market.errors.general import Fault
from lastro_market.errors.hours import HoursReason
from lastro_market.refusal import Refusal

_TIME = re.compile("([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


class System(StrEnum):
    CAMBIO = "cambio"
    SELIC = "selic"
    STR = "str"


_CLOSED = {
    System.CAMBIO: HoursReason.CAMBIO_CLOSED,
    System.SELIC: HoursReason.SELIC_CLOSED,
    System.STR: HoursReason.STR_CLOSED,
}


@dataclass(frozen=True, slots=True)
class Schedule:
    """A system is open from the moment at which it opens until just before that at which it closes."""

    system: System
    opens: time
    closes: time
    wait: timedelta | None = None

    def opening(self, day: date) -> datetime:
        return datetime.combine(day, self.opens)

    def closing(self, day: date) -> datetime:
        return datetime.combine(day, self.closes)

    def is_open(self, now: datetime) -> bool:
        return self.opens <= now.time() < self.closes

    def require_open(self, now: datetime) -> None:
        if not self.is_open(now):
            hours = f"it is open from {self.opens:%H:%M} to {self.closes:%H:%M}"
            raise Refusal(_CLOSED[self.system], hint=hours, time=now.time())

    def end_of_wait(self, since: datetime) -> datetime:
        """When one side that has waited since then lapses. Nothing waits past the close."""
        closing = self.closing(since.date())
        return min(since + self.wait, closing) if self.wait else closing


def time_of(text: str) -> time:
    """A time of day written as 18:30 or 18:30:15."""
    if parts := _TIME.fullmatch(text.strip()):
        return time(int(parts[1]), int(parts[2]), int(parts[3] or 0))
    raise Refusal(Fault.BAD_FORMAT, "time", "expected a time of day from 00:00 to 23:59:59, such as 18:30")
