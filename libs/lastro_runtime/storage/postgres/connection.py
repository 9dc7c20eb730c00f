"""Connections that never wait for good.

A statement may rightly take minutes, so silence alone proves nothing. After a few seconds of it, the server is asked on
another connection whether it is working on ours. If it is not, or does not say, ours is cut.
"""

import asyncio
import contextlib
import os
import re
import socket
from collections.abc import Generator
from typing import Any, Self, TypeVar

import psycopg
from psycopg.conninfo import conninfo_to_dict

from lastro_market.failures import StartupError
from lastro_runtime.rpc.deadlines import Deadlines

T = TypeVar("T")

SILENCE_SECONDS = 3.0
_CONNECT_SECONDS = 3
# The server does not hear of the end of a connection that went silent, and would keep its session until it had no
# room for new ones. A live service polls on each of its connections in turn, far more often than this.
IDLE_SECONDS = 15
_END_WHEN_IDLE = """
SELECT set_config(name, %s, false) FROM pg_settings
WHERE name IN ('idle_session_timeout', 'idle_in_transaction_session_timeout') AND pg_backend_pid() = %s
"""  # through a pooler the process is another, and the session is the pooler's to look after
_IS_WORKING = """
SELECT 1 FROM pg_stat_activity WHERE pid = %s AND state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'
"""


class _Cursor(psycopg.AsyncCursor[Any]):
    async def execute(self, *arguments: Any, **options: Any) -> Self:
        """Of several statements, the last gives the result."""
        await super().execute(*arguments, **options)
        while self.nextset():
            pass
        return self


class Connection(psycopg.AsyncConnection[Any]):
    watch: "Connector | None" = None
    backend: int | None = None  # the server's process, which behind a pooler may change with each transaction
    progress = 0
    went_silent = False

    async def wait(self, gen: Generator[Any, Any, T], *arguments: Any, **options: Any) -> T:
        """psycopg's one place of waiting for the server."""
        if not self.watch:
            return await super().wait(gen, *arguments, **options)
        self.watch.silences.add(self, SILENCE_SECONDS)
        try:
            return await super().wait(self._noting_progress(gen), *arguments, **options)
        except psycopg.OperationalError:
            if self.went_silent:
                raise psycopg.OperationalError("the connection went silent") from None
            raise
        finally:
            self.progress += 1
            self.watch.silences.remove(self)

    def cut(self) -> None:
        """Ends a wait as a lost connection would. Cancelling it would wait for the server again."""
        self.went_silent = True
        with contextlib.suppress(OSError, psycopg.Error), socket.socket(fileno=os.dup(self.fileno())) as twin:
            twin.shutdown(socket.SHUT_RDWR)

    def _noting_progress(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        try:
            wanted = next(steps)
            while True:
                if (ready := (yield wanted)) and self.watch:
                    self.progress += 1
                    self.watch.silences.add(self, SILENCE_SECONDS)
                wanted = steps.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result


class Connector:
    """libpq reads the URL, as it does for psql."""

    def __init__(self, url: str) -> None:
        try:
            given = conninfo_to_dict(url)
        except psycopg.Error as error:  # its words may quote the URL, password and all
            words = re.sub(r'(?<!parameter): ".*', "", str(error).splitlines()[0]).replace(url, "...")
            raise StartupError(f"--database-url cannot be read: {words}") from None
        self._url = url
        # A pooler may hand each transaction to another server process, so nothing is prepared for a session.
        self._options: dict[str, Any] = {"autocommit": True, "prepare_threshold": None, "client_encoding": "UTF8"}
        if "connect_timeout" not in given and "PGCONNECT_TIMEOUT" not in os.environ:
            self._options["connect_timeout"] = _CONNECT_SECONDS
        self.silences = Deadlines(self._look_into)
        self._inquiries: set[asyncio.Task[None]] = set()

    async def connect(self, context: Any = None) -> Connection:
        connection = await Connection.connect(self._url, context=context, cursor_factory=_Cursor, **self._options)
        connection.watch, connection.backend = self, connection.info.backend_pid
        return connection

    async def connect_for_the_pool(self, *_: object, context: Any = None) -> Connection:
        connection = await self.connect(context=context)
        try:
            await connection.execute(_END_WHEN_IDLE, [f"{IDLE_SECONDS}s", connection.backend])
        except BaseException:
            await connection.close()
            raise
        return connection

    def _look_into(self, silent: Connection) -> None:
        self._inquiries.add(inquiry := asyncio.create_task(self._cut_unless_working(silent)))
        inquiry.add_done_callback(self._inquiries.discard)

    async def _cut_unless_working(self, silent: Connection) -> None:
        progress = silent.progress
        working = silent.backend is not None and await self._is_working(silent.backend)
        await asyncio.sleep(0.2)  # an answer may be on its way, or have come while this process was busy
        if silent.progress != progress:
            return
        if working:
            self.silences.add(silent, SILENCE_SECONDS)
        else:
            silent.cut()

    async def _is_working(self, backend: int) -> bool:
        try:
            async with await self.connect() as other:
                other.backend = None  # no one asks after this one
                return bool(await (await other.execute(_IS_WORKING, [backend])).fetchone())
        except psycopg.Error:
            return False
