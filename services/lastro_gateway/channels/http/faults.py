"""Faults on demand."""

from typing import Annotated, Literal

from pydantic import Field

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_gateway.channels.http.table import Json, route
from lastro_gateway.control.faults import checks
from lastro_gateway.control.faults.api import FaultServicer
from lastro_market.on_demand import as_dict
from lastro_runtime.rpc import access

Number = Annotated[int, Field(ge=1, lt=2**63, description="The fault's id.")]


class NewFault(Json, json_schema_extra={"example": {"kind": "delay", "code": "CAM0021", "wait_seconds": 2}}):
    """It strikes the messages that match all of code, sender, to and nuop. With no times or duration, it does once."""

    kind: Literal["delay", "duplicate", "withhold", "refuse", "down"]
    code: str = ""
    """A request's code, such as CAM0021, or that of an R2, an R3 or a notice."""
    sender: str = ""
    """The ISPB of the request's sender."""
    to: str = ""
    """The ISPB of the recipient of an R2, an R3 or a notice."""
    nuop: str = ""
    error: str = ""
    """The official code that a refusal gives."""
    tag: str = ""
    """The tag that has a refusal's code. Without it, the message's own."""
    reply: Literal["", "E", "GEN0004"] = ""
    """How a refusal is answered. Without it, by GEN0004 for a code of transmission with no tag, and else by E."""
    service: str = ""
    """The service to take down."""
    wait_seconds: float = Field(0, ge=0, le=checks.LONGEST_WAIT)
    """How late a delayed message is, or how long the caller of a withheld reply hears nothing."""
    times: int = Field(0, ge=0, le=checks.MOST_TIMES)
    """How many messages it strikes before it ends."""
    duration_seconds: float = Field(0, ge=0, le=checks.LONGEST_DURATION)
    """How long it stays in force. An outage needs one."""


class Fault(NewFault, json_schema_extra=None):
    """A fault in force."""

    id: int
    unasked: bool
    """Whether it strikes R2s, R3s and notices, and not replies."""
    struck: int
    """How many messages it has struck."""
    ends_at_ms: int
    """When it ends at the latest, in milliseconds since 1970."""


class Faults(Json):
    faults: list[Fault]


class FaultRoutes:
    def __init__(self, faults: FaultServicer) -> None:
        self._faults = faults

    @route("GET", "/faults", access.operator_or_services)
    async def list_faults(self) -> Faults:
        """List the faults in force, oldest first."""
        return _listing(await self._faults.listed())

    @route("POST", "/faults", access.operator_only)
    async def add_fault(self, body: NewFault) -> Fault:
        """Put a fault in force. It needs `lastro up --allow-faults`."""
        asked = pb.Fault(kind=pb.Kind.Value(f"KIND_{body.kind.upper()}"), **body.model_dump(exclude={"kind"}))
        if asked.kind != pb.KIND_DOWN and not (asked.times or asked.duration_seconds):
            asked.times = 1
        return Fault.model_validate(as_dict(await self._faults.add(asked)))

    @route("DELETE", "/faults", access.operator_only)
    async def clear_faults(self) -> Faults:
        """End every fault, and return those that were in force."""
        return _listing(await self._faults.end())

    @route("DELETE", "/faults/{number}", access.operator_only)
    async def clear_fault(self, number: Number) -> Faults:
        """End one fault, and return it if it was in force."""
        return _listing(await self._faults.end(number))


def _listing(faults: list[pb.Fault]) -> Faults:
    return Faults.model_validate({"faults": list(map(as_dict, faults))})
