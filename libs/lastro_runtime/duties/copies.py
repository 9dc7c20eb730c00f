"""A service's part in snapshots. The gateway's `control.snapshots` says how the parts fit together."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable, Container
from datetime import date
from functools import partial

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncConnection

from lastro.api.runtime.v1 import copies_pb2 as pb
from lastro.api.runtime.v1 import copies_pb2_grpc
from lastro_market.errors.general import Fault
from lastro_market.errors.snapshots import SnapshotReason
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.gate import Gate
from lastro_runtime.storage import Store, Transaction, copies, generations
from lastro_runtime.storage.database import Database
from lastro_runtime.storage.generations import Generation

_LONGEST_HOLD = 10.0  # seconds that writers wait for every other service to stop its own
_REBUILDING_SECONDS = 60.0


class Copies(copies_pb2_grpc.CopyServiceServicer):
    """It has connections of its own, since its statements may take long and it outlasts a generation."""

    def __init__(
        self,
        name: str,
        database: Database,
        store: Store,
        gate: Gate,
        set_up: Callable[[Transaction], object],
        *,
        allowed: bool,
    ) -> None:
        self._name, self._database, self._store, self._gate = name, database, store, gate
        self._set_up, self._allowed = set_up, allowed
        self._releases: dict[int, asyncio.Event] = {}

    async def ListCopies(self, request: pb.ListCopiesRequest, context: Context) -> pb.ListCopiesResponse:
        return await self.state()

    async def SaveCopy(self, request: pb.SaveCopyRequest, context: Context) -> AsyncIterator[pb.SaveCopyResponse]:
        if request.number < 1:
            raise Refusal(Fault.BAD_CONTENT, "number", "it is from 1")
        async with self.holding(self._gate.generation or 0) as connection:
            self._releases[request.number] = release = asyncio.Event()
            try:
                yield pb.SaveCopyResponse()
                await asyncio.wait_for(release.wait(), _LONGEST_HOLD)
            finally:
                self._releases.pop(request.number, None)
            await connection.run_sync(copies.save, request.number)
        yield pb.SaveCopyResponse()

    async def ReleaseWriters(self, request: pb.ReleaseWritersRequest, context: Context) -> pb.ReleaseWritersResponse:
        if release := self._releases.get(request.number):
            release.set()
        return pb.ReleaseWritersResponse()

    async def RestoreCopy(self, request: pb.RestoreCopyRequest, context: Context) -> pb.RestoreCopyResponse:
        await self.begin(Generation(request.generation, request.number))
        await self.served(request.generation)
        return pb.RestoreCopyResponse()

    async def DropCopies(self, request: pb.DropCopiesRequest, context: Context) -> pb.DropCopiesResponse:
        await self.drop(request.up_to, request.keep)
        return pb.DropCopiesResponse()

    async def state(self) -> pb.ListCopiesResponse:
        async with self._transaction(writing=False) as connection:
            generation, numbers = await connection.run_sync(lambda it: (_generation(it), copies.usable(it)))
        return pb.ListCopiesResponse(generation=generation.number, numbers=numbers, allowed=self._allowed)

    async def generation(self) -> Generation:
        return await self._store.read(generations.current)

    @contextlib.asynccontextmanager
    async def holding(self, generation: int) -> AsyncIterator[AsyncConnection]:
        """Keep every replica's writers waiting until the block ends."""
        async with self._transaction(writing=True) as connection:
            await connection.run_sync(lambda it: generations.require(Transaction(it), generation))
            yield connection

    async def begin(self, generation: Generation) -> Generation:
        """Replace the data in one transaction, unless this generation or a later one has begun. Returns which has."""
        # Even if its caller is gone: cut short after the commit, it would leave the service unaware of its new data.
        return await asyncio.shield(self._begin(generation))

    async def _begin(self, generation: Generation) -> Generation:
        async with self._transaction(writing=True) as connection:
            begun = await connection.run_sync(self._replace, generation)
        await self._store.write(lambda tx: tx.topics.add(generations.TOPIC))
        return begun

    async def today(self) -> date:
        return await self._store.read(lambda tx: tx.today)

    async def served(self, generation: int) -> None:
        await self._gate.reached(generation, _REBUILDING_SECONDS)

    async def drop(self, up_to: int, keep: Container[int]) -> None:
        async with self._transaction(writing=True) as connection:
            await connection.run_sync(copies.drop, up_to, keep)

    def _replace(self, connection: Connection, generation: Generation) -> Generation:
        if (begun := _generation(connection)).number >= generation.number:
            return begun
        if not self._allowed:
            raise Refusal(SnapshotReason.RESET_NOT_ALLOWED, hint=f"{self._name} runs without it")
        if generation.copy and generation.copy not in copies.usable(connection):
            raise unusable_at(self._name)
        copies.restore(connection, generation.copy)
        tx = Transaction(connection)
        if not generation.copy:
            tx.attempt(self._set_up)
        tx.attempt(partial(generations.begin, generation=generation))
        tx.flush()
        return generation

    @contextlib.asynccontextmanager
    async def _transaction(self, *, writing: bool) -> AsyncIterator[AsyncConnection]:
        try:
            async with self._database.engine.connect() as connection:
                await connection.run_sync(partial(self._database.begin, writing=writing, lengthy=True))
                yield connection
                await connection.commit()
        except (SQLAlchemyError, ConnectionError) as error:
            raise Unavailable(f"the database of {self._name} is unavailable: {getattr(error, 'orig', error)}") from None


def unusable_at(service: str) -> Refusal:
    hint = f"the database of {service} was made anew or upgraded after it was saved"
    return Refusal(SnapshotReason.SNAPSHOT_UNUSABLE, hint=hint)


def _generation(connection: Connection) -> Generation:
    return generations.current(Transaction(connection))
