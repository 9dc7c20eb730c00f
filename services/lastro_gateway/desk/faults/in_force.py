"""The faults in force. They are stored, so replicas share them and each strike is counted with its message."""

import logging
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from google.protobuf import json_format

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_market.errors.general import Fault
from lastro_market.on_demand import name_of
from lastro_market.refusal import Refusal
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_runtime.telemetry import tracing

log = logging.getLogger(__name__)

_ON_MESSAGES = "faults_on_replies"  # a mark: how many there are, which is all that a message pays for while it is 0
MOST_FAULTS = 100
_DOCUMENT = "faults"


class Moment(Enum):
    ARRIVAL = auto()  # of a request
    REPLY = auto()
    UNASKED = auto()  # as an R2, an R3 or a notice is written


class Target(NamedTuple):
    moment: Moment
    code: str
    sender: str
    nuop: str
    to: str = ""


def listed(tx: Transaction) -> list[pb.Fault]:
    if not (stored := tx.get(DOCUMENTS, _DOCUMENT)):
        return []
    now = now_ms()
    return [one for one in json_format.Parse(stored.text, pb.ListFaultsResponse()).faults if one.ends_at_ms > now]


def add(tx: Transaction, asked: pb.Fault) -> pb.Fault:
    if len(faults := listed(tx)) >= MOST_FAULTS:
        raise Refusal(Fault.TOO_MANY_FAULTS, most=MOST_FAULTS)
    fault = pb.Fault()
    fault.CopyFrom(asked)
    fault.id, fault.struck = tx.next_number("fault"), 0
    fault.ends_at_ms = now_ms() + round(fault.duration_seconds * 1000)
    _store(tx, [*faults, fault])
    return fault


def remove(tx: Transaction, number: int) -> list[pb.Fault]:
    """End a fault, or with 0 all of them. Returns those that were in force."""
    faults = listed(tx)
    _store(tx, [one for one in faults if number not in (0, one.id)])
    return [one for one in faults if number in (0, one.id)]


def strike(tx: Transaction, target: Target) -> pb.Fault | None:
    """The oldest fault that matches a message, which uses up one of its times."""
    if not tx.mark(_ON_MESSAGES):
        return None
    faults = listed(tx)
    if fault := next((one for one in faults if _matches(one, target)), None):
        fault.struck += 1
        _report(tx, fault, target)
    if fault or _count_on_messages(faults) != tx.mark(_ON_MESSAGES):
        _store(tx, [one for one in faults if not one.times or one.struck < one.times])
    return fault


def _matches(fault: pb.Fault, target: Target) -> bool:
    moment = Moment.ARRIVAL if fault.kind == pb.KIND_REFUSE else Moment.UNASKED if fault.unasked else Moment.REPLY
    wanted = zip((fault.code, fault.sender, fault.nuop, fault.to), target[1:], strict=True)
    return (
        fault.kind != pb.KIND_DOWN and moment is target.moment and all(asked in ("", found) for asked, found in wanted)
    )


def _report(tx: Transaction, fault: pb.Fault, target: Target) -> None:
    facts = {"fault": name_of(fault), "fault_id": str(fault.id), "nuop": target.nuop}
    with tracing.span(f"fault {name_of(fault)}", tx.traceparent):
        tracing.annotate(**facts)
        log.warning("a fault struck", extra={**facts, "code": target.code, "ispb": target.to or target.sender})


def _count_on_messages(faults: Sequence[pb.Fault]) -> int:
    return sum(one.kind != pb.KIND_DOWN for one in faults)


def _store(tx: Transaction, faults: Sequence[pb.Fault]) -> None:
    tx.put(DOCUMENTS, Document(_DOCUMENT, json_format.MessageToJson(pb.ListFaultsResponse(faults=faults), indent=None)))
    tx.set_mark(_ON_MESSAGES, _count_on_messages(faults))
