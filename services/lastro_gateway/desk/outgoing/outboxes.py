"""Writes to the participants' outboxes, and reads them."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, Container
from functools import partial

from sqlalchemy import func, select

from lastro_gateway.desk.faults import unasked
from lastro_gateway.desk.routes import Outgoing
from lastro_gateway.store import FOLDER, OUTBOXES, QUEUE, SENT, Outbox, Sent
from lastro_market.errors.general import Fault
from lastro_market.participants import SELIC
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, dialect, envelope
from lastro_rsfn.envelope import Header
from lastro_runtime.rpc.paging import DEFAULT_PAGE
from lastro_runtime.storage import Store, Transaction

_CHARACTERS_A_PAGE = 2**20
TO_REPLY_QUEUE, TO_NOTICE_QUEUE = "mq/replies", "mq/notices"
WAYS = {FOLDER: (FOLDER,), QUEUE: (TO_REPLY_QUEUE, TO_NOTICE_QUEUE)}  # by a participant's channel
_columns = SENT.table.c


def post(tx: Transaction, outgoing: Outgoing) -> Sent:
    """Write a message and put it in its recipient's outbox. Of one that takes several parts, returns the last.

    An R2 or a notice that a fault holds back has seq 0.
    """
    (nuop, documents), to, code = render(tx, outgoing), outgoing.to, outgoing.layout.code
    now = documents if outgoing.is_reply else unasked.spoil(tx, to, code, nuop, documents)
    return [deliver(tx, to, code, nuop, xml) for xml in now][-1] if now else Sent(to, 0, code, nuop, documents[-1])


def render(tx: Transaction, outgoing: Outgoing) -> tuple[str, list[str]]:
    """A message's NUOp and documents."""
    code = outgoing.layout.code
    domain = outgoing.domain or catalogue.domains(code)[0]
    given = outgoing.nuop if outgoing.is_reply or envelope.is_nuop(outgoing.nuop) else ""  # a direct call may give any
    nuop = given or envelope.nuop(outgoing.sender, tx.today, tx.next_number("nuop"), domain)
    if code in dialect.ROOTS and given.startswith(SELIC):  # the mark of a request in the older dialect
        return nuop, [dialect.write(outgoing.layout, outgoing.fields)]
    header = Header(outgoing.sender, outgoing.to, domain, nuop)
    return nuop, envelope.write_in_parts(header, outgoing.layout, outgoing.fields, outgoing.user_message)


def deliver(tx: Transaction, ispb: str, code: str, nuop: str, xml: str) -> Sent:
    outbox = tx.get(OUTBOXES, ispb) or Outbox(ispb)
    sent = Sent(ispb, outbox.last_seq + 1, code, nuop, xml, tx.mark("day"))
    tx.put(OUTBOXES, Outbox(ispb, sent.seq, outbox.pruned))
    tx.put(SENT, sent)
    tx.topics.add(f"outbox/{ispb}")
    return sent


def sent_under(tx: Transaction, ispb: str, nuop: str) -> list[Sent]:
    """A participant's messages with a NUOp, oldest first."""
    return tx.select(SENT, _columns.ispb == ispb, _columns.nuop == nuop, order_by=[_columns.seq])


class Outboxes:
    def __init__(self, store: Store, participants: Container[str]) -> None:
        self._store, self._participants = store, participants

    async def page(
        self, ispb: str, beyond: int, size: int = DEFAULT_PAGE, *, newest_first: bool = False, code: str = ""
    ) -> list[Sent]:
        """The messages after a seq or, newest first, before it. 0 is where either order begins."""
        if ispb not in self._participants:
            raise Refusal(Fault.UNKNOWN_SENDER, field="ispb")
        query = partial(_page, ispb=ispb, beyond=beyond, size=size, newest_first=newest_first, code=code)
        return await (self._store.scan if code else self._store.read)(query)

    async def wait_for(self, ispb: str, after: int, code: str, seconds: float) -> list[Sent]:
        """The next page of one code or of any. It is empty only if nothing came within so many seconds."""
        deadline = asyncio.get_running_loop().time() + seconds
        with self._store.watch(f"outbox/{ispb}") as next_commit, contextlib.suppress(TimeoutError):
            while not (page := await self.page(ispb, after, code=code)) and seconds:
                async with asyncio.timeout_at(deadline):
                    await next_commit()
                if asyncio.get_running_loop().time() > deadline:  # a busy outbox never leaves it waiting
                    break
            return page
        return []

    async def follow(self, ispb: str, after: int) -> AsyncGenerator[Sent, None]:
        with self._store.watch(f"outbox/{ispb}") as next_commit:
            while True:
                page = await self.page(ispb, after)
                for sent in page:
                    yield sent
                    after = sent.seq
                if not page:
                    await next_commit()


def _page(tx: Transaction, ispb: str, beyond: int, size: int, newest_first: bool, code: str) -> list[Sent]:
    wanted = [_columns.ispb == ispb]
    if code:
        wanted.append(_columns.code == code)
    if beyond:
        wanted.append(_columns.seq < beyond if newest_first else _columns.seq > beyond)
    order = _columns.seq.desc() if newest_first else _columns.seq.asc()
    # A USERMSG may have a megabyte, so the lengths decide how many messages to load.
    count, room = 0, _CHARACTERS_A_PAGE
    for length in tx.execute(select(func.length(_columns.xml)).where(*wanted).order_by(order).limit(size)).scalars():
        if room > 0:
            count, room = count + 1, room - length
    return tx.select(SENT, *wanted, order_by=[order], limit=count) if count else []


def cursor_of(ispb: str, way: str) -> str:
    """The mark that says how far a participant's outbox has been forwarded one of the `WAYS`."""
    return f"{way}/{ispb}"
