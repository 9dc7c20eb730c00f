"""How a message that was taken in is closed, and how its reply is read back."""

from collections.abc import Sequence

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.store import INBOX, SENT, Received, Sent
from lastro_market.values import replace
from lastro_runtime.storage import Transaction


def verdict_on(received: Received, code: str, faults: Sequence[pb.Fault]) -> pb.Reply:
    outcome = pb.OUTCOME_REFUSED if faults else pb.OUTCOME_ACCEPTED
    return pb.Reply(outcome=outcome, code=code, nuop=received.nuop, faults=faults or None)


def close(tx: Transaction, received: Received, verdict: pb.Reply, reply: Sent) -> pb.Reply:
    """`reply` is in the sender's outbox."""
    tx.put(INBOX, replace(received, verdict=verdict, reply_seq=reply.seq))
    return _with_xml(verdict, reply)


def sent_reply(tx: Transaction, received: Received) -> pb.Reply | None:
    """A message's reply, once it is in the outbox."""
    if received.verdict and received.reply_seq and (sent := tx.get(SENT, (received.sender, received.reply_seq))):
        return _with_xml(received.verdict, sent)
    return None


def pruned(received: Received) -> Received:
    """No more of a closed message than it takes to refuse a resend, and to count its effect in an audit."""
    assert received.verdict, "an open message was pruned"
    verdict = pb.Reply(outcome=received.verdict.outcome)
    return replace(received, digest=b"", document="", traceparent="", verdict=verdict, reply_seq=0)


def is_pruned(received: Received) -> bool:
    return received.reply_seq == 0


def _with_xml(verdict: pb.Reply, sent: Sent) -> pb.Reply:
    reply = pb.Reply(xml=sent.xml)
    reply.MergeFrom(verdict)
    return reply
