"""How a service reads and changes its database."""

import asyncio
import contextlib
import hashlib
import time
from collections.abc import Awaitable, Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from google.protobuf.message import Message
from google.rpc import status_pb2

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.status import error_of, status_of
from lastro_runtime.storage.batcher import Batcher
from lastro_runtime.storage.database import Database
from lastro_runtime.storage.lineage import Lineage
from lastro_runtime.storage.records import Need
from lastro_runtime.storage.tables import ANSWERS, Answer
from lastro_runtime.storage.transaction import Transaction

T = TypeVar("T")
M = TypeVar("M", bound=Message)

LONGEST_REQUEST_ID = 200
_POLL_SECONDS = 0.1
_PROOF_SECONDS = 1.0  # how long a commit shows that the database can be written to


class ChangeRequest(Protocol):
    @property
    def request_id(self) -> str: ...

    def SerializeToString(self, *, deterministic: bool = ...) -> bytes: ...


class Store:
    """Commands are plain functions of a `Transaction`. They run in the order in which they are handed in."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._watchers: dict[asyncio.Event, frozenset[str]] = {}
        self.lineage = Lineage(self.read)
        self.gate: Callable[[Transaction], None] = lambda tx: None  # raises Unavailable to hold changing RPCs back
        self.require_open: Callable[[Transaction, ChangeRequest], None] = lambda tx, request: None  # by the hours
        self._writer = Batcher(database, self.lineage, writing=True, committed=self._wake)
        self._reader = Batcher(database, self.lineage, writing=False, committed=self._wake)
        self._scanner = Batcher(database, self.lineage, writing=False, committed=self._wake, lengthy=True)

    def write(self, command: Callable[[Transaction], T], needs: Sequence[Need] = ()) -> Awaitable[T]:
        """Run a command. Its result comes once its changes are on disk."""
        return self._writer.submit(command, needs)

    def read(self, query: Callable[[Transaction], T], needs: Sequence[Need] = ()) -> Awaitable[T]:
        """Run a short query on what is committed."""
        return self._reader.submit(query, needs)

    def scan(self, query: Callable[[Transaction], T]) -> Awaitable[T]:
        """Run a query that may take long, without holding up the short ones."""
        return self._scanner.submit(query)

    async def once(
        self,
        request: ChangeRequest,
        response: type[M],
        command: Callable[[Transaction], M],
        needs: Sequence[Need] = (),
        *,
        on_refusal: Callable[[Transaction, Refusal], None] = lambda tx, refusal: None,
    ) -> M:
        """Run the command of a changing RPC, honouring the request's request_id and, if it has one, business_day.

        A refusal is stored like a response. Otherwise a late copy of a refused request could still take effect.
        `on_refusal` makes the changes that go with storing one.
        """
        request_id, day = checked_id(request), getattr(request, "business_day", "")

        def dated(tx: Transaction) -> M:
            self.gate(tx)
            require_day(tx, day)
            self.require_open(tx, request)
            return command(tx)

        if not request_id:
            return await self.write(dated, needs)
        digest = digest_of(request)

        def remembered(tx: Transaction) -> M | Answer:
            if answer := tx.get(ANSWERS, request_id):
                return answer
            try:
                result = tx.attempt(dated)
            except Refusal as refusal:
                answer = Answer(request_id, digest, None, status_of(refusal).SerializeToString(), tx.mark("day"))
                tx.put(ANSWERS, answer)
                on_refusal(tx, refusal)
                return answer
            tx.put(ANSWERS, Answer(request_id, digest, result.SerializeToString(), None, tx.mark("day")))
            return result

        outcome = await self.write(remembered, (ANSWERS.need(request_id), *needs))
        if not isinstance(outcome, Answer):
            return outcome
        if outcome.digest != digest:
            raise Refusal(Fault.NUOP_REUSED, field="request_id")
        if outcome.is_pruned:
            raise Refusal(Fault.ANSWER_PRUNED, field="request_id")
        if outcome.refusal is not None:
            raise error_of(status_pb2.Status.FromString(outcome.refusal))
        return response.FromString(outcome.response or b"")

    async def prove_writable(self, *, only_after_failure: bool = False) -> None:
        """Raise Unavailable unless a commit has just succeeded or does now."""
        if self._writer.failing or not (
            only_after_failure or time.monotonic() < self._writer.wrote_at + _PROOF_SECONDS
        ):
            self.lineage.touch()
            await self.save_lineage()

    async def save_lineage(self) -> None:
        """Store what was heard from other services, for when no other commit comes to take it along."""
        if self.lineage.has_news:
            await self.write(lambda tx: None)

    @contextlib.contextmanager
    def watch(self, *topics: str) -> Iterator[Callable[[], Awaitable[None]]]:
        """Yield a function that waits until a commit may have added one of these to `Transaction.topics`."""
        touched = asyncio.Event()

        async def wait() -> None:
            # Another replica's commit wakes no one here, so a shared database is also polled.
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS if self._database.shared else None):
                    await touched.wait()
            touched.clear()

        self._watchers[touched] = frozenset(topics)
        try:
            yield wait
        finally:
            del self._watchers[touched]

    async def close(self) -> None:
        for batcher in (self._writer, self._reader, self._scanner):
            await batcher.finish()
        await self._database.engine.dispose()

    def _wake(self, topics: set[str]) -> None:
        for touched, wanted in self._watchers.items():
            if not wanted.isdisjoint(topics):
                touched.set()


def checked_id(request: ChangeRequest) -> str:
    if len(request.request_id) > LONGEST_REQUEST_ID or not request.request_id.isprintable():
        raise Refusal(Fault.BAD_FORMAT, "request_id", f"expected up to {LONGEST_REQUEST_ID} printable characters")
    return request.request_id


def digest_of(request: ChangeRequest) -> bytes:
    return hashlib.blake2b(request.SerializeToString(deterministic=True), digest_size=16).digest()


def require_day(tx: Transaction, business_day: str) -> None:
    """Refuse a request made for another business day. An empty one means any."""
    if business_day and business_day != tx.today.isoformat():
        raise Refusal(Fault.WRONG_DAY, field="business_day", business_day=tx.today)
