"""The services with their metrics, and the day control."""

from collections.abc import Sequence

from lastro.topology import SERVICES
from lastro_console.page import Page, Redirect, Visit
from lastro_market import calendar
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

_DAYS_OFFERED = 5


async def services(visit: Visit) -> Page:
    settings, metrics = visit.backend.settings, visit.backend.metrics
    addresses = {service: settings.addresses_of(service) for service in SERVICES}
    return Page("services.html", {"addresses": addresses, "operations": metrics.operations(), "lags": metrics.lags()})


async def status(visit: Visit) -> Page:
    """Only the frame, for a page whose own content does not refresh."""
    return Page("frame.html", {})


async def day(visit: Visit, failure: Refusal | Unavailable | None = None, warnings: Sequence[str] = ()) -> Page:
    today = await visit.backend.today()
    coming = [calendar.add_business_days(today, count) for count in range(1, _DAYS_OFFERED + 1)]
    return Page("day.html", {"today": today, "coming": coming, "warnings": warnings}, failure)


async def advance(visit: Visit) -> Page | Redirect:
    """The form names its day and never "the next", so that posting it twice moves the day once."""
    try:
        if not visit.given["date"]:
            raise Refusal(Fault.MISSING_FIELD, "date")
        warnings = await visit.backend.advance(visit.given["date"])
    except (Refusal, Unavailable) as failure:
        return await day(visit, failure)
    return await day(visit, None, warnings) if warnings else Redirect("/day?opened=1")
