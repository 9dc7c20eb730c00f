"""What earns a request a GEN0004 whatever the world holds. The gateway and `lastro check` both ask here."""

from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, Violation, violation
from lastro_rsfn import catalogue, envelope
from lastro_rsfn.envelope import Envelope, Header
from lastro_rsfn.layout import Fields
from lastro_rsfn.served import Served, layouts

T = TypeVar("T")


def served(code: str, requests: Mapping[str, T]) -> T:
    """What is known of a request, or the reason why no participant can send this code."""
    if code in requests:
        return requests[code]
    if code in layouts():
        raise Refusal(Fault.SENDER_NOT_ALLOWED, hint=f"only Lastro sends {code}")
    if not catalogue.is_listed(code) or code[:7] in layouts():
        raise Refusal(Fault.UNKNOWN_MESSAGE, hint=code[:60])
    raise Refusal(Fault.NOT_SERVED, hint=code)


def envelope_faults(opened: Envelope, code: str, recipients: Collection[str]) -> Iterator[Violation]:
    header = opened.header
    if opened.namespace != catalogue.namespace(code):
        yield violation(Fault.WRONG_NAMESPACE, expected=catalogue.namespace(code))
    if header.recipient not in recipients:
        yield violation(Fault.WRONG_RECIPIENT, "IdentdDestinatario", expected=" or ".join(sorted(recipients)))
    if header.domain not in catalogue.domains(code):
        yield violation(Fault.WRONG_DOMAIN, "DomSist", expected=" or ".join(catalogue.domains(code)))
    if not envelope.is_nuop(header.nuop, header.domain):
        form = f"in {header.domain} the ISPB is followed by a real date as {envelope.nuop_form(header.domain)}"
        yield violation(Fault.NUOP_MALFORMED, "NUOp", form)
    elif not header.nuop.startswith(header.sender):
        yield violation(Fault.NUOP_OF_ANOTHER, "NUOp", sender=header.sender)
    if opened.part < 1:
        yield violation(Fault.BAD_PART_NUMBER, "NumSeq", "parts are numbered from 1")
    if opened.is_part and not catalogue.may_continue(code):
        yield violation(Fault.CONTINUATION_NOT_ALLOWED, "Grupo_Seq")


def body_faults(header: Header, request: Served, fields: Fields, malformed: Collection[str]) -> Iterator[Violation]:
    """Where the body disagrees with its own tag or with the envelope. A malformed value has its own fault."""
    if "CodMsg" not in malformed:
        yield from code_faults(request.code, fields)
    for tag, ispb, fault in (
        (request.institution, header.sender, Fault.SENDER_MISMATCH),
        (request.addressee, header.recipient, Fault.WRONG_RECIPIENT),
    ):
        if tag not in malformed and fields.get(tag, ispb) != ispb:
            yield violation(fault, tag, expected=ispb)


def code_faults(code: str, fields: Fields) -> Iterator[Violation]:
    if fields.get("CodMsg", code) != code:
        fault = Fault.BAD_LAYOUT if catalogue.is_listed(fields["CodMsg"]) else Fault.UNKNOWN_MESSAGE
        yield violation(fault, "CodMsg", expected=code)


def refuse_first(faults: Iterator[Violation]) -> None:
    """A GEN0004 has room for one fault."""
    for fault in faults:
        raise Refusal.of([fault])


def require_document_size(document: bytes | str) -> None:
    if len(document) > envelope.LARGEST_DOCUMENT:
        raise Refusal(Fault.TOO_LARGE, hint=f"a document may have {envelope.LARGEST_DOCUMENT} bytes")


def require_dialect_size(text: str) -> None:
    if len(text) > envelope.SEGMENT_LIMITS["SISMSG"]:
        raise Refusal(Fault.TOO_LARGE, hint=f"it may have {envelope.SEGMENT_LIMITS['SISMSG']} characters")
