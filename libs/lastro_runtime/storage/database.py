"""Connections to a service's own database: a SQLite file, or a schema in PostgreSQL."""

import re
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from sqlalchemy import URL, Connection, event, func, select
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine
from sqlalchemy.schema import CreateSchema

from lastro_runtime.failures import StartupError
from lastro_runtime.storage.prepared import run_on_sqlite

# Errors leave out a statement's parameters, which may be names or bank-channel values.
_ENGINE_OPTIONS: dict[str, Any] = {
    "hide_parameters": True,
    "pool_size": 6,
    "max_overflow": 0,
    "pool_reset_on_return": None,
}


class Database(Protocol):
    engine: AsyncEngine
    shared: bool  # whether other processes may write to it

    def begin(self, connection: Connection, *, writing: bool) -> None:
        """Start a transaction. A writing one excludes other writers, so log order is commit order."""

    def prepare(self, connection: Connection) -> None:
        """Create what migrations take for granted."""


class Sqlite:
    shared = False

    def __init__(self, path: Path) -> None:
        url = URL.create("sqlite+aiosqlite", database=str(path))
        # The driver's own BEGINs come too late for reads and DDL, so `begin` sends them instead.
        self.engine = create_async_engine(url, connect_args={"isolation_level": None, "timeout": 5}, **_ENGINE_OPTIONS)
        event.listen(self.engine.sync_engine, "connect", self._configure)

    @staticmethod
    def _configure(connection: Any, _record: object) -> None:
        cursor = connection.cursor()
        cursor.execute("PRAGMA journal_mode=WAL")
        cursor.execute("PRAGMA synchronous=FULL")
        cursor.close()

    def begin(self, connection: Connection, *, writing: bool) -> None:
        connection.begin()
        run_on_sqlite(connection, "BEGIN IMMEDIATE" if writing else "BEGIN")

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

    def prepare(self, connection: Connection) -> None:
        connection.execute(CreateSchema(self._schema, if_not_exists=True))


def open_database(service: str, folder: Path, url: str | None) -> Database:
    return Postgres(url, service) if url else Sqlite(folder / f"{service}.sqlite")
