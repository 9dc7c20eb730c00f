"""A bank's control number registers one event on an event date."""

from dataclasses import replace

from lastro_gateway.desk.routes import Once, Route
from lastro_market.errors.cambio import Reason
from lastro_rsfn.layout import Fields

# The requests that register an event: of an interbank deal, and of a contract.
_EVENTS = {f"CAM00{n:02}" for n in (6, 7, 9, 10, 12, 13, 14, 16, 54, 21, 23, 24, 26, 27, 28, 29, 30, 32, 33, 34)}


def _name_of(fields: Fields) -> str:
    return f"{fields.get('DtEvtCAM') or fields['DtMovto']}/{fields['NumCtrlIF']}"


def guarded(route: Route) -> Route:
    once = Once(_name_of, Reason.CONTROL_NUMBER_USED, "NumCtrlIF")
    return replace(route, once=once) if route.layout.code in _EVENTS else route
