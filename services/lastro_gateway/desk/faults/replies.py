"""What a fault does to a reply, in the transaction that closes its message.

A message whose reply is held back has its verdict and no `reply_seq`. The reply is stored outside the outbox, so every
channel misses it alike, and it is sent as first written.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

from pydantic import BaseModel

from lastro.api.faults.v1 import faults_pb2
from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk import outboxes, verdicts
from lastro_gateway.desk.routes import Outgoing
from lastro_gateway.store import INBOX, Received
from lastro_market.on_demand import name_of
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_runtime.telemetry import tracing

log = logging.getLogger(__name__)

DELAYED = "delayed"  # a topic
_DUE_AT_A_TIME = 256
_NEVER = 10**14

Written = tuple[str, str]  # a reply's code and XML


class Held(BaseModel, frozen=True):
    fault: int
    replies: Sequence[Written]
    due_ms: int | None  # None for a withheld reply
    silence: float = 0


def set_aside(tx: Transaction, outgoing: Sequence[Outgoing]) -> list[Written]:
    """Post what goes to third parties, which no fault touches, and write the replies."""
    for one in outgoing:
        if not one.is_reply:
            outboxes.post(tx, one)
    return [(one.layout.code, xml) for one in outgoing if one.is_reply for xml in outboxes.render(tx, one)[1]]


def spoil(
    tx: Transaction, fault: faults_pb2.Fault, received: Received, replies: Sequence[Written], faults: Sequence[pb.Fault]
) -> pb.Reply:
    """Close a message that a fault has struck. Returns its reply, or else a stand-in that `is_held`."""
    _report(tx, fault, received)
    closed = replace(received, verdict=verdicts.verdict_on(received, replies[-1][0], faults))
    if fault.kind == faults_pb2.KIND_DUPLICATE:
        return _send(tx, closed, [*replies, *replies])
    if fault.kind == faults_pb2.KIND_WITHHOLD:
        held = Held(fault=fault.id, replies=replies, due_ms=None, silence=fault.wait_seconds)
    else:
        due_ms = now_ms() + round(fault.wait_seconds * 1000)
        held = Held(fault=fault.id, replies=replies, due_ms=due_ms)
        tx.put(DOCUMENTS, Document(_due_name(due_ms, received.key), str(fault.id)))
        tx.topics.add(DELAYED)
    tx.put(INBOX, closed)
    tx.put(DOCUMENTS, Document(topic_of(received.key), held.model_dump_json()))
    return _stand_in(closed, held)


def on_resend(tx: Transaction, received: Received) -> pb.Reply:
    """A withheld reply is sent now. A delayed one keeps its time."""
    held = held_for(tx, received.key)
    assert held, "a closed message has no reply"
    return _release(tx, received, held) if held.due_ms is None else _stand_in(received, held)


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


def next_due_ms(tx: Transaction) -> int | None:
    return next((int(one.name.split("/")[1]) for one in _due_before(tx, _NEVER, limit=1)), None)


def release_due(tx: Transaction) -> None:
    for one in _due_before(tx, now_ms() + 1, limit=_DUE_AT_A_TIME):
        _release_delayed(tx, one)


def release_delayed_by(tx: Transaction, fault: int) -> bool:
    """Send some of the replies that a fault delays, or with 0 that any does. Returns whether there were any."""
    delayed = _due_before(tx, _NEVER, limit=_DUE_AT_A_TIME, fault=fault)
    for one in delayed:
        _release_delayed(tx, one)
    return bool(delayed)


def _release_delayed(tx: Transaction, due: Document) -> None:
    key = due.name.split("/", 2)[2]
    received, held = tx.get(INBOX, key), held_for(tx, key)
    assert received and held, "a delayed reply is missing"
    tx.delete(DOCUMENTS, due.name)
    _release(tx, received, held)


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


def _due_name(due_ms: int, key: str = "") -> str:
    """Names that sort by time."""
    return f"due/{due_ms:015}/{key}"


def _due_before(tx: Transaction, time_ms: int, limit: int, fault: int = 0) -> list[Document]:
    columns = DOCUMENTS.table.c
    wanted = [columns.name > _due_name(0), columns.name < _due_name(time_ms)]
    return tx.select(DOCUMENTS, *wanted, *([columns.text == str(fault)] if fault else []), limit=limit)


def _report(tx: Transaction, fault: faults_pb2.Fault, received: Received) -> None:
    facts = {"fault": name_of(fault), "fault_id": str(fault.id), "nuop": received.nuop}
    with tracing.span(f"fault {name_of(fault)}", tx.traceparent):
        tracing.annotate(**facts)
        log.warning("a fault struck", extra={**facts, "code": received.code, "ispb": received.sender})
