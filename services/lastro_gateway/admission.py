"""Reads a document and checks all that earns a GEN0004."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from lxml.etree import _Element as Element

from lastro_gateway.routes import Route
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, Violation
from lastro_rsfn import catalogue, codec, encoding, envelope, parsing
from lastro_rsfn.envelope import Envelope
from lastro_rsfn.layout import Fields
from lastro_runtime.world import World
from lastro_runtime.world.tables.network import Participant


@dataclass(frozen=True, slots=True)
class Admitted:
    text: str
    envelope: Envelope
    route: Route
    fields: Fields
    faults: list[Violation]  # of values, for an E reply
    key: str  # a resend has the same
    digest: bytes  # of the content, whatever its encoding and indentation


@dataclass(frozen=True, slots=True)
class Bounced:
    """A document that gets a GEN0004, with as much of its envelope as could be read."""

    text: str
    refusal: Refusal

    @property
    def sender(self) -> str:
        return envelope.salvage(self.text, "IdentdEmissor")

    @property
    def nuop(self) -> str:
        nuop = envelope.salvage(self.text, "NUOp")
        return nuop if len(nuop) == 23 else ""


def digest_of(text: str) -> bytes:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).digest()


class Admission:
    def __init__(self, world: World, routes: Iterable[Route]) -> None:
        self.roles = {participant.ispb: participant.roles for participant in world.rows(Participant)}
        self._routes = {route.layout.code: route for route in routes}

    def admit(self, document: bytes | str) -> Admitted | Bounced:
        try:
            if len(document) > envelope.LARGEST_DOCUMENT:
                raise Refusal(Fault.TOO_LARGE, hint=f"a document may have {envelope.LARGEST_DOCUMENT} bytes")
            document = document if isinstance(document, str) else encoding.decode(document)
            return self._admit(document)
        except Refusal as refusal:
            text = document if isinstance(document, str) else document.decode(encoding.detect(document), "replace")
            return Bounced(text, refusal)

    def _admit(self, text: str) -> Admitted:
        opened = envelope.read(parsing.parse(text), len(text))
        header = opened.header
        if header.sender not in self.roles:
            raise Refusal(Fault.UNKNOWN_SENDER, "IdentdEmissor", "participants are listed in the world file")
        route = self._route_of(opened.body)
        self._check_envelope(opened, route)
        fields, faults = codec.read(opened.body, route.layout)
        self._check_body(opened, route, fields, {fault.field for fault in faults})
        digest = digest_of(repr((header.recipient, fields, (opened.user_message or "").strip())))
        return Admitted(text, opened, route, fields, faults, f"{header.domain}/{header.nuop}", digest)

    def _route_of(self, body: Element) -> Route:
        code = codec.local_name(body)
        if code in self._routes:
            return self._routes[code]
        if not catalogue.is_listed(code):
            raise Refusal(Fault.UNKNOWN_MESSAGE, hint=code[:60])
        if not catalogue.is_request(code):
            raise Refusal(Fault.SENDER_NOT_ALLOWED, hint=f"only Lastro sends {code}")
        raise Refusal(Fault.NOT_SERVED, hint=code)

    def _check_envelope(self, opened: Envelope, route: Route) -> None:
        header, code = opened.header, route.layout.code
        if opened.namespace != catalogue.namespace(code):
            raise Refusal(Fault.WRONG_NAMESPACE, expected=catalogue.namespace(code))
        if header.recipient not in route.recipients:
            raise Refusal(Fault.WRONG_RECIPIENT, "IdentdDestinatario", expected=" or ".join(sorted(route.recipients)))
        if header.domain not in catalogue.domains(code):
            raise Refusal(Fault.WRONG_DOMAIN, "DomSist", expected=" or ".join(catalogue.domains(code)))
        if not envelope.is_nuop(header.nuop):
            raise Refusal(Fault.NUOP_MALFORMED, "NUOp")
        if not header.nuop.startswith(header.sender):
            raise Refusal(Fault.NUOP_OF_ANOTHER, "NUOp", sender=header.sender)
        if route.senders and self.roles[header.sender].isdisjoint(route.senders):
            raise Refusal(Fault.SENDER_NOT_ALLOWED, hint=f"{code} needs the role {' or '.join(route.senders)}")
        if opened.part < 1:
            raise Refusal(Fault.BAD_PART_NUMBER, "NumSeq", "parts are numbered from 1")
        if opened.more_parts or opened.part > 1:
            raise Refusal(Fault.CONTINUATION_NOT_ALLOWED, "Grupo_Seq")

    @staticmethod
    def _check_body(opened: Envelope, route: Route, fields: Fields, malformed: set[str]) -> None:
        if fields["CodMsg"] != route.layout.code:
            fault = Fault.BAD_LAYOUT if catalogue.is_listed(fields["CodMsg"]) else Fault.UNKNOWN_MESSAGE
            raise Refusal(fault, "CodMsg", expected=route.layout.code)
        for tag, ispb, fault in (
            (route.institution, opened.header.sender, Fault.SENDER_MISMATCH),
            (route.addressee, opened.header.recipient, Fault.WRONG_RECIPIENT),
        ):
            if tag not in malformed and fields.get(tag, ispb) != ispb:
                raise Refusal(fault, tag, expected=ispb)
