"""Every message taken in has its reply, and no outbox has a gap."""

from collections import Counter
from collections.abc import Container
from functools import partial

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED
from lastro_gateway.faults.replies import is_kept
from lastro_gateway.store import INBOX, OUTBOXES, SENT
from lastro_runtime.audit import EFFECTS, Audit


async def check(audit: Audit, changing: Container[str]) -> None:
    """`changing` has the codes of the messages that take effect in a service."""
    replies: dict[tuple[str, int], tuple[str, str]] = {}
    async for received in audit.each(INBOX):
        audit.require(received.verdict, f"message {received.key} has no reply yet")
        if received.verdict:
            if received.reply_seq is None:
                kept = await audit.store.read(partial(is_kept, key=received.key))
                audit.require(kept, f"the reply to {received.key} was held back, and is lost")
            else:
                replies[received.sender, received.reply_seq] = received.key, received.verdict.code
            if received.verdict.outcome == OUTCOME_ACCEPTED and received.code in changing:
                audit.tally(EFFECTS, received.key, -1)
    held: Counter[str] = Counter()
    async for sent in audit.each(SENT):
        held[sent.ispb] += 1
        key, code = replies.pop((sent.ispb, sent.seq), ("", sent.code))
        audit.require(code == sent.code, f"the reply to {key} is a {sent.code}, not a {code}")
    for key, _ in replies.values():
        audit.require(False, f"the reply to {key} is not in its sender's outbox")
    async for outbox in audit.each(OUTBOXES):
        count = held[outbox.ispb]
        audit.require(
            count == outbox.last_seq, f"the outbox of {outbox.ispb} has {count} of {outbox.last_seq} messages"
        )
