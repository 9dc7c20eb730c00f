"""The unit of work: whatever commands are waiting share one transaction and one commit."""

import asyncio
import logging
import sqlite3
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from lastro_market.failures import Overloaded, Unavailable
from lastro_runtime.storage import errors
from lastro_runtime.storage.database import Database
from lastro_runtime.storage.lineage import Lineage
from lastro_runtime.storage.records import Need
from lastro_runtime.storage.transaction import Transaction, WriteFailed
from lastro_runtime.telemetry import tracing

log = logging.getLogger(__name__)
T = TypeVar("T")

LARGEST_BATCH = 64  # with more, a stream moves in a few lumps, and each service idles while another has them
LONGEST_QUEUE = 10_000
_ENOUGH_FOR_A_COMMIT = 48
_PAUSE_SECONDS, _MOST_PAUSES = 0.001, 24
# No call comes in while an idle service commits, so one commit in so many is awaited, to find out if it is still idle.
_LONE_COMMITS = 8


@dataclass(slots=True)
class _Job:
    command: Callable[[Transaction], Any]
    needs: Sequence[Need]
    traceparent: str
    future: asyncio.Future[Any]


class Batcher:
    """Load what the batch needs, decide each command in memory, write, commit, and only then answer.

    A command may be run more than once, so it must touch nothing but its transaction.
    """

    def __init__(
        self,
        database: Database,
        lineage: Lineage,
        *,
        writing: bool,
        committed: Callable[[set[str]], None],
        lengthy: bool = False,
    ) -> None:
        self.failing = False  # whether the last change met an outage
        self.wrote_at = 0.0
        self._lineage = lineage
        self._session = database.session(writing=writing, lengthy=lengthy)
        self._writing, self._committed = writing, committed
        self._queue: deque[_Job] = deque()
        self._lone = 0  # batches in a row of one command, with none waiting behind it
        self._worker: asyncio.Task[None] | None = None

    def submit(self, command: Callable[[Transaction], T], needs: Sequence[Need] = ()) -> asyncio.Future[T]:
        if len(self._queue) >= LONGEST_QUEUE:
            raise Overloaded(f"more than {LONGEST_QUEUE} requests are waiting for the database")
        future = asyncio.get_running_loop().create_future()
        self._queue.append(_Job(command, needs, tracing.traceparent(), future))
        if self._worker is None:
            self._worker = asyncio.create_task(self._drain())
        return future

    async def finish(self) -> None:
        """Wait until the queue is empty, and let go of the database."""
        if self._worker:
            await self._worker
        await self._session.close()

    async def _drain(self) -> None:
        try:
            while self._queue:
                jobs = [self._queue.popleft() for _ in range(min(len(self._queue), LARGEST_BATCH))]
                await self._run(jobs, idle=len(jobs) == 1 and bool(self._lone % _LONE_COMMITS))
                self._lone = 0 if self._queue or len(jobs) > 1 else self._lone + 1
                if self._queue:
                    await (self._let_others_join() if self._writing else asyncio.sleep(0))
        finally:
            self._worker = None

    async def _let_others_join(self) -> None:
        """Commands came during a commit, so more are on their way. Wait a little, for as long as they keep coming.

        gRPC hands in one call at a time, and only between batches. Without this a loaded service commits every few.
        """
        for _ in range(_MOST_PAUSES):
            waiting = len(self._queue)
            if waiting >= _ENOUGH_FOR_A_COMMIT:
                return
            await asyncio.sleep(_PAUSE_SECONDS)
            if len(self._queue) == waiting:
                return

    async def _run(self, jobs: Sequence[_Job], *, idle: bool = False) -> None:
        if not (jobs := [job for job in jobs if not job.future.done()]):
            return
        try:
            outcomes, topics, wrote = await self._session.transact(partial(self._decide, jobs), idle=idle)
        except Exception as error:
            cause = error.__cause__ if isinstance(error, WriteFailed) else error
            if outage := errors.outage(cause):
                outcomes, topics = [(None, outage)] * len(jobs), set()
                self._note_outage(outage)
            elif len(jobs) == 1:
                outcomes, topics = [(None, errors.refusal(cause) or cause)], set()
            else:  # One command has spoiled the batch. Alone, each answers only for itself.
                for job in jobs:
                    await self._run([job])
                return
        else:
            if wrote:
                self._note_commit()
        if topics:
            self._committed(topics)
        for job, (result, failure) in zip(jobs, outcomes, strict=True):
            if job.future.done():
                continue
            if failure is None:
                job.future.set_result(result)
            else:
                job.future.set_exception(failure)

    def _note_outage(self, outage: Unavailable) -> None:
        if self._writing and not self.failing:
            self.failing = True
            log.warning(str(outage))

    def _note_commit(self) -> None:
        self._lineage.committed()
        if self.failing:
            log.info("the database is available again")
        self.failing, self.wrote_at = False, time.monotonic()

    def _decide(
        self, jobs: Sequence[_Job], connection: Connection
    ) -> tuple[list[tuple[Any, BaseException | None]], set[str], bool]:
        tx = Transaction(connection)
        if self._writing:
            self._lineage.check(tx)
        if behind := self._lineage.behind:
            return [(None, Unavailable(behind)) for _ in jobs], set(), False
        tx.prefetch(need for job in jobs for need in job.needs)
        outcomes: list[tuple[Any, BaseException | None]] = []
        for job in jobs:
            tx.traceparent = job.traceparent
            try:
                outcomes.append((tx.attempt(job.command), None))
            except (SQLAlchemyError, sqlite3.Error, WriteFailed):
                raise
            except StopIteration:  # a future will not take it, and the rest of the batch would get no answer
                outcomes.append((None, RuntimeError("a command raised StopIteration")))
            except Exception as error:
                outcomes.append((None, error))
        if self._writing:
            tx.attempt(self._lineage.sign)
            tx.flush()
        return outcomes, tx.topics, self._writing and tx.has_changes
