"""What a fault does to a reply, in the transaction that closes its message.

A message whose reply is held back has its verdict and no `reply_seq`. The reply is stored outside the outbox, so every
channel misses it alike, and it is sent as first written.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from pydantic import BaseModel

from lastro.api.faults.v1 import faults_pb2
from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk import verdicts
from lastro_gateway.desk.faults import timetable, unasked
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.desk.routes import Outgoing
from lastro_gateway.store import INBOX, Received
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document

Written = tuple[str, str]  # a reply's code and XML


class Held(BaseModel, frozen=True):
    fault: int
    replies: Sequence[Written]
    due_ms: int | None  # None for a withheld reply
    silence: float = 0


def set_aside(tx: Transaction, outgoing: Sequence[Outgoing]) -> list[Written]:
    """Post what goes to third parties, which this fault leaves alone, and write the replies."""
    for one in outgoing:
        if not one.is_reply:
            outboxes.post(tx, one)
    return [(one.layout.code, xml) for one in outgoing if one.is_reply for xml in outboxes.render(tx, one)[1]]


def spoil(
    tx: Transaction, fault: faults_pb2.Fault, received: Received, replies: Sequence[Written], faults: Sequence[pb.Fault]
) -> pb.Reply:
    """Close a message that a fault has struck. Returns its reply, or else a stand-in that `is_held`."""
    closed = replace(received, verdict=verdicts.verdict_on(received, replies[-1][0], faults))
    if fault.kind == faults_pb2.KIND_DUPLICATE:
        return _send(tx, closed, [*replies, *replies])
    if fault.kind == faults_pb2.KIND_WITHHOLD:
        held = Held(fault=fault.id, replies=replies, due_ms=None, silence=fault.wait_seconds)
    else:
        held = Held(fault=fault.id, replies=replies, due_ms=timetable.add(tx, received.key, fault))
    tx.put(INBOX, closed)
    tx.put(DOCUMENTS, Document(topic_of(received.key), held.model_dump_json()))
    return _stand_in(closed, held)


def on_resend(tx: Transaction, received: Received) -> pb.Reply:
    """A withheld reply is sent now. A delayed one keeps its time."""
    held = held_for(tx, received.key)
    return _release(tx, received, held) if held and held.due_ms is None else stand_in_for(tx, received)


def stand_in_for(tx: Transaction, received: Received) -> pb.Reply:
    held = held_for(tx, received.key)
    assert held, "a closed message has no reply"
    return _stand_in(received, held)


def is_held(reply: pb.Reply) -> bool:
    """Whether this stands in for a reply that exists. Only such a pending reply has a code."""
    return reply.outcome == pb.OUTCOME_PENDING and bool(reply.code)


def key_of(stand_in: pb.Reply) -> str:
    return stand_in.faults[0].tag


def topic_of(key: str) -> str:
    """The name of a held reply, and the topic of its release."""
    return f"held/{key}"


def held_for(tx: Transaction, key: str) -> Held | None:
    stored = tx.get(DOCUMENTS, topic_of(key))
    return Held.model_validate_json(stored.text) if stored else None


def sent_for(tx: Transaction, key: str) -> pb.Reply | None:
    return verdicts.sent_reply(tx, received) if (received := tx.get(INBOX, key)) else None


def is_kept(tx: Transaction, key: str) -> bool:
    return bool(held_for(tx, key) or sent_for(tx, key))


def release_withheld(tx: Transaction, key: str) -> None:
    if (received := tx.get(INBOX, key)) and held_for(tx, key):
        on_resend(tx, received)


def release_withheld_from(tx: Transaction, ispb: str, nuop: str, control: str) -> None:
    """Send a participant the withheld R2s and notices that have this NUOp and this control number, where given."""
    for name, unsent in unasked.withheld_from(tx, ispb).items():
        if nuop in ("", unsent.nuop) and (not control or re.search(f">0*{re.escape(control)}<", unsent.documents[0])):
            _send_unsent(tx, name)


def release_due(tx: Transaction) -> None:
    for key in timetable.take(tx, before_ms=now_ms() + 1):
        _release_delayed(tx, key)


def release_delayed_by(tx: Transaction, fault: int) -> bool:
    """Send some of the messages that a fault delays, or with 0 that any does. Returns whether there were any."""
    for key in (delayed := timetable.take(tx, fault=fault)):
        _release_delayed(tx, key)
    return bool(delayed)


def _release_delayed(tx: Transaction, key: str) -> None:
    if key.startswith(unasked.PREFIX):
        _send_unsent(tx, key)
        return
    received, held = tx.get(INBOX, key), held_for(tx, key)
    assert received and held, "a delayed reply is missing"
    _release(tx, received, held)


def _send_unsent(tx: Transaction, name: str) -> None:
    unsent = unasked.take(tx, name)
    for xml in unsent.documents:
        outboxes.deliver(tx, unsent.to, unsent.code, unsent.nuop, xml)


def _release(tx: Transaction, received: Received, held: Held) -> pb.Reply:
    tx.delete(DOCUMENTS, topic_of(received.key))
    tx.topics.add(topic_of(received.key))
    return _send(tx, received, held.replies)


def _send(tx: Transaction, closed: Received, replies: Sequence[Written]) -> pb.Reply:
    assert closed.verdict, "an open message has a reply"
    last = [outboxes.deliver(tx, closed.sender, code, closed.nuop, xml) for code, xml in replies][-1]
    return verdicts.close(tx, closed, closed.verdict, last)


def _stand_in(received: Received, held: Held) -> pb.Reply:
    words = f"fault {held.fault} {'withholds' if held.due_ms is None else 'delays'} the reply"
    cause = pb.Fault(tag=received.key, description=words)
    return pb.Reply(outcome=pb.OUTCOME_PENDING, code=held.replies[-1][0], nuop=received.nuop, faults=[cause])
