"""Connections to a service's own database: a SQLite file, or a schema in PostgreSQL."""

import re
import sqlite3
import zlib
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from sqlalchemy import URL, Connection, event, func, select
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine
from sqlalchemy.schema import CreateSchema

from lastro_market.failures import StartupError
from lastro_runtime.storage.sessions import LOCK_SECONDS, Inline, Pooled, Session

# Errors leave out a statement's parameters, which may be names or bank-channel values.
_ENGINE_OPTIONS: dict[str, Any] = {
    "hide_parameters": True,
    "pool_size": 6,
    "max_overflow": 0,
    "pool_reset_on_return": None,
}
_PRAGMAS = (
    "journal_mode=WAL",
    "synchronous=FULL",
    "wal_autocheckpoint=4000",  # in pages: with a longer log, the busiest are copied to the database less often
)


class Database(Protocol):
    engine: AsyncEngine
    shared: bool  # whether other processes may write to it

    def begin(self, connection: Connection, *, writing: bool) -> None:
        """Start a transaction. A writing one excludes other writers, so log order is commit order."""

    def session(self, *, writing: bool, lengthy: bool = False) -> Session:
        """A way to run transactions. `lengthy` is for queries that no index may bound."""

    def prepare(self, connection: Connection) -> None:
        """Create what migrations take for granted."""


class Sqlite:
    shared = False

    def __init__(self, path: Path) -> None:
        # The driver's own BEGINs come too late for reads and DDL, so they are turned off.
        self._path, self._arguments = path, dict[str, Any](isolation_level=None, timeout=LOCK_SECONDS)
        url = URL.create("sqlite+aiosqlite", database=str(path))
        self.engine = create_async_engine(url, connect_args=self._arguments, **_ENGINE_OPTIONS)
        event.listen(self.engine.sync_engine, "connect", self._configure)

    def connect(self) -> sqlite3.Connection:
        connection: sqlite3.Connection = sqlite3.connect(self._path, check_same_thread=False, **self._arguments)
        self._configure(connection)
        return connection

    @staticmethod
    def _configure(connection: Any, _record: object = None) -> None:
        cursor = connection.cursor()
        for pragma in _PRAGMAS:
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()

    def begin(self, connection: Connection, *, writing: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    def session(self, *, writing: bool, lengthy: bool = False) -> Session:
        if lengthy:
            return Pooled(self.engine, partial(self.begin, writing=writing), writing=writing)
        return Inline(self.connect, writing=writing)

    def prepare(self, connection: Connection) -> None:
        """The file is all there is."""


class Postgres:
    shared = True

    def __init__(self, url: str, service: str) -> None:
        if not find_spec("asyncpg"):
            raise StartupError("--database-url needs the postgres extra: pip install '.[postgres]'")
        self._schema = f"lastro_{service}"
        self._lock = select(func.pg_advisory_xact_lock(zlib.crc32(self._schema.encode())))
        # asyncpg reads the URL as psql does, but would take this parameter of the client's for one of the server's.
        url = re.sub(r"(?<=[?&])connect_timeout=\d+&?", "", url).rstrip("?&")
        arguments = {"dsn": url, "timeout": 5, "server_settings": {"search_path": self._schema}}
        self.engine = create_async_engine("postgresql+asyncpg://", connect_args=arguments, **_ENGINE_OPTIONS)

    def begin(self, connection: Connection, *, writing: bool) -> None:
        if writing:
            connection.execute(self._lock)
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")

    def session(self, *, writing: bool, lengthy: bool = False) -> Session:
        return Pooled(self.engine, partial(self.begin, writing=writing), writing=writing)

    def prepare(self, connection: Connection) -> None:
        connection.execute(CreateSchema(self._schema, if_not_exists=True))


def open_database(service: str, folder: Path, url: str | None) -> Database:
    return Postgres(url, service) if url else Sqlite(folder / f"{service}.sqlite")
