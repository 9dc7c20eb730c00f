"""Reads a document and checks all that earns a GEN0004."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from lxml import etree
from lxml.etree import _Element as Element

from lastro_gateway.desk.routes import Route
from lastro_gateway.store import QUEUE, Arrival
from lastro_market.errors.general import Fault
from lastro_market.participants import SELIC, Role
from lastro_market.refusal import Refusal, Violation
from lastro_market.values import replace
from lastro_rsfn import checks, codec, dialect, encoding, envelope, parsing, skimming
from lastro_rsfn.envelope import Envelope, Header
from lastro_rsfn.layout import Fields
from lastro_rsfn.served import REQUESTS, Served
from lastro_world import World
from lastro_world.tables.network import Participant, with_role

_ANY_DECLARATION = re.compile(r"\A\ufeff*+\s*+<\?xml\s[^>]{0,200}\?>")
_ERROR_REPORT = re.compile(r"GEN0004|[A-Z]{3}[0-9]{4}(R[1-3])?E")
_NOT_KEPT = etree.Element("none")


@dataclass(frozen=True, slots=True)
class Admitted:
    text: str
    envelope: Envelope
    route: Route
    fields: Fields
    faults: list[Violation]  # of values, for an E reply
    key: str  # a resend has the same
    digest: bytes  # of the content, whatever its encoding and indentation
    in_dialect: bool = False
    arrival: Arrival | None = None

    @property
    def body(self) -> Element:
        """A tree takes most of a message's memory, and only an E reply needs it, so it is parsed again."""
        return parsing.parse(self.text)[1][0] if self.envelope.body is _NOT_KEPT else self.envelope.body

    def bounced(self, refusal: Refusal) -> "Bounced":
        return Bounced(self.text, refusal, self.envelope.header.sender, self.arrival)


@dataclass(frozen=True, slots=True)
class Bounced:
    """A document that gets a GEN0004, with as much of its envelope as could be read."""

    text: str
    refusal: Refusal
    known_sender: str = ""  # where the channel tells
    arrival: Arrival | None = None
    has_error_header: bool = False  # a security header whose C03 is not zero

    @property
    def is_answered(self) -> bool:
        """A message that itself reports an error is not (Catalogue, error replies)."""
        return not (self.has_error_header or self.error_code)

    @property
    def error_code(self) -> str:
        """Its CodMsg, if it is a GEN0004 or an E reply."""
        return code if _ERROR_REPORT.fullmatch(code := envelope.salvage(self.text, "CodMsg")) else ""

    @property
    def digest(self) -> bytes:
        """A resend has the same, but not on a queue, where each delivery's GEN0004 names it."""
        arrival = self.arrival
        if arrival and arrival.channel == QUEUE:
            return digest_of(str(arrival.number))
        return digest_of(self.text or (arrival.header.hex() if arrival else ""))

    @property
    def in_dialect(self) -> bool:
        return dialect.is_in(self.text)

    @property
    def sender(self) -> str:
        return self.known_sender or envelope.salvage(self.text, "ISPBIF" if self.in_dialect else "IdentdEmissor")

    @property
    def nuop(self) -> str:
        nuop, domain = (envelope.salvage(self.text, tag) for tag in ("NUOp", "DomSist"))
        return nuop if envelope.is_nuop(nuop, domain) else ""


def digest_of(text: str) -> bytes:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).digest()


def identity_of(opened: Envelope, written: Fields) -> tuple[str, bytes]:
    """A message's key and digest. Both are stored, so neither may change between releases."""
    header = opened.header
    content = header.recipient, written, (opened.user_message or "").strip()
    return f"{header.domain}/{header.nuop}", digest_of(repr(content))


