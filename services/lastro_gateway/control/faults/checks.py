"""Which faults may be asked for. One that could never strike is refused, since it would fail in silence."""

from collections.abc import Container, Iterator

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro.topology import DOMAIN_SERVICES
from lastro_market.errors.general import Fault
from lastro_market.refusal import Violation, violation
from lastro_rsfn import envelope
from lastro_runtime.duties import outage

LONGEST_DURATION = 3_600  # seconds
LONGEST_WAIT = 600
MOST_TIMES = 1_000_000
_STOPPABLE = ("gateway", *DOMAIN_SERVICES)


def violations(fault: pb.Fault, codes: Container[str], participants: Container[str]) -> Iterator[Violation]:
    if fault.kind == pb.KIND_DOWN:
        mistakes = _of_an_outage(fault)
    elif fault.kind in (pb.KIND_DELAY, pb.KIND_DUPLICATE, pb.KIND_WITHHOLD):
        mistakes = _on_replies(fault, codes, participants)
    else:
        mistakes = iter([("kind", "expected delay, duplicate, withhold or down")])
    return (violation(Fault.BAD_CONTENT, field, hint) for field, hint in mistakes)


def _of_an_outage(fault: pb.Fault) -> Iterator[tuple[str, str]]:
    if fault.service not in _STOPPABLE:
        yield "service", f"choose from {', '.join(_STOPPABLE)}"
    if not 1 <= fault.duration_seconds <= outage.LONGEST:
        yield "duration_seconds", f"an outage lasts from 1 to {outage.LONGEST} seconds"
    for field in ("code", "sender", "nuop", "times", "wait_seconds"):
        if getattr(fault, field):
            yield field, "an outage has none"


def _on_replies(fault: pb.Fault, codes: Container[str], participants: Container[str]) -> Iterator[tuple[str, str]]:
    if fault.service:
        yield "service", "only an outage has one"
    if fault.code and fault.code not in codes:
        yield "code", "expected the code of a request that Lastro serves, such as CAM0021"
    if fault.sender and fault.sender not in participants:
        yield "sender", "no participant has this ISPB"
    if fault.nuop and not envelope.is_nuop(fault.nuop):
        yield "nuop", "expected an ISPB, a date and a serial in 23 characters"
    if not 0 <= fault.times <= MOST_TIMES:
        yield "times", f"a fault strikes from 1 to {MOST_TIMES:,} times"
    if not 0 <= fault.duration_seconds <= LONGEST_DURATION:
        yield "duration_seconds", f"a fault lasts up to {LONGEST_DURATION:,} seconds"
    if fault.kind == pb.KIND_DUPLICATE and fault.wait_seconds:
        yield "wait_seconds", "a duplicate has none"
    elif fault.kind == pb.KIND_DELAY and not 0 < fault.wait_seconds <= LONGEST_WAIT:
        yield "wait_seconds", f"a delay is above 0 and up to {LONGEST_WAIT} seconds"
    elif not 0 <= fault.wait_seconds <= LONGEST_WAIT:
        yield "wait_seconds", f"a silence lasts up to {LONGEST_WAIT} seconds"
