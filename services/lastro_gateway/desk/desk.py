"""Takes each message from its bytes to its reply: store it, carry it out, store what answers it."""

import asyncio
import contextlib
import logging
import sys
import time
import typing
from collections import defaultdict, deque
from collections.abc import AsyncIterator, Awaitable, Callable, Container, Sequence
from functools import partial
from typing import Any

from opentelemetry.trace import SpanKind

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.execution import Execution, annotate_subjects
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.inbox import Inbox, Taken
from lastro_gateway.desk.intake import claims
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.intake.continuation import Continuations
from lastro_gateway.desk.intake.reception import Reception
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.turns import OutOfTurn, Turn
from lastro_gateway.store import INBOX, Received
from lastro_market.errors.general import Fault
from lastro_market.failures import Overloaded, Unavailable
from lastro_market.wording import fault_in_words
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.telemetry import metrics, tracing
from lastro_runtime.telemetry.logs import RequestLog

log = logging.getLogger(__name__)

MOST_IN_PROGRESS = 4_096  # in loads, which bounds their memory as well as their number
_RIVAL_SECONDS = 8.0
_OPEN_AT_A_TIME = 256
_OUTCOMES = {number: name.removeprefix("OUTCOME_").lower() for name, number in pb.Outcome.items()}
_COUNTED_AS = {pb.OUTCOME_REFUSED: metrics.REFUSED, pb.OUTCOME_PENDING: metrics.FAILED}

_Stored = tuple[Admitted | Bounced, Taken | pb.Reply]  # the message, joined if it came in parts, and its fate
_Take = Callable[[Any, bool], Awaitable[_Stored]]


