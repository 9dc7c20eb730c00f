"""The system's health and its business day."""

from datetime import date
from typing import Annotated, Any

from aiohttp import web
from pydantic import Field, model_validator

from lastro_gateway.channels.http.table import Json, route
from lastro_gateway.control import health
from lastro_gateway.control.day import SystemDay
from lastro_market.errors.general import Fault
from lastro_market.formats import DATE
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import access

Date = Annotated[str, Field(json_schema_extra={"format": "date"})]


class Health(Json):
    status: str
    business_day: Date
    absent: list[str] = Field(default_factory=list, exclude_if=lambda value: not value)
    """The replicas that are gone, while another of their service does the work."""


class Day(Json):
    date: Date


class Opened(Day):
    warnings: list[str] = Field(default_factory=list, exclude_if=lambda value: not value)
    """What the days that closed left undone, such as an open future that had no price."""


class Advance(Json, json_schema_extra={"example": {"date": "2011-10-05"}, "additionalProperties": True}):
    date: Date = Field(default_factory=str)
    """The day to open. With no key at all, the next business day."""

    @model_validator(mode="before")
    @classmethod
    def _date_alone(cls, given: Any) -> Any:
        """Other keys may stand beside a date. Without one they are a misspelling of it, which must move nothing."""
        return {"date": given["date"]} if isinstance(given, dict) and "date" in given else given


class DayRoutes:
    def __init__(self, day: SystemDay, system: health.Health) -> None:
        self._day, self._system = day, system

    @route("GET", "/healthz", access.anyone)
    async def get_health(self) -> Health:
        """Answer 200 once every service can do its work."""
        absent = await self._system.require()
        return Health(status="ok", business_day=str(await self._day.today()), absent=absent)

    @route("GET", "/day", access.anyone)
    async def get_day(self) -> Day:
        """Read the open business day."""
        return Day(date=str(await self._day.today()))

    @route("POST", "/day", access.operator_only)
    async def advance_day(self, body: Advance, request: web.Request) -> Opened:
        """Close and open each business day up to a date, or open the next one."""
        means_a_date = body.model_fields_set or request.query  # one in the query is not read, and must move nothing
        opened = await self._day.advance(_date_of(body.date) if means_a_date else None)
        return Opened(date=opened.date, warnings=list(opened.warnings))


def _date_of(text: str) -> date:
    try:
        DATE.check(text)
        return date.fromisoformat(text)
    except (Refusal, ValueError):
        raise Refusal(Fault.BAD_FORMAT, "date", 'expected a body like {"date": "2011-10-05"}') from None