class Admission:
    def __init__(self, world: World, routes: Iterable[Route]) -> None:
        self.roles = {participant.ispb: participant.roles for participant in world.rows(Participant)}
        self._routes = {route.layout.code: route for route in routes}
        self._layouts = {code: route.layout for code, route in self._routes.items()}
        houses = with_role(world, Role.CLEARING_HOUSE)
        self._recipients = {
            code: {*one.recipients, *(houses if one.to_clearing_house else ())} for code, one in REQUESTS.items()
        }

    def admit(self, document: bytes | str, known_sender: str | None = None) -> Admitted | Bounced:
        """`known_sender` is who the channel says it is from: a certificate's holder, or a drop folder's owner."""
        try:
            checks.require_document_size(document)
            document = document if isinstance(document, str) else encoding.decode(document)
            message = self._admit(document, len(document))
            if known_sender not in (None, message.envelope.header.sender):
                raise Refusal(Fault.SENDER_MISMATCH, "IdentdEmissor", sent_by=known_sender)
            return message
        except Refusal as refusal:
            text = document if isinstance(document, str) else document.decode(encoding.detect(document), "replace")
            return Bounced(text, refusal, known_sender or "")

    def readmit(self, stored: str) -> Admitted:
        """Read a document that was admitted before. One joined from parts may pass the size limits."""
        try:
            return self._admit(stored, length=0)
        except Refusal:
            return self.read_unchecked(stored)

    def read_unchecked(self, text: str) -> Admitted:
        """Read a document as the releases that knew no schemas did. It has to have its mandatory fields."""
        root = parsing.parse(_ANY_DECLARATION.sub("", text.rstrip("\x1a \t\r\n")))
        if codec.local_name(root) in dialect.CODES:
            for element in root.iter():
                element.tag, element.text = codec.local_name(element), unicodedata.normalize("NFC", element.text or "")
            return self._admit_dialect(text, root)
        opened = envelope.read_unchecked(root)
        route = checks.served(codec.local_name(opened.body), self._routes)
        fields = codec.as_written(opened.body, route.layout)
        return Admitted(text, opened, route, fields, [], *identity_of(opened, fields))

    def _admit(self, text: str, length: int) -> Admitted:
        if skimmed := skimming.skim(text, self._layouts):
            opened, fields = Envelope(skimmed.header, skimmed.namespace, _NOT_KEPT, None), skimmed.fields
            route = self._route_of(opened, skimmed.layout.code)
            checks.refuse_first(checks.body_faults(opened.header, REQUESTS[route.layout.code], fields, ()))
            return Admitted(text, opened, route, fields, [], *identity_of(opened, fields))
        root = parsing.parse(text)
        if codec.local_name(root) in dialect.CODES:
            return self._admit_dialect(text, root)
        opened = envelope.read(root, length)
        route = self._route_of(opened, codec.local_name(opened.body))
        reading = codec.reading_of(opened.body, route.layout)
        fields, faults = reading.fields, reading.faults
        checks.refuse_first(checks.body_faults(opened.header, REQUESTS[route.layout.code], fields, ()))
        written = codec.as_written(opened.body, route.layout) if reading.respelled else fields
        return Admitted(text, replace(opened, body=_NOT_KEPT), route, fields, faults, *identity_of(opened, written))

    def _route_of(self, opened: Envelope, code: str) -> Route:
        """Refuses a message whose envelope or sender does not suit its code."""
        self._require_participant(opened.header.sender, "IdentdEmissor")
        route = checks.served(code, self._routes)
        checks.refuse_first(checks.envelope_faults(opened, code, self._recipients[code]))
        self._require_role(opened.header.sender, REQUESTS[code])
        return route

    def _admit_dialect(self, text: str, root: Element) -> Admitted:
        """With no envelope, the body tells the sender and the resend key, and Selic gives the NUOp."""
        checks.require_dialect_size(text)
        route = checks.served(dialect.CODES[codec.local_name(root)], self._routes)
        fields, faults = dialect.read(root, route.layout)
        served = REQUESTS[route.layout.code]
        sender, malformed = fields[served.institution], {fault.field for fault in faults}
        self._require_participant(sender, served.institution)
        self._require_role(sender, served)
        identity = digest_of(repr((sender, fields["DtMovto"], fields["NumCtrlIF"])))
        day = date(2000, 1, 1) if "DtMovto" in malformed else date.fromisoformat(fields["DtMovto"])
        nuop = envelope.nuop(SELIC, day, int.from_bytes(identity), "SPB01")
        opened = Envelope(Header(sender, SELIC, "SPB01", nuop), "", root, None)
        checks.refuse_first(checks.body_faults(opened.header, served, fields, malformed))
        key, digest = f"dialect/{identity.hex()}", digest_of(repr(fields))
        return Admitted(text, opened, route, fields, faults, key, digest, in_dialect=True)

    def _require_participant(self, sender: str, tag: str) -> None:
        if sender not in self.roles:
            raise Refusal(Fault.UNKNOWN_SENDER, tag, "participants are listed in the world file")

    def _require_role(self, sender: str, served: Served) -> None:
        if served.senders and self.roles[sender].isdisjoint(served.senders):
            raise Refusal(Fault.SENDER_NOT_ALLOWED, hint=f"it needs the role {' or '.join(sorted(served.senders))}")
