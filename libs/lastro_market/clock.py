"""São Paulo's wall clock, and the clock of a business day."""

import time
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from functools import lru_cache
from zoneinfo import ZoneInfo

from lastro_market.calendar import on_or_before

SAO_PAULO = ZoneInfo("America/Sao_Paulo")
END_OF_DAY = 86_399_000  # 23:59:59
_RUNS_UNWOUND = 3_000


def now() -> datetime:
    return datetime.now(SAO_PAULO)


def current_business_day() -> date:
    """Today, or on a weekend or holiday the last business day."""
    return on_or_before(now().date())


@dataclass(frozen=True, slots=True)
class Clock:
    """The time on a business day, which may be far from the calendar's today.

    Until it is wound, its time of day is São Paulo's. Then it runs on from `reading`, but only for a few seconds unless
    it is wound again: so it stands still while Lastro is stopped, and in a snapshot. It stops at the end of its day.
    """

    day: date
    reading: int = 0  # milliseconds since midnight
    wound_at: int = 0  # milliseconds since 1970

    def milliseconds(self) -> int:
        """Since midnight."""
        if not self.wound_at:
            return _in_sao_paulo(int(time.time()))
        return min(self.reading + min(max(wall_time() - self.wound_at, 0), _RUNS_UNWOUND), END_OF_DAY)

    def now(self) -> datetime:
        """To the second, and with no zone, as messages have it."""
        return datetime.combine(self.day, datetime.min.time()) + timedelta(seconds=self.milliseconds() // 1000)

    def timestamp(self) -> str:
        return _timestamp(self.day, self.milliseconds() // 1000)


@lru_cache(4)
def _timestamp(day: date, second: int) -> str:
    return (datetime.combine(day, datetime.min.time()) + timedelta(seconds=second)).isoformat()


def wall_time() -> int:
    """Milliseconds since 1970."""
    return int(time.time() * 1000)


def since_midnight(moment: time_of_day) -> int:
    """In milliseconds."""
    return ((moment.hour * 60 + moment.minute) * 60 + moment.second) * 1000


@lru_cache(2)
def _in_sao_paulo(second: int) -> int:
    return since_midnight(datetime.fromtimestamp(second, SAO_PAULO).time())
