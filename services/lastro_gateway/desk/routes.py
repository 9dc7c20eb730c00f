"""What a market tells the gateway: how each of its messages is checked, carried out and answered."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Protocol

from lastro_market.clock import Clock
from lastro_market.participants import CENTRAL_BANK
from lastro_market.refusal import Rule
from lastro_rsfn.envelope import Header
from lastro_rsfn.layout import Fields, Layout
from lastro_runtime.duties.paced import PacedFollower


@dataclass(frozen=True, slots=True)
class Outgoing:
    """A message for a participant's outbox. Fields that its layout lacks are passed over."""

    to: str
    layout: Layout
    fields: Mapping[str, Any]
    sender: str = CENTRAL_BANK
    nuop: str = ""  # empty for a notice, which gets one of its own
    domain: str = ""  # empty for the first that the message travels in
    user_message: str | None = None
    is_reply: bool = False
    log_offset: int = 0  # of a reply: the last entry that its message made in `Route.notices`


@dataclass(frozen=True, slots=True)
class Request:
    """A message whose envelope, layout, values and date are in order."""

    id: str  # the request_id for its calls, the same on every attempt
    header: Header
    fields: Fields
    clock: Clock
    user_message: str | None

    @property
    def business_day(self) -> date:
        return self.clock.day

    def reply(self, layout: Layout, fields: Mapping[str, Any]) -> Outgoing:
        """An R1. Mandatory fields that are not given are the request's own, and DtHrBC is now."""
        echoed = {field.name: self.fields.get(field.name) for field in layout.mandatory}
        return self._outgoing(self.header.sender, layout, {**echoed, **self._stamp(), **fields}, is_reply=True)

    def copy_to(self, ispb: str, layout: Layout, fields: Mapping[str, Any]) -> Outgoing:
        """An R2 or R3. It carries the request's USERMSG."""
        return self._outgoing(ispb, layout, {**self._stamp(), **fields}, is_reply=False)

    def _stamp(self) -> dict[str, str]:
        return {"DtHrBC": self.clock.timestamp(), "DtMovto": str(self.business_day)}

    def _outgoing(self, to: str, layout: Layout, fields: Mapping[str, Any], *, is_reply: bool) -> Outgoing:
        header, user_message = self.header, None if is_reply else self.user_message
        return Outgoing(to, layout, fields, header.recipient, header.nuop, header.domain, user_message, is_reply)


class Tags(Protocol):
    """How a message's tags stand for the fields of its RPC."""

    changes: bool  # whether the RPC changes anything

    def tag_of(self, field: str) -> str: ...


@dataclass(frozen=True, slots=True)
class Once:
    """Among a sender's accepted messages, no two may give the same name. A later one breaks `rule` on `tag`."""

    name_of: Callable[[Fields], str]
    rule: Rule
    tag: str


@dataclass(frozen=True, slots=True)
class Touches:
    """Lets a message overlap its neighbours in a stream.

    The handler's first call must come before any other wait, and its servicer must await nothing before its write. An
    effect that this call leaves for later is named in `holds`, and in `needs` of each message that could tell.
    """

    needs: Sequence[str] = ()  # it waits for the earlier messages that hold any of these
    holds: Sequence[str] = ()
    is_entangled: Callable[[], Awaitable[bool]] | None = None  # asked once it is taken in; if so, it runs alone


@dataclass(frozen=True, slots=True)
class Route:
    """`handle` returns the replies and copies to store together; the last reply is the one the sender is given.

    It raises Refusal for an E reply. After a crash or an Unavailable it is run again, so its calls must carry
    `Request.id` or be harmless to repeat. Who may send the message, and to whom, is in `lastro_rsfn.served`.
    """

    layout: Layout
    handle: Callable[[Request], Awaitable[Sequence[Outgoing]]]
    binding: Tags | None = None  # finds the tag of a refused field
    _: KW_ONLY
    dated: bool = True  # whether DtMovto, if there is one, must be the business day
    once: Once | None = None
    touches: Callable[[Fields], Touches | None] = lambda fields: None  # with None, it runs alone in a stream
    notices: PacedFollower | None = None  # a log whose entries are posted right after the reply that they come of

    def tag_of(self, field: str) -> str:
        if field == "business_day":
            return "DtMovto"
        bound = self.binding.tag_of(field) if self.binding else ""
        return bound or (field if field.partition(".")[0].partition("[")[0] in self.layout.by_name else "")
