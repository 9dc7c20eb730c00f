"""The two ways to run a transaction without holding up the event loop."""

import asyncio
import sqlite3
import time
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import aiosqlite
from sqlalchemy import Connection, StaticPool, create_engine
from sqlalchemy.ext.asyncio import AsyncEngine

T = TypeVar("T")

# Errors leave out a statement's parameters, which may be names or bank-channel values.
ENGINE_OPTIONS: dict[str, Any] = {
    "hide_parameters": True,
    "pool_size": 6,
    "max_overflow": 0,
    "pool_reset_on_return": None,
}
LOCK_SECONDS = 5
_LOCK_RETRY_SECONDS = 0.005
_QUICK_COMMIT_SECONDS = 0.002
_WRITERS_CACHE_KIB = 4_000  # a reader's is emptied by each commit, so it keeps the default


class Session(Protocol):
    """Runs one transaction at a time."""

    async def transact(self, work: Callable[[Connection], T], *, idle: bool = False) -> T:
        """Run work, and commit if the session is for writing. If anything raises, nothing has changed.

        `idle` says that no other command is likely to come meanwhile.
        """

    async def close(self) -> None: ...


class Pooled:
    """Awaits each statement, for queries that may take long."""

    def __init__(self, engine: AsyncEngine, begin: Callable[[Connection], None], *, writing: bool) -> None:
        self._engine, self._begin, self._writing = engine, begin, writing

    async def transact(self, work: Callable[[Connection], T], *, idle: bool = False) -> T:
        def run(connection: Connection) -> T:
            self._begin(connection)
            result = work(connection)
            if self._writing:
                connection.commit()
            return result

        async with self._engine.connect() as connection:
            return await connection.run_sync(run)

    async def close(self) -> None:
        """The pool is the engine's."""


class Inline:
    """Runs SQLite's statements on the event loop, and awaits only the commit, on aiosqlite's thread.

    A statement that uses an index takes less time than the hop to that thread would. The commit waits for the disk.
    Where that wait is short too and the service is idle, the commit also stays on the loop.
    """

    def __init__(self, connect: Callable[[], sqlite3.Connection], *, writing: bool) -> None:
        self._connect, self._writing = connect, writing
        self._open: tuple[sqlite3.Connection, Connection] | None = None
        self._thread: aiosqlite.Connection | None = None
        self._disk_is_quick = False

    async def transact(self, work: Callable[[Connection], T], *, idle: bool = False) -> T:
        driver, connection = self._open or await self._first_connect()
        if self._writing:
            await _take_the_lock(driver)
        else:
            driver.execute("BEGIN")
        try:
            changes = driver.total_changes
            result = work(connection)
            if self._thread and driver.total_changes != changes:
                began = time.perf_counter()
                if idle and self._disk_is_quick:
                    driver.commit()
                else:
                    await self._thread.commit()
                self._disk_is_quick = time.perf_counter() - began < _QUICK_COMMIT_SECONDS
            elif self._writing:
                driver.commit()
            return result
        finally:
            if connection.in_transaction():  # SQLAlchemy's own account of it, which may hold savepoints
                connection.rollback()
            driver.rollback()

    async def close(self) -> None:
        opened, thread, self._open, self._thread = self._open, self._thread, None, None
        if opened:
            opened[1].close()
            opened[1].engine.dispose()
        if thread:
            await thread.close()

    async def _first_connect(self) -> tuple[sqlite3.Connection, Connection]:
        driver = self._connect()
        engine = create_engine("sqlite://", creator=lambda: driver, poolclass=StaticPool, hide_parameters=True)
        if self._writing:
            driver.execute("PRAGMA busy_timeout=0")
            driver.execute(f"PRAGMA cache_size=-{_WRITERS_CACHE_KIB}")
            self._thread = await aiosqlite.Connection(lambda: driver, iter_chunk_size=1)
        self._open = driver, engine.connect()
        return self._open


async def _take_the_lock(driver: sqlite3.Connection) -> None:
    """SQLite's own wait for another writer would stop the event loop."""
    deadline = time.monotonic() + LOCK_SECONDS
    while True:
        try:
            driver.execute("BEGIN IMMEDIATE")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
        await asyncio.sleep(_LOCK_RETRY_SECONDS)
