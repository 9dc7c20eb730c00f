"""Asks a service what waits for the automatic participants, and sends their answers.

An answer is stored, with its NUOp, before it is sent. So after a crash, or from a second replica, it is only a resend.
"""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable, Sequence
from datetime import datetime
from functools import partial

from lastro.answers import cambio, selic
from lastro.answers.answer import Answer
from lastro.api.contracts.v1 import waiting_pb2, waiting_pb2_grpc
from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.runtime.v1 import clock_pb2, clock_pb2_grpc
from lastro.api.selic.v1 import pending_pb2, pending_pb2_grpc
from lastro_gateway.channels.automatic import causes
from lastro_gateway.desk.desk import Desk, words_of
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.store import AUTOMATIC, INBOX, AutomaticMessage
from lastro_market.failures import Unavailable
from lastro_market.hours import System
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_world.tables.hours import schedules_of

_SERVICES = {System.SELIC: "selic", System.CAMBIO: "contracts"}
_FIRST_SERIAL = 9_000_000  # clear of a user who also sends as the participant, and counts from 1
_POLL_SECONDS = 1.0  # for what no message announces: a blind deal, a direct call, the opening
_RESTS_A_LOOK = 10  # so many times as long as a look took, which bounds its share of a busy service


class Player:
    def __init__(
        self,
        runtime: Runtime,
        desk: Desk,
        played: Sequence[str],
        system: System,
        ask: Callable[[], Awaitable[list[Answer]]],
    ) -> None:
        self._store, self._desk, self._played, self._ask = runtime.store, desk, played, ask
        self._system, self._hours = system, schedules_of(runtime.world)
        self._clock = clock_pb2_grpc.ClockServiceStub(runtime.peer(_SERVICES[system]).channel)
        self._playing = asyncio.Lock()
        self._given: set[str] = set()  # of what still waits, since it was refused
        self._look_took = 0.0

    async def run(self) -> None:
        with self._store.watch(*(f"outbox/{ispb}" for ispb in self._played)) as next_delivery:
            while True:
                await self.play()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(max(_POLL_SECONDS, self._look_took * _RESTS_A_LOOK)):
                        await next_delivery()

    async def play(self) -> None:
        """Until nothing waits that has not had its answer."""
        async with self._playing:
            while awaited := await self._look():
                await causes.stored(self._store, awaited)
                for answer in reversed(awaited):
                    await self._send(answer)

    async def _look(self) -> list[Answer]:
        if self._system in (closed := await self._closed()):
            return []
        began = time.monotonic()
        awaited = {answer.name: answer for answer in await self._ask()}
        self._look_took = min(time.monotonic() - began, _POLL_SECONDS)
        self._given.intersection_update(awaited)
        unanswered = (answer for name, answer in awaited.items() if name not in self._given)
        return [answer for answer in unanswered if not (answer.moves_reserves and System.STR in closed)]

    async def _closed(self) -> set[System]:
        """By the clock of the service, which is the one to refuse what comes outside its hours."""
        if not self._hours:
            return set()
        clock = (await self._clock.GetClock(clock_pb2.GetClockRequest())).clock
        now = datetime.fromisoformat(f"{clock.date}T{clock.time}")
        return {system for system, hours in self._hours.items() if not hours.is_open(now)}

    async def _send(self, answer: Answer) -> None:
        if unsent := await self._store.write(partial(_unsent, answer=answer)):
            document, parent = unsent
            reply = await asyncio.shield(self._desk.start(self._desk.admit(document, answer.sender), parent))
            if reply.outcome == pb.OUTCOME_PENDING and not is_held(reply):
                raise Unavailable(words_of(reply))
        self._given.add(answer.name)


def players(runtime: Runtime, desk: Desk, played: Sequence[str]) -> list[Player]:
    """One for each market, so that neither waits for the other's service."""
    operations = pending_pb2_grpc.PendingServiceStub(runtime.peer("selic").channel)
    registry = waiting_pb2_grpc.WaitingServiceStub(runtime.peer("contracts").channel)

    async def in_selic() -> list[Answer]:
        return selic.answers(await operations.ListAwaited(pending_pb2.ListAwaitedRequest(participants=played)))

    async def in_cambio() -> list[Answer]:
        request = waiting_pb2.ListWaitingRequest(participants=played, settlements=waiting_pb2.SETTLEMENTS_DUE)
        return cambio.answers(await registry.ListWaiting(request))

    player = partial(Player, runtime, desk, played)
    return [player(System.SELIC, in_selic), player(System.CAMBIO, in_cambio)]


def _unsent(tx: Transaction, answer: Answer) -> tuple[str, str] | None:
    """The document and the traceparent of its cause, unless it is in the inbox, whose sweep ends it if it is open."""
    if answer.day != tx.today:
        raise Unavailable("the day is moving")
    if not (message := tx.get(AUTOMATIC, answer.name)):
        nuop = _free_nuop(tx, answer)
        cause, document = causes.cause_of(tx, answer), answer.document(nuop, answer.name)
        message = AutomaticMessage(answer.name, f"{answer.domain}/{nuop}", cause, answer.day, document)
        tx.put(AUTOMATIC, message)
    elif tx.get(INBOX, message.key) or _was_bounced(tx, answer.sender, message):
        return None
    caused_by = tx.get(INBOX, message.cause)
    return message.document, caused_by.traceparent if caused_by else ""


def _was_bounced(tx: Transaction, sender: str, message: AutomaticMessage) -> bool:
    """A GEN0004 leaves the NUOp free, so the inbox keeps the message under its sender and its error's code."""
    inbox, nuop = INBOX.table.c, message.key.partition("/")[2]
    of_sender = inbox.key.between(f"bounced/{sender}/A", f"bounced/{sender}/Z")
    return bool(tx.select(INBOX, of_sender, inbox.nuop == nuop, limit=1))


def _free_nuop(tx: Transaction, answer: Answer) -> str:
    while True:
        nuop = answer.nuop(_FIRST_SERIAL + tx.next_number("automatic"))
        if not tx.get(INBOX, f"{answer.domain}/{nuop}"):
            return nuop
