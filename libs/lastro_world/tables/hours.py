"""The systems' hours."""

import datetime
from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from lastro_market.hours import Schedule, System, time_of
from lastro_market.refusal import Refusal
from lastro_world import World
from lastro_world.row import Row


def _minute(value: object) -> datetime.time:
    """A string or a TOML time."""
    try:
        if not (given := time_of(str(value))).second:
            return given
    except Refusal:
        pass
    raise ValueError('expected hours and minutes from 00:00 to 23:59, such as "18:30"')


class Hours(Row):
    """A system that has none is always open."""

    table = "hours"
    unique = ("system",)

    system: System
    opens: Annotated[datetime.time, BeforeValidator(_minute)]
    closes: Annotated[datetime.time, BeforeValidator(_minute)]
    wait_minutes: Annotated[int, Field(ge=1, le=1440)] | None = None

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.closes <= self.opens:
            yield "closes", "it must be after opens"
        if self.wait_minutes and self.system is System.STR:
            yield "wait_minutes", "nothing waits in the STR; give it for cambio or selic"

    @property
    def schedule(self) -> Schedule:
        wait = datetime.timedelta(minutes=self.wait_minutes) if self.wait_minutes else None
        return Schedule(self.system, self.opens, self.closes, wait)


def schedules_of(world: World) -> dict[System, Schedule]:
    return {row.system: row.schedule for row in world.rows(Hours)}
