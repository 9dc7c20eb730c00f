"""The time of day."""

from google.protobuf.json_format import MessageToDict

from lastro_gateway.channels.http.days import Date
from lastro_gateway.channels.http.table import Json, route
from lastro_market.hours import System, time_of
from lastro_runtime.duties.time_of_day import TimeOfDay
from lastro_runtime.rpc import access


class Hours(Json):
    system: System
    opens: str
    closes: str
    wait_minutes: int | None = None
    open: bool = False


class Clock(Json):
    date: Date
    time: str
    """As HH:MM:SS."""
    hours: tuple[Hours, ...] = ()
    """A system that is not listed is always open."""


class Move(Json, json_schema_extra={"example": {"time": "18:31"}}):
    time: str
    """As HH:MM or HH:MM:SS."""


class ClockRoutes:
    def __init__(self, clock: TimeOfDay) -> None:
        self._clock = clock

    @route("GET", "/clock", access.anyone)
    async def get_clock(self) -> Clock:
        """Read the time of day, and the systems' hours."""
        described = MessageToDict(await self._clock.described(), preserving_proto_field_name=True)
        return Clock.model_validate(described, strict=False)

    @route("POST", "/clock", access.operator_only)
    async def set_clock(self, body: Move) -> Clock:
        """Move the clock forward, and return once all that fell due has happened."""
        await self._clock.move(time_of(body.time), "")
        return await self.get_clock()