class Desk:
    def __init__(
        self,
        store: Store,
        reception: Reception,
        inbox: Inbox,
        continuations: Continuations,
        generation: int = 0,
        patience: int = 1,
    ) -> None:
        """`patience` is for how many sweeps a message that is open and not in this process's hands is left alone."""
        self._generation, self._swept = generation, deque([0] * patience, maxlen=patience)
        self._store, self._reception, self._inbox, self._continuations = store, reception, inbox, continuations
        self._execution = Execution(store, inbox)
        self.open, self.admit = reception.open, reception.admit
        self._in_progress: dict[object, asyncio.Task[pb.Reply]] = {}
        self._working: set[asyncio.Task[pb.Reply]] = set()  # those that a pause has to wait for
        self._loads: dict[asyncio.Task[pb.Reply], int] = {}
        self._load = 0
        self._log = RequestLog("gateway")
        self._open_for_business = asyncio.Event()
        self._open_for_business.set()

    def start(
        self, message: Admitted | Bounced, parent: str | None, turn: Turn | None = None
    ) -> asyncio.Future[pb.Reply]:
        """Begin work on a message, or join the work on its twin. Do not cancel the result: shield it."""
        identity = _identity_of(message)
        if not message.arrival and (task := self._in_progress.get(identity)):  # an arrival has to be stored
            return task
        if self._load + (load := load_of(message)) > MOST_IN_PROGRESS:
            refused = asyncio.get_running_loop().create_future()
            refused.set_result(_pending(message, Overloaded("too many messages are in progress")))
            return refused
        task = self._track(identity, asyncio.create_task(self._process(message, parent, turn)))
        self._loads[task] = load
        self._load += load
        return task

    async def sweep(self) -> None:
        """Finish the messages that have stayed open. A newer one may be waiting for its turn in another replica."""
        up_to = self._swept[0]
        self._swept.append(await self._store.read(lambda tx: tx.mark("inbox")))
        await self._finish_open(up_to)

    async def _finish_open(self, up_to: int) -> None:
        """Carry out the stored messages that have no reply and no task, each sender's in order of arrival."""
        after, left_open, held_up = 0, 0, set[str]()
        while page := await self._open_between(after, up_to):
            by_sender: dict[str, list[Received]] = defaultdict(list)
            for received in page:
                by_sender[received.sender].append(received)
            in_line = await self._store.read(partial(arrivals.in_line, messages=page))
            left_open += sum(await asyncio.gather(*(self._finish(own, in_line, held_up) for own in by_sender.values())))
            after = page[-1].number
        if left_open:
            raise Unavailable(f"{left_open} messages are waiting for a service that is down")

    @contextlib.asynccontextmanager
    async def paused(self) -> AsyncIterator[None]:
        """Hold new messages, once every message that was taken in has its reply."""
        self._open_for_business.clear()
        try:
            await self._finish_work()
            await self._finish_open(sys.maxsize)
            await self._finish_work()
            yield
        finally:
            self._open_for_business.set()

    async def _finish_work(self) -> None:
        while self._working:
            await asyncio.wait(self._working)

    def _track(self, identity: object, task: asyncio.Task[pb.Reply]) -> asyncio.Task[pb.Reply]:
        self._in_progress.setdefault(identity, task)
        task.add_done_callback(partial(self._forget, identity))
        return task

    def _forget(self, identity: object, task: asyncio.Task[pb.Reply]) -> None:
        if self._in_progress.get(identity) is task:
            del self._in_progress[identity]
        self._working.discard(task)
        self._load -= self._loads.pop(task, 0)

    async def _open_between(self, after: int, up_to: int) -> list[Received]:
        columns = INBOX.table.c
        wanted = columns.verdict.is_(None), columns.number > after, columns.number <= up_to
        return await self._store.scan(
            lambda tx: tx.select(INBOX, *wanted, order_by=[columns.number], limit=_OPEN_AT_A_TIME)
        )

    async def _finish(self, messages: Sequence[Received], in_line: Container[str], held_up: set[str]) -> int:
        """Returns how many are still open. One `in_line` that stays open adds its sender to `held_up`."""
        left_open = 0
        for received in messages:
            identity, line = (received.key, received.digest), {received.sender} if received.key in in_line else set()
            if line & held_up or self._in_progress.get(identity) in self._working:
                held_up |= line
                continue
            message = self._reception.readmit(received.document)
            work = self._process(message, received.traceparent, held=False)
            reply = await asyncio.shield(self._track(identity, asyncio.create_task(work)))
            if reply.outcome == pb.OUTCOME_PENDING and not is_held(reply):
                left_open += 1
                held_up |= line
        return left_open

    async def _process(
        self, message: Admitted | Bounced, parent: str | None, turn: Turn | None = None, *, held: bool = True
    ) -> pb.Reply:
        while held and not self._open_for_business.is_set():
            await self._open_for_business.wait()
        self._working.add(typing.cast(asyncio.Task[pb.Reply], asyncio.current_task()))
        facts, began = _facts_of(message), time.perf_counter()
        with tracing.span(name := facts.get("code", "bounce"), parent, SpanKind.SERVER) as span:
            try:
                reply = await self._reply_to(message, self._take if held else self._resume, turn)
            except Unavailable as error:
                reply = _pending(message, error)
            except Exception:
                log.exception("failed to store a message or its reply", extra=facts)
                reply = _pending(message, Unavailable(Fault.PROCESSING_ERROR.meaning))
            facts["reply"], words = reply.code, words_of(reply)
            if span.is_recording():
                tracing.annotate(**facts)
                if self._generation:  # after a restore, a NUOp may be used again
                    tracing.annotate(generation=self._generation)
                annotate_subjects(message.fields if isinstance(message, Admitted) else {})
                if words and not is_held(reply):
                    tracing.mark_refused(span, reply.faults[0].code, words)
            if held or reply.code:  # a retry that is still pending is no news
                self._log.info(_OUTCOMES[reply.outcome], {**facts, "faults": words})
                metrics.count(name, _COUNTED_AS.get(reply.outcome, metrics.OK), time.perf_counter() - began)
            return reply

    async def _reply_to(self, message: Admitted | Bounced, take: _Take, turn: Turn | None) -> pb.Reply:
        if isinstance(message, Bounced) and not message.is_answered:
            return await self._store.write(partial(self._inbox.record, report=message))
        if turn:
            turn.require_open_line()
        try:
            message, taken = await take(message, bool(turn and not turn.is_first))
        except OutOfTurn:
            assert turn
            await turn.to_be_first()
            message, taken = await take(message, False)
        while isinstance(taken, Taken) and taken.awaits:
            await self._wait_for(taken.awaits)
            message, taken = await take(message, False)
        if isinstance(taken, pb.Reply):
            return taken
        assert isinstance(message, Admitted), "a bounce was taken to be carried out"
        if taken.received.traceparent != tracing.traceparent():
            tracing.link_to(taken.received.traceparent, "first attempt")
        return await self._execution.reply_to(message, taken.clock, turn)

    def _take(self, message: Admitted | Bounced, is_early: bool) -> Awaitable[_Stored]:
        needs = [INBOX.need(message.key), *claims.needs_of(message)] if isinstance(message, Admitted) else []
        put_in = partial(self._put_in, is_early=is_early)
        if not message.arrival:
            return self._store.write(partial(put_in, message=message), needs)
        command = partial(self._reception.register, message=message, take=put_in)
        return self._store.write(command, needs + self._reception.needs_of(message))

    def _resume(self, message: Admitted, is_early: bool) -> Awaitable[_Stored]:
        def resume(tx: Transaction) -> _Stored:
            stored = self._reception.as_it_was(tx, message)
            assert isinstance(stored, Admitted), "a bounce was left open"
            return stored, self._inbox.resume(tx, stored)

        return self._store.write(resume)

    def _put_in(self, tx: Transaction, message: Admitted | Bounced, is_early: bool = False) -> _Stored:
        """One that `is_early` has messages before it in its stream that are still under way."""
        must_wait = is_early and not _was_answered(tx, message)
        message, taken = self._stored(tx, message)
        if must_wait and (isinstance(taken, pb.Reply) or taken.awaits):
            raise OutOfTurn
        return message, taken

    def _stored(self, tx: Transaction, message: Admitted | Bounced) -> _Stored:
        message = self._reception.as_it_was(tx, message)
        if isinstance(message, Bounced):
            return message, self._inbox.bounce(tx, message)
        if message.envelope.is_part:
            return self._continuations.take(tx, message)
        return message, self._inbox.take(tx, message)

    async def _wait_for(self, other: Received) -> None:
        """Until it has its verdict, if it is in this process's hands. Otherwise the sweep ends both, in order."""
        if (task := self._in_progress.get((other.key, other.digest))) in self._working:
            await asyncio.wait([task], timeout=_RIVAL_SECONDS)  # it may be in a stream that waits for this one
        stored = await self._store.read(lambda tx: tx.get(INBOX, other.key))
        if stored and not stored.verdict:
            raise Unavailable(f"message {other.nuop}, which has the same control number, has no reply yet")


