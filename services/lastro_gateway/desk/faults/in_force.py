"""The faults in force. They are stored, so replicas share them and each strike is counted with its message."""

from collections.abc import Sequence

from google.protobuf import json_format

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_gateway.store import Received
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document

ON_REPLIES = "faults_on_replies"  # a mark: how many there are, which is all that a message pays for while it is 0
MOST_FAULTS = 100
_DOCUMENT = "faults"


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


def strike(tx: Transaction, received: Received) -> pb.Fault | None:
    """The oldest fault that matches a message, which uses up one of its times."""
    faults = listed(tx)
    if fault := next((one for one in faults if _matches(one, received)), None):
        fault.struck += 1
    if fault or _count_on_replies(faults) != tx.mark(ON_REPLIES):
        _store(tx, [one for one in faults if not one.times or one.struck < one.times])
    return fault


def _matches(fault: pb.Fault, received: Received) -> bool:
    wanted = (fault.code, received.code), (fault.sender, received.sender), (fault.nuop, received.nuop)
    return fault.kind != pb.KIND_DOWN and all(asked in ("", found) for asked, found in wanted)


def _count_on_replies(faults: Sequence[pb.Fault]) -> int:
    return sum(one.kind != pb.KIND_DOWN for one in faults)


def _store(tx: Transaction, faults: Sequence[pb.Fault]) -> None:
    tx.put(DOCUMENTS, Document(_DOCUMENT, json_format.MessageToJson(pb.ListFaultsResponse(faults=faults), indent=None)))
    tx.set_mark(ON_REPLIES, _count_on_replies(faults))
