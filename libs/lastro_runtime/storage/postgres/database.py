"""Transactions in a service's schema. Each sets all that it depends on, whatever the server's defaults or a pooler.

Writers take turns by an advisory lock. One that waits for it ends the session of a holder that has stopped talking to
the server. A holder that is only busy computing looks the same, so it starts again as `lengthy`, which is left alone.
"""

import logging
import time
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

from psycopg.errors import LockNotAvailable
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import create_async_engine
from sqlalchemy.schema import CreateSchema

from lastro_market.failures import StartupError
from lastro_runtime.storage.postgres.connection import IDLE_SECONDS, SILENCE_SECONDS, Connector
from lastro_runtime.storage.sessions import ENGINE_OPTIONS, Session

log = logging.getLogger(__name__)
T = TypeVar("T")

_LONGEST_SECONDS = 600  # of a statement, and of a lengthy writer's pause or wait
_LOCK_SECONDS = 8  # below a call's deadline
_TRY_MS = int(SILENCE_SECONDS * 1000 / 3)  # each wait for the lock, between which its holder is looked at
_HUNG_SECONDS = 4
_BUSY_SECONDS = 1.0  # of this process's CPU in a transaction, which one that was stopped does not have
_LENGTHY = 1  # the first half of a second lock's key, by which a holder says that it is

_END_A_HUNG_HOLDER = text("""
WITH held AS MATERIALIZED (
  SELECT pid, bool_or(classid = 0) AS writes, bool_or(classid = :lengthy) AS lengthy FROM pg_locks
  WHERE locktype = 'advisory' AND granted AND objid::bigint = :key AND objsubid = 1 GROUP BY pid
)
SELECT pg_terminate_backend(pid) FROM held JOIN pg_stat_activity USING (pid)
WHERE writes AND datname = current_database() AND usename = session_user AND wait_event_type = 'Client'
  AND state_change < clock_timestamp() - make_interval(secs => CASE WHEN lengthy THEN :longest ELSE :hung END)
""")


class Postgres:
    shared = True

    def __init__(self, url: str, service: str) -> None:
        self._schema = f"lastro_{service}"
        self._key = zlib.crc32(self._schema.encode())
        self.engine = create_async_engine(
            "postgresql+psycopg://",
            connect_args={"async_creator_fn": Connector(url).connect_for_the_pool},
            isolation_level="AUTOCOMMIT",  # `begin` says BEGIN itself, in one round trip with the rest
            use_native_hstore=False,
            **ENGINE_OPTIONS,
        )
        self._settings = (
            f"SET LOCAL search_path = {self._schema}; SET LOCAL statement_timeout = '{_LONGEST_SECONDS}s';"
            "SET LOCAL standard_conforming_strings = on"  # or psycopg escapes the bytes in an array twice
        )

    def begin(self, connection: Connection, *, writing: bool, lengthy: bool = False) -> None:
        pause = _LONGEST_SECONDS if lengthy else 2 * IDLE_SECONDS
        settings = f"{self._settings}; SET LOCAL idle_in_transaction_session_timeout = '{pause}s'"
        if not writing:
            self._open(connection, f"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; {settings}")
            return None
        # At a stricter level the snapshot would be taken before the wait for the lock, and miss its last holder's work.
        script = (
            f"BEGIN ISOLATION LEVEL READ COMMITTED, READ WRITE; {settings}; SET LOCAL lock_timeout = {_TRY_MS};"
            f"SELECT pg_advisory_xact_lock({self._key}); SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'"
        )
        if lengthy:
            script += f"; SELECT pg_advisory_xact_lock({_LENGTHY << 32 | self._key})"
        deadline = time.monotonic() + (_LONGEST_SECONDS if lengthy else _LOCK_SECONDS)
        while True:
            try:
                return self._open(connection, script)
            except DBAPIError as error:
                if not isinstance(error.orig, LockNotAvailable) or time.monotonic() > deadline:
                    raise
            connection.exec_driver_sql("ROLLBACK")
            self._end_a_hung_holder(connection)

    def session(self, *, writing: bool, lengthy: bool = False) -> Session:
        return _Transactions(self, writing)

    def prepare(self, connection: Connection) -> None:
        if (encoding := connection.scalar(text("SHOW server_encoding"))) != "UTF8":
            raise StartupError(f"the database's encoding is {encoding}; Lastro needs one created with ENCODING 'UTF8'")
        # IF NOT EXISTS would need the right to create schemas even where this one is there.
        if not connection.scalar(text("SELECT 1 FROM pg_namespace WHERE nspname = :name"), {"name": self._schema}):
            connection.execute(CreateSchema(self._schema))
        connection.dialect.default_schema_name = self._schema

    @staticmethod
    def _open(connection: Connection, script: str) -> None:
        driver: Any = connection.connection.driver_connection
        driver.backend = connection.exec_driver_sql(f"{script}; SELECT pg_backend_pid()").scalar()

    def _end_a_hung_holder(self, connection: Connection) -> None:
        values = {"key": self._key, "lengthy": _LENGTHY, "longest": _LONGEST_SECONDS, "hung": _HUNG_SECONDS}
        if connection.scalar(_END_A_HUNG_HOLDER, values):
            log.warning("ended the database session of a writer that had stopped while it held the lock")


class _Transactions:
    """Starts a transaction again, once, if its connection is lost before its commit."""

    def __init__(self, database: Postgres, writing: bool) -> None:
        self._database, self._writing = database, writing
        self._began_at: float | None = None  # by the CPU's clock
        self._committing = False

    async def transact(self, work: Callable[[Connection], T], *, idle: bool = False) -> T:
        try:
            return await self._attempt(work, lengthy=False)
        except Exception as error:
            lost = error if isinstance(error, DBAPIError) else error.__cause__
            busy = self._began_at is not None and time.thread_time() - self._began_at > _BUSY_SECONDS
            if not (isinstance(lost, DBAPIError) and lost.connection_invalidated) or self._committing:
                raise
        return await self._attempt(work, lengthy=busy)

    async def close(self) -> None:
        """The pool is the engine's."""

    async def _attempt(self, work: Callable[[Connection], T], *, lengthy: bool) -> T:
        def run(connection: Connection) -> T:
            self._database.begin(connection, writing=self._writing, lengthy=lengthy)
            self._began_at = time.thread_time()
            result = work(connection)
            self._committing = True
            connection.commit()
            return result

        self._began_at, self._committing = None, False
        async with self._database.engine.connect() as connection:
            return await connection.run_sync(run)