def load_of(message: Admitted | Bounced) -> int:
    """A message counts once, and once more for each 8,192 characters."""
    return 1 + len(message.text) // 8192


def words_of(reply: pb.Reply) -> str:
    """Why a message was refused or is pending, on one line."""
    return "; ".join(map(fault_in_words, reply.faults))


def _was_answered(tx: Transaction, message: Admitted | Bounced) -> bool:
    """Whether it is a resend whose reply is in the outbox already, and so adds nothing to it."""
    first = tx.get(INBOX, message.key) if isinstance(message, Admitted) else None
    return bool(first and first.reply_seq and first.digest == message.digest)


def _identity_of(message: Admitted | Bounced) -> object:
    """Equal for a message and its resend."""
    return object() if isinstance(message, Bounced) or message.envelope.is_part else (message.key, message.digest)


def _facts_of(message: Admitted | Bounced) -> dict[str, str]:
    if isinstance(message, Bounced):
        return {"nuop": message.nuop, "ispb": message.sender}
    header = message.envelope.header
    return {"code": message.route.layout.code, "nuop": header.nuop, "ispb": header.sender}


def _pending(message: Admitted | Bounced, cause: Unavailable) -> pb.Reply:
    fault = pb.Fault(description=f"{cause}; send the same message again for its reply")
    return pb.Reply(outcome=pb.OUTCOME_PENDING, nuop=_facts_of(message)["nuop"], faults=[fault])
