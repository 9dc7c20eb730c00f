"""Which faults may be asked for. One that could never strike is refused, since it would fail in silence."""

import re
from collections.abc import Container, Iterator
from itertools import chain

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro.topology import DOMAIN_SERVICES
from lastro_market import official_codes
from lastro_market.errors.general import Fault
from lastro_market.refusal import Violation, violation
from lastro_rsfn import catalogue, envelope, served
from lastro_rsfn.layout import Layout
from lastro_runtime.duties import outage

LONGEST_DURATION = 3_600  # seconds
LONGEST_WAIT = 600
MOST_TIMES = 1_000_000
_OF_A_REFUSAL = ("error", "tag", "reply")
_STOPPABLE = ("gateway", *DOMAIN_SERVICES)


def violations(fault: pb.Fault, participants: Container[str]) -> Iterator[Violation]:
    if fault.kind == pb.KIND_DOWN:
        mistakes = _of_an_outage(fault)
    elif fault.kind == pb.KIND_REFUSE:
        mistakes = chain(_on_messages(fault, participants), _of_a_refusal(fault))
    elif fault.kind in (pb.KIND_DELAY, pb.KIND_DUPLICATE, pb.KIND_WITHHOLD):
        mistakes = chain(_on_messages(fault, participants), _unused(fault, "only a refusal has one", *_OF_A_REFUSAL))
    else:
        mistakes = iter([("kind", "expected delay, duplicate, withhold, refuse or down")])
    return (violation(Fault.BAD_CONTENT, field, hint) for field, hint in mistakes)


def _unused(fault: pb.Fault, hint: str, *fields: str) -> Iterator[tuple[str, str]]:
    return ((field, hint) for field in fields if getattr(fault, field))


def _of_an_outage(fault: pb.Fault) -> Iterator[tuple[str, str]]:
    if fault.service not in _STOPPABLE:
        yield "service", f"choose from {', '.join(_STOPPABLE)}"
    if not 1 <= fault.duration_seconds <= outage.LONGEST:
        yield "duration_seconds", f"an outage lasts from 1 to {outage.LONGEST} seconds"
    yield from _unused(
        fault, "an outage has none", "code", "sender", "to", "nuop", "times", "wait_seconds", *_OF_A_REFUSAL
    )


def _of_a_refusal(fault: pb.Fault) -> Iterator[tuple[str, str]]:
    if fault.error not in official_codes.CODES:
        yield "error", "expected an official error code, such as ECAM0503"
    if fault.reply not in ("", "E", "GEN0004"):
        yield "reply", "expected E or GEN0004"
    layouts = [request.layout for code, request in served.REQUESTS.items() if fault.code in ("", code)]
    if fault.tag and layouts and not any(_has(layout, fault.tag) for layout in layouts):
        yield "tag", f"{fault.code or 'a request'} has no such tag"
    yield from _unused(fault, "only a request is refused", "to")


def _has(layout: Layout, tag: str) -> bool:
    """A tag at any depth, or a path such as Contr[1].VlrME."""
    first, _, rest = tag.partition(".")
    if (field := layout.by_name.get(re.sub(r"\[\d+\]$", "", first))) and (field.most > 1) == ("[" in first) and rest:
        return isinstance(field.content, Layout) and _has(field.content, rest)
    groups = (one.content for one in layout.fields if isinstance(one.content, Layout))
    return not rest and (field is not None or any(_has(group, tag) for group in groups))


def _choice(fault: pb.Fault, participants: Container[str]) -> Iterator[tuple[str, str]]:
    for field, ispb in (("sender", fault.sender), ("to", fault.to)):
        if ispb and ispb not in participants:
            yield field, "no participant has this ISPB"
    if fault.nuop and not envelope.is_nuop(fault.nuop):
        yield "nuop", "expected an ISPB, a date and a serial in 23 characters"
    if fault.kind == pb.KIND_REFUSE or not fault.unasked:
        if fault.code and fault.code not in served.REQUESTS:
            yield "code", "expected the code of a request that Lastro serves, such as CAM0021"
        return
    if fault.code and not _comes_unasked(fault.code):
        yield (
            "code",
            "expected an R2, an R3 or a notice; to strike a reply, give the code of a request, such as CAM0021",
        )
    if fault.code in served.NOTICES:
        yield from _unused(fault, "a notice has none; choose its recipient with `to`", "sender")
    if fault.kind == pb.KIND_WITHHOLD:
        yield from _unused(fault, "no caller waits for this message", "wait_seconds")


def _comes_unasked(code: str) -> bool:
    """Selic sends another R1 when a command that waited is settled or ends."""
    return (
        code in served.layouts()
        and (not catalogue.answers_its_recipient(code) or code.startswith("SEL"))
        and code not in served.REQUESTS
    )


def _on_messages(fault: pb.Fault, participants: Container[str]) -> Iterator[tuple[str, str]]:
    yield from _unused(fault, "only an outage has one", "service")
    yield from _choice(fault, participants)
    if not 0 <= fault.times <= MOST_TIMES:
        yield "times", f"a fault strikes from 1 to {MOST_TIMES:,} times"
    if not 0 <= fault.duration_seconds <= LONGEST_DURATION:
        yield "duration_seconds", f"a fault lasts up to {LONGEST_DURATION:,} seconds"
    if fault.kind in (pb.KIND_DUPLICATE, pb.KIND_REFUSE) and fault.wait_seconds:
        yield "wait_seconds", f"a {'refusal' if fault.kind == pb.KIND_REFUSE else 'duplicate'} has none"
    elif fault.kind == pb.KIND_DELAY and not 0 < fault.wait_seconds <= LONGEST_WAIT:
        yield "wait_seconds", f"a delay is above 0 and up to {LONGEST_WAIT} seconds"
    elif not 0 <= fault.wait_seconds <= LONGEST_WAIT:
        yield "wait_seconds", f"a silence lasts up to {LONGEST_WAIT} seconds"
