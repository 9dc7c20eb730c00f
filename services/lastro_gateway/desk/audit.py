"""Every message taken in has its reply, and no outbox has a gap."""

from collections import Counter
from collections.abc import Container, Sequence
from functools import partial

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED, OUTCOME_UNANSWERED
from lastro_gateway.desk.faults.replies import is_kept
from lastro_gateway.desk.verdicts import is_pruned
from lastro_gateway.store import INBOX, OUTBOXES, SENT, Received
from lastro_market.tallies import EFFECTS
from lastro_runtime.duties.audit import Audit
from lastro_runtime.storage import Transaction


async def check(audit: Audit, changing: Container[str]) -> None:
    """`changing` has the codes of the messages that take effect in a service."""
    async for page in audit.pages(INBOX):
        for received, reply_code in zip(page, await audit.store.scan(partial(_reply_codes, page=page)), strict=True):
            audit.require(received.verdict, f"message {received.key} has no reply yet")
            if (verdict := received.verdict) and verdict.outcome != OUTCOME_UNANSWERED:
                if received.reply_seq is None:
                    kept = await audit.store.read(partial(is_kept, key=received.key))
                    audit.require(kept, f"the reply to {received.key} was held back, and is lost")
                elif reply_code is None:
                    audit.require(is_pruned(received), f"the reply to {received.key} is not in its sender's outbox")
                else:
                    wrong = f"the reply to {received.key} is a {reply_code}, not a {verdict.code}"
                    audit.require(reply_code == verdict.code, wrong)
                if verdict.outcome == OUTCOME_ACCEPTED and received.code in changing:
                    audit.tally(EFFECTS, received.key, -1)
    held: Counter[str] = Counter()
    async for sent in audit.each(SENT):
        held[sent.ispb] += 1
    async for outbox in audit.each(OUTBOXES):
        count = held[outbox.ispb] + outbox.pruned
        audit.require(
            count == outbox.last_seq, f"the outbox of {outbox.ispb} has {count} of {outbox.last_seq} messages"
        )


def _reply_codes(tx: Transaction, page: Sequence[Received]) -> list[str | None]:
    keys = [(received.sender, received.reply_seq or 0) for received in page]
    tx.prefetch(map(SENT.need, keys))
    return [sent.code if (sent := tx.get(SENT, key)) else None for key in keys]
