"""Puts what a participant's outbox gains on its queues."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import ColumnElement, FromClause, bindparam, func, select

from lastro_gateway.channels.queues.names import ERRORS, NOTICES, REPLIES
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.outgoing.outboxes import TO_NOTICE_QUEUE, cursor_of
from lastro_gateway.desk.security.sealer import Sealer, Sealing
from lastro_gateway.store import OUTBOXES, QUEUE, SENT, Arrival, Outbox, Sent
from lastro_rsfn.security.sealing import ENCODING
from lastro_runtime.amqp.broker import BrokerError
from lastro_runtime.amqp.letters import Letter
from lastro_runtime.amqp.links import Sender
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.storage.prepared import Prepared

_PAGE = 64  # and so the most that a crash repeats
_MOST_PASSED_OVER = 1_000  # messages for the other queue, before the cursor is stored all the same
_LARGE = 2**15  # characters. A page ends at its first such message


def _page_query(*, of_replies: bool) -> Prepared:
    def wanted(table: FromClause) -> list[ColumnElement[bool]]:
        code, seq = table.c.code, table.c.seq
        is_reply = code.like("%R1") | code.like("%E") | (code == "GEN0004")
        between = seq > bindparam("after"), seq <= bindparam("reach")
        return [table.c.ispb == bindparam("ispb"), *between, is_reply if of_replies else ~is_reply]

    sent, other = SENT.table, SENT.table.alias()
    large = select(func.min(other.c.seq)).where(*wanted(other), func.length(other.c.xml) > _LARGE).scalar_subquery()
    return Prepared(
        sent.select().where(*wanted(sent), sent.c.seq <= func.coalesce(large, sent.c.seq)).order_by(sent.c.seq)
    )


_REPLIES, _NOTICES = _page_query(of_replies=True), _page_query(of_replies=False)


class _Parcel(NamedTuple):
    sent: Sent
    arrival: Arrival | None
    sealing: Sealing | None

    @property
    def kind(self) -> str:
        return ERRORS if self.sent.code == "GEN0004" else REPLIES if self.arrival else NOTICES

    def letter(self) -> Letter:
        charset = "utf-8" if self.arrival and not self.arrival.is_utf16 else ENCODING
        body = self.sealing() if self.sealing else self.sent.xml.encode(charset)
        return Letter(body, correlation=self.arrival.message_id if self.arrival else b"")


class Dispatch:
    """One way: the replies to what came by queue, or the R2s and notices. Its cursor passes what the broker has."""

    def __init__(self, store: Store, sealer: Sealer, ispb: str, way: str) -> None:
        self._store, self._sealer, self._ispb = store, sealer, ispb
        self._cursor, self._of_notices = cursor_of(ispb, way), way == TO_NOTICE_QUEUE
        self.kinds = (NOTICES,) if self._of_notices else (REPLIES, ERRORS)
        self.sending = asyncio.Lock()  # held from a send until it is recorded, so that a stop repeats nothing

    async def run(self, senders: Mapping[str, Sender], on_progress: Callable[[], object]) -> None:
        with self._store.watch(f"outbox/{self._ispb}") as next_commit:
            stored = after = await self._store.read(lambda tx: tx.mark(self._cursor))
            while True:
                due = partial(self._due, after=after)
                parcels, after, is_all = await self._store.read(due, [OUTBOXES.need(self._ispb)])
                if parcels or after - stored >= _MOST_PASSED_OVER:
                    await self._send(senders, parcels, stored := after)
                on_progress()
                if is_all and not parcels:
                    await next_commit()

    def _due(self, tx: Transaction, after: int) -> tuple[list[_Parcel], int, bool]:
        """What to send next, the seq that this reaches, and whether that is the outbox's last."""
        last = (tx.get(OUTBOXES, self._ispb) or Outbox(self._ispb)).last_seq
        reach, query = min(last, after + _PAGE), _NOTICES if self._of_notices else _REPLIES
        page = tx.fetch(SENT, query, ispb=self._ispb, after=after, reach=reach) if reach > after else []
        if page and len(page[-1].xml) > _LARGE:
            reach = page[-1].seq
        due = [(sent, None) for sent in page] if self._of_notices else self._replies(tx, page, is_all=reach == last)
        parcels = [_Parcel(sent, arrival, self._sealer.for_queue(tx, sent, arrival)) for sent, arrival in due]
        return parcels, max(reach, after), reach == last

    def _replies(self, tx: Transaction, page: Sequence[Sent], *, is_all: bool) -> list[tuple[Sent, Arrival]]:
        """With those that are owed to resends, each before the replies to what arrived after it."""
        found = zip(page, arrivals.of_each(tx, page), strict=True)
        due = [(sent, arrival) for sent, arrival in found if arrival and arrival.channel == QUEUE]
        for debt, replies in arrivals.owed(tx, QUEUE, self._ispb):
            place = next((place for place, (_, arrival) in enumerate(due) if arrival.number > debt.number), len(due))
            if place < len(due) or is_all:
                due[place:place] = [(sent, debt) for sent in replies]
        return due

    async def _send(self, senders: Mapping[str, Sender], parcels: Sequence[_Parcel], last_seq: int) -> None:
        letters = await asyncio.to_thread(lambda: [parcel.letter() for parcel in parcels])
        async with self.sending:
            deliveries = [senders[parcel.kind].send(letter) for parcel, letter in zip(parcels, letters, strict=True)]
            refused = [
                one for one, delivery in zip(parcels, deliveries, strict=True) if not await delivery.is_accepted()
            ]
            await self._store.write(partial(self._record, parcels=parcels, refused=refused, last_seq=last_seq))
        if refused:
            raise BrokerError(f"the broker refused a {refused[0].sent.code}, as it does when a queue is full")

    def _record(self, tx: Transaction, parcels: Sequence[_Parcel], refused: Sequence[_Parcel], last_seq: int) -> None:
        def debts(some: Sequence[_Parcel]) -> set[Arrival]:
            return {one.arrival for one in some if one.arrival and one.arrival.owed}

        arrivals.settle(tx, list(debts(parcels) - debts(refused)))
        passed = min((one.sent.seq - 1 for one in refused if not debts([one])), default=last_seq)
        tx.set_mark(self._cursor, max(passed, tx.mark(self._cursor)))
