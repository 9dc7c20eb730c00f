"""Checks a document with no world and no state, and says where each fault is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, Violation, violation
from lastro_rsfn import catalogue, checks, codec, dialect, encoding, envelope, parsing, served
from lastro_rsfn.checking import places
from lastro_rsfn.checking.dissection import Finding, faults_in
from lastro_rsfn.envelope import Envelope, Header
from lastro_rsfn.layout import Fields, Layout, refused
from lastro_rsfn.security import header as security_header


@dataclass(frozen=True, slots=True)
class Problem:
    line: int
    column: int
    violation: Violation


def problems_in(document: bytes) -> list[Problem]:
    """The faults of a request, a reply or a notice, in the order of the text."""
    if security_header.begins(document):
        return [Problem(1, 1, violation(Fault.NOT_WELL_FORMED, hint="it is sealed; `lastro unseal` gives its XML"))]
    try:
        checks.require_document_size(document)
        text = encoding.decode(document)
    except Refusal as refusal:
        return [Problem(*places.where_decoding_stopped(refusal), refusal.violations[0])]
    try:
        root = parsing.parse(text)
    except Refusal as refusal:
        return [Problem(*places.where_parsing_stopped(refusal, text), refusal.violations[0])]
    where = places.Places(text, root)
    findings = _in_dialect(root, text) if codec.local_name(root) in dialect.CODES else _in_document(root, text)
    problems = dict.fromkeys(Problem(*where.of(element), fault) for element, fault in findings)
    return sorted(problems, key=lambda problem: (problem.line, problem.column))


def _in_document(root: Element, text: str) -> Iterator[Finding]:
    opened = None
    try:
        opened = envelope.read(root, len(text))
    except Refusal as refusal:
        yield _in_control(root, refusal.violations[0])
        # The body may be of any size, and placing each of its faults would take hours.
        if refusal.reason in envelope.TOO_LARGE.values() or len(text) > envelope.SEGMENT_LIMITS["SISMSG"]:
            return
    for body in root.findall("{*}SISMSG/*")[:1]:
        try:
            code = codec.local_name(body)
            layout = served.layouts().get(code) or checks.served(code, served.REQUESTS).layout
        except Refusal as refusal:
            yield body, refusal.violations[0]
            return
        if codec.namespace_of(root) == catalogue.namespace(f"{code}E") and _values(body).get("CodMsg") == f"{code}E":
            code += "E"
        if opened:
            yield from (_in_control(root, fault) for fault in _in_envelope(opened, code))
        yield from _in_body(body, layout, code, opened.header if opened else None)


def _in_envelope(opened: Envelope, code: str) -> Iterator[Violation]:
    header, request = opened.header, served.REQUESTS.get(code)
    recipients = request.recipients if request and not request.to_clearing_house else (header.recipient,)
    for fault in checks.envelope_faults(opened, code, recipients):
        if request or fault.reason is not Fault.NUOP_OF_ANOTHER:  # a reply keeps the NUOp of its request
            yield fault


def _in_body(body: Element, layout: Layout, code: str, header: Header | None) -> Iterator[Finding]:
    findings = list(faults_in(body, refused(layout) if code.endswith("E") else layout))
    yield from findings
    values, malformed = _values(body), {fault.field for _, fault in findings}
    if header and code in served.REQUESTS:
        faults = checks.body_faults(header, served.REQUESTS[code], values, malformed)
    else:
        faults = checks.code_faults(code, {} if "CodMsg" in malformed else values)
    for fault in faults:
        yield body.findall(f"{{*}}{fault.field}")[0], fault


def _in_dialect(root: Element, text: str) -> Iterator[Finding]:
    code = dialect.CODES[codec.local_name(root)]
    try:
        checks.require_dialect_size(text)
    except Refusal as refusal:
        yield root, refusal.violations[0]
        return
    with suppress(Refusal):
        dialect.read(root, served.layouts()[code])  # drops the optional fields that were left blank
    is_refusal = code in served.REQUESTS and _values(root).get("CodMsg") == f"{code}E"
    yield from _in_body(root, dialect.layout_of(served.layouts()[code]), f"{code}E" if is_refusal else code, None)


def _values(body: Element) -> Fields:
    return {codec.local_name(child): (child.text or "").strip(codec.BLANKS) for child in reversed(body)}


def _in_control(root: Element, fault: Violation) -> Finding:
    """The field of BCMSG or other element that a fault names, or else the segment that it is about."""
    name = fault.field.rpartition(".")[2]
    named = [one for one in root.iter(etree.Element) if codec.local_name(one) in (name, f"Grupo_{name}")]
    segments = (
        root.findall("{*}BCMSG") if name else [one for one in root if f"({codec.local_name(one)} " in fault.words]
    )
    return next(iter([one for one in named if one.attrib] + named[-1:] + segments), root), fault
