"""Finds the message that made an answer awaited."""

import asyncio
from collections.abc import Sequence

from sqlalchemy import func, select

from lastro.answers.answer import Answer
from lastro_gateway.store import AUTOMATIC, INBOX, OUTBOXES, SENT
from lastro_market.failures import Unavailable
from lastro_runtime.storage import Store, Transaction

_MOST_SCANNED = 2_000
_TICKS, _TICK_SECONDS = 100, 0.02
_inbox, _sent = INBOX.table.c, SENT.table.c


async def stored(store: Store, answers: Sequence[Answer]) -> None:
    """Wait until whatever may have caused these has its replies, so that no answer overtakes them in an outbox."""
    codes = {code for answer in answers for code in answer.causes}
    so_far = _inbox.number <= await store.read(lambda tx: tx.mark("inbox"))
    still_open = select(_inbox.number).where(_inbox.verdict.is_(None), so_far, _inbox.code.in_(codes)).limit(1)
    for _ in range(_TICKS):
        if not await store.read(lambda tx: tx.execute(still_open).all()):
            return
        await asyncio.sleep(_TICK_SECONDS)
    raise Unavailable("a message that an automatic participant may have to answer has no reply yet")


def cause_of(tx: Transaction, answer: Answer) -> str:
    """Its key in the inbox. Empty if it was a direct call, or is long past."""
    if cause := answer.cause or _by_its_copy(tx, answer) or _by_its_screen_key(tx, answer):
        earlier = tx.select(AUTOMATIC, AUTOMATIC.table.c.key == cause) if answer.in_flow else ()
        return earlier[0].cause if earlier else cause  # all of a flow's commands answer the bank's
    return ""


def _by_its_copy(tx: Transaction, answer: Answer) -> str:
    """A copy has the NUOp of its request."""
    outbox, (tag, number) = tx.get(OUTBOXES, answer.sender), answer.about[0]
    recent = _sent.ispb == answer.sender, _sent.seq > (outbox.last_seq if outbox else 0) - _MOST_SCANNED
    naming = func.substr(_sent.code, 1, 7).in_(answer.causes), _sent.xml.contains(f"<{tag}>{number}<")
    nuop = tx.execute(select(_sent.nuop).where(*recent, *naming).order_by(_sent.seq.desc()).limit(1)).scalar()
    return key if nuop and tx.get(INBOX, key := f"{answer.domain}/{nuop}") else ""


def _by_its_screen_key(tx: Transaction, answer: Answer) -> str:
    """No bank gets a copy of a blind screen's deal."""
    if not (screen_key := answer.fields.get("ChACAM")):
        return ""
    recent = _inbox.sender == answer.fields["CNPJBaseCamr"], _inbox.number > tx.mark("inbox") - _MOST_SCANNED
    naming = _inbox.code.in_(answer.causes), _inbox.document.contains(f"ChACAM>{screen_key}<", autoescape=True)
    return tx.execute(select(_inbox.key).where(*recent, *naming).order_by(_inbox.number.desc()).limit(1)).scalar() or ""
