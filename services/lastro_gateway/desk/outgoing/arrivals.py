"""Keeps how a message arrived, so that whatever answers it, and however late, leaves the same way.

An arrival is found by the DomSist and NUOp that its replies carry. A channel that follows the outbox finds each new
reply's there. A reply that it would not come upon, such as the one to a resend, is recorded as owed.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import bindparam, exists

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.faults.replies import held_for
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.store import ARRIVALS, FOLDER, INBOX, QUEUE, SENT, Arrival, Received, Sent
from lastro_rsfn import catalogue
from lastro_rsfn.envelope import salvage
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.prepared import Prepared

_OWED_AT_A_TIME = 64
_columns = ARRIVALS.table.c
_is_answered = exists().where(INBOX.table.c.key == _columns.owed, INBOX.table.c.reply_seq.is_not(None))
_owed = ARRIVALS.table.select().where(
    _columns.owed.is_not(None), _columns.channel == bindparam("channel"), _is_answered
)
_OWED = Prepared(_owed.order_by(_columns.number).limit(_OWED_AT_A_TIME))
_OWED_TO_ONE = Prepared(
    _owed.where(_columns.ispb == bindparam("ispb")).order_by(_columns.number).limit(_OWED_AT_A_TIME)
)
_last_number = 0


def new(channel: str = "", *, is_utf16: bool = True, message_id: bytes = b"", is_redelivered: bool = False) -> Arrival:
    global _last_number
    _last_number = max(time.time_ns(), _last_number + 1)
    return Arrival(
        number=_last_number, channel=channel, is_utf16=is_utf16, message_id=message_id, is_redelivered=is_redelivered
    )


def of_each(tx: Transaction, replies: Sequence[Sent]) -> list[Arrival | None]:
    keys = [(sent.ispb, _name(sent.nuop, sent.xml)) for sent in replies]
    tx.prefetch(map(ARRIVALS.need, keys))
    return [tx.get(ARRIVALS, key) for key in keys]


def of(tx: Transaction, ispb: str, nuop: str, xml: str) -> Arrival | None:
    """The arrival of a request, given its own NUOp and XML or those of a reply to it."""
    return tx.get(ARRIVALS, (ispb, _name(nuop, xml)))


def of_received(tx: Transaction, received: Received) -> Arrival | None:
    if received.code:
        return of(tx, received.sender, received.nuop, received.document)
    bounce = tx.get(SENT, (received.sender, received.reply_seq or 0))
    return of(tx, bounce.ispb, bounce.nuop, bounce.xml) if bounce else None


def in_line(tx: Transaction, messages: Sequence[Received]) -> set[str]:
    """The keys of those that came by queue or by drop folder, and so may not overtake each other."""
    return {one.key for one in messages if (arrival := of_received(tx, one)) and arrival.channel}


def keep(tx: Transaction, arrival: Arrival, ispb: str, nuop: str, xml: str) -> None:
    tx.put(ARRIVALS, replace(arrival, ispb=ispb, name=_name(nuop, xml)))


def keep_bounced(tx: Transaction, arrival: Arrival, ispb: str, bounce: pb.Reply) -> None:
    """A GEN0004 has a NUOp of its own."""
    keep(tx, arrival, ispb, salvage(bounce.xml, "NUOp"), bounce.xml)


def pass_on(tx: Transaction, arrival: Arrival, ispb: str, bounce: pb.Reply, key: str) -> None:
    """Send a GEN0004 that no delivery asked for, with this key in the inbox, the way that its cause came."""
    keep_bounced(tx, arrival, ispb, bounce)
    if arrival.channel == FOLDER:
        owe(tx, arrival, ispb, key)


def keep_resent(tx: Transaction, arrival: Arrival, earlier: Received) -> None:
    """A resend by queue is owed its own copy of the reply. A delivery that the broker repeats is no resend."""
    if arrival.channel != QUEUE:
        return
    first = of_received(tx, earlier)
    if first and first.number == arrival.number:
        return
    if first and arrival.is_redelivered and arrival.message_id and first.message_id == arrival.message_id:
        return
    if (held := held_for(tx, earlier.key)) and held.due_ms is None:  # this resend lets it into the outbox
        keep(tx, arrival, earlier.sender, earlier.nuop, earlier.document)
    else:
        owe(tx, arrival, earlier.sender, earlier.key)


def owe(tx: Transaction, arrival: Arrival, ispb: str, key: str) -> None:
    """The channel is to send the reply of the message with this key in the inbox, once there is one."""
    tx.put(ARRIVALS, replace(arrival, ispb=ispb, name=f"owed/{arrival.number}", owed=key))
    tx.topics.add(f"outbox/{ispb}")


def owed(tx: Transaction, channel: str, ispb: str | None = None) -> list[tuple[Arrival, Sequence[Sent]]]:
    """Some of the debts whose replies are in the outbox, each with those replies."""
    debts = tx.fetch(ARRIVALS, _OWED_TO_ONE if ispb else _OWED, channel=channel, **({"ispb": ispb} if ispb else {}))
    return [(debt, _replies_to(tx, debt.owed or "")) for debt in debts]


def settle(tx: Transaction, debts: Sequence[Arrival]) -> None:
    for debt in debts:
        tx.delete(ARRIVALS, (debt.ispb, debt.name))


def replies_ending_in(tx: Transaction, ispb: str, xml: str, nuop: str) -> list[Sent]:
    """A reply, after those that came before it under its NUOp: a query's first, or the earlier parts."""
    nuop = salvage(xml, "NUOp") or nuop
    same = [sent for sent in outboxes.sent_under(tx, ispb, nuop) if _name(nuop, sent.xml) == _name(nuop, xml)]
    last = max((sent.seq for sent in same if sent.xml == xml), default=0)
    return [sent for sent in same if sent.seq <= last and catalogue.answers_its_recipient(sent.code)]


def _replies_to(tx: Transaction, key: str) -> list[Sent]:
    received = tx.get(INBOX, key)
    last = received and tx.get(SENT, (received.sender, received.reply_seq or 0))
    assert last, "a reply that is owed is not in the outbox"
    return list({sent.xml: sent for sent in replies_ending_in(tx, last.ispb, last.xml, last.nuop)}.values())


def _name(nuop: str, xml: str) -> str:
    return f"{salvage(xml, 'DomSist')}/{nuop}"
