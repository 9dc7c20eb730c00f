"""Lets a service check its own data, and state what other services must agree with."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, tuple_

from lastro.api.runtime.v1 import audit_pb2, audit_pb2_grpc
from lastro_market.failures import Unavailable
from lastro_market.tallies import EFFECTS, came_by_message
from lastro_runtime.rpc import Context
from lastro_runtime.storage import Records, Store, Transaction
from lastro_runtime.storage.tables import ANSWERS, LOG

log = logging.getLogger(__name__)
V = TypeVar("V")

_ROWS_A_PAGE = 500
_MOST_PROBLEMS = 1_000
_TALLIES_A_RESPONSE = 2_000


class Audit:
    """Reads page by page, so it holds up no one. Its findings are sound when no request is in progress."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.report = audit_pb2.AuditResponse()  # what was found since the last part
        self.parts: asyncio.Queue[audit_pb2.AuditResponse | None] = asyncio.Queue(1)
        self._problems = 0

    async def hand_over(self) -> None:
        """Pass on the findings so far, so that memory does not grow with the data."""
        report, self.report = self.report, audit_pb2.AuditResponse()
        await self.parts.put(audit_pb2.AuditResponse(problems=report.problems, records=report.records))
        for start in range(0, len(report.tallies), _TALLIES_A_RESPONSE):
            await self.parts.put(audit_pb2.AuditResponse(tallies=report.tallies[start : start + _TALLIES_A_RESPONSE]))

    def require(self, holds: object, problem: str) -> None:
        if not holds and self._problems < _MOST_PROBLEMS:
            self._problems += 1
            self.report.problems.append(problem)

    def tally(self, subject: str, key: object, amount: Decimal | int) -> None:
        self.report.tallies.add(subject=subject, key=str(key), amount=f"{Decimal(amount):f}")

    def effect_of(self, request_id: str) -> None:
        """Count a request that took effect, if it came through the gateway."""
        if came_by_message(request_id):
            self.tally(EFFECTS, request_id, 1)

    async def each(self, records: Records[Any, V], *conditions: ColumnElement[bool]) -> AsyncIterator[V]:
        """Every value, by key."""
        async for page in self.pages(records, *conditions):
            for value in page:
                yield value

    async def pages(self, records: Records[Any, V], *conditions: ColumnElement[bool]) -> AsyncIterator[list[V]]:
        key, later = list(records.table.primary_key), list[ColumnElement[bool]]()
        while page := await self.store.scan(partial(_page, records=records, conditions=[*conditions, *later])):
            self.report.records += len(page)
            yield page
            if len(self.report.tallies) >= _TALLIES_A_RESPONSE:
                await self.hand_over()
            later = [tuple_(*key) > tuple(getattr(page[-1], column.name) for column in key)]


Check = Callable[[Audit], Awaitable[None]]


class AuditServicer(audit_pb2_grpc.AuditServiceServicer):
    def __init__(self, store: Store, checks: list[Check]) -> None:
        self._store, self._checks = store, checks

    async def Audit(self, request: audit_pb2.AuditRequest, context: Context) -> AsyncIterator[audit_pb2.AuditResponse]:
        audit = Audit(self._store)
        checking = asyncio.create_task(_run(audit, (_check_runtime, *self._checks)))
        try:
            while (part := await audit.parts.get()) is not None:
                yield part
            if outage := await checking:
                raise outage
        finally:
            checking.cancel()


async def _run(audit: Audit, checks: Iterable[Check]) -> Unavailable | None:
    outage = None
    for check in checks:
        try:
            await check(audit)
        except Unavailable as error:
            outage = error
            break
        except Exception as error:  # damaged data is a finding
            log.exception("an audit could not be finished")
            audit.require(False, f"some data cannot be read ({type(error).__name__}); the log has more")
    await audit.hand_over()
    await audit.parts.put(None)
    return outage


def _page(tx: Transaction, records: Records[Any, V], conditions: list[ColumnElement[bool]]) -> list[V]:
    return tx.select(records, *conditions, limit=_ROWS_A_PAGE)


async def _check_runtime(audit: Audit) -> None:
    async for answer in audit.each(ANSWERS, ANSWERS.table.c.refusal.is_(None)):
        audit.effect_of(answer.request_id)
    entries = sum([len(page) async for page in audit.pages(LOG)])
    written = await audit.store.read(lambda tx: tx.mark("log"))
    audit.require(entries == written, f"the log has {entries} entries of the {written} written")
