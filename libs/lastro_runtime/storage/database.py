"""Connections to a service's own database: a SQLite file, or a schema in PostgreSQL."""

import sqlite3
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from sqlalchemy import URL, Connection, event
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from lastro_market.failures import StartupError
from lastro_runtime.storage.sessions import ENGINE_OPTIONS, LOCK_SECONDS, Inline, Pooled, Session

OLDEST_SQLITE = (3, 32)  # before it, a statement takes only 999 values
_PRAGMAS = (
    "journal_mode=WAL",
    "synchronous=FULL",
    "wal_autocheckpoint=4000",  # in pages: with a longer log, the busiest are copied to the database less often
)


class Database(Protocol):
    engine: AsyncEngine
    shared: bool  # whether other processes may write to it

    def begin(self, connection: Connection, *, writing: bool, lengthy: bool = False) -> None:
        """Start a transaction. A writing one excludes other writers, so log order is commit order.

        A `lengthy` writer may pause for minutes without being taken for hung, and waits as long for its turn.
        """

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
        self.engine = create_async_engine(url, connect_args=self._arguments, **ENGINE_OPTIONS)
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

    def begin(self, connection: Connection, *, writing: bool, lengthy: bool = False) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    def session(self, *, writing: bool, lengthy: bool = False) -> Session:
        if lengthy:
            return Pooled(self.engine, partial(self.begin, writing=writing), writing=writing)
        return Inline(self.connect, writing=writing)

    def prepare(self, connection: Connection) -> None:
        """The file is all there is."""


def open_database(service: str, folder: Path, url: str | None) -> Database:
    if not url:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            found, oldest = (".".join(map(str, one)) for one in (sqlite3.sqlite_version_info, OLDEST_SQLITE))
            raise StartupError(f"Python has SQLite {found}, and Lastro needs {oldest} or later, or --database-url")
        return Sqlite(folder / f"{service}.sqlite")
    if not find_spec("psycopg"):
        raise StartupError("--database-url needs the postgres extra: pip install '.[postgres]'")
    from lastro_runtime.storage.postgres import Postgres

    return Postgres(url, service)
