"""A connection to a broker: Proton's protocol engine, fed by the event loop."""

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator, Callable
from typing import Any, NoReturn, cast

import proton

from lastro_runtime.amqp.broker import Broker, BrokerError

PATIENCE = 10.0  # seconds for the broker to open a connection or a link
_IDLE_SECONDS = 20.0  # of silence, after which the broker counts as gone
_TICK = 1.0
_FRAME = 2**15


class Connection(asyncio.Protocol):
    _socket: asyncio.Transport

    def __init__(self, broker: Broker) -> None:
        self.endpoint, self._events, self._engine = proton.Connection(), proton.Collector(), proton.Transport()
        self.endpoint.collect(self._events)
        self.endpoint.container, self.endpoint.hostname = f"lastro-{secrets.token_hex(8)}", broker.host
        if broker.user:
            self.endpoint.user, self.endpoint.password = broker.user, broker.password
        sasl = self._engine.sasl()
        sasl.allowed_mechs("PLAIN" if broker.user else "ANONYMOUS")
        sasl.allow_insecure_mechs = True  # any TLS is the event loop's, which the engine cannot see
        self._engine.idle_timeout, self._engine.max_frame_size = _IDLE_SECONDS, _FRAME
        self._engine.bind(self.endpoint)
        self._waiters: dict[Any, set[asyncio.Event]] = {}  # by session, or under None for the connection itself
        self._failure = ""
        self._will_flush = False

    @property
    def is_lost(self) -> bool:
        return bool(self._failure)

    async def until(self, ready: Callable[[], object], session: Any = None) -> None:
        """Wait for something that the broker's frames, on a session if one is given, will make true."""
        stirred = asyncio.Event()
        self._waiters.setdefault(session, set()).add(stirred)
        try:
            while not ready():
                if self._failure:
                    raise BrokerError(self._failure)
                await stirred.wait()
                stirred.clear()
        finally:
            self._waiters[session].remove(stirred)
            if not self._waiters[session]:
                del self._waiters[session]

    async def keep_alive(self) -> NoReturn:
        """Exchange heartbeats until the connection is lost, which raises BrokerError."""
        while True:
            self._engine.tick(time.monotonic())
            self._flush()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.until(lambda: False), _TICK)

    def flush_soon(self) -> None:
        if not self._will_flush:
            self._will_flush = True
            asyncio.get_running_loop().call_soon(self._flush)

    def close(self) -> None:
        self.endpoint.close()
        self._flush()
        self._fail("the connection was closed")

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        self.endpoint.open()
        self._flush()

    def data_received(self, data: bytes) -> None:
        rest: Any = memoryview(data)
        with contextlib.suppress(proton.TransportException):  # the engine's condition has the cause
            while rest and (room := self._engine.capacity()) > 0:
                self._engine.push(rest[:room])
                rest = rest[room:]
        self._flush()

    def connection_lost(self, exc: Exception | None) -> None:
        self._fail(f"the connection was lost{f': {exc}' if exc else ''}")

    def _flush(self) -> None:
        self._will_flush = False
        with contextlib.suppress(proton.TransportException):
            while not self._socket.is_closing() and (size := self._engine.pending()) > 0:
                self._socket.write(bytes(self._engine.peek(size) or b""))
                self._engine.pop(size)
        stirred: set[Any] = {None}
        while event := self._events.peek():
            stirred.add(event.session)
            self._events.pop()
        for session in stirred:
            for waiter in self._waiters.get(session, ()):
                waiter.set()
        if condition := self._engine.condition:
            self._fail(words_of(condition))
        elif self.endpoint.state & proton.Endpoint.REMOTE_CLOSED:
            self._fail(words_of(self.endpoint.remote_condition))

    def _fail(self, cause: str) -> None:
        self._failure = self._failure or cause
        self._socket.close()
        for waiters in self._waiters.values():
            for waiter in waiters:
                waiter.set()


@contextlib.asynccontextmanager
async def connect(broker: Broker) -> AsyncIterator[Connection]:
    loop, connection = asyncio.get_running_loop(), Connection(broker)
    with contextlib.ExitStack() as stack:
        try:
            async with asyncio.timeout(PATIENCE):
                await loop.create_connection(lambda: connection, broker.host, broker.port, ssl=broker.tls)
                stack.callback(connection.close)
                await connection.until(lambda: connection.endpoint.state & proton.Endpoint.REMOTE_ACTIVE)
        except TimeoutError:
            raise BrokerError(f"it did not answer within {PATIENCE:.0f} s") from None
        except (OSError, UnicodeError) as error:
            raise BrokerError(getattr(error, "strerror", None) or str(error) or "the connection was reset") from None
        yield connection


def words_of(condition: Any) -> str:
    return f"{condition.description or condition.name}"[:300] if condition else "the broker closed it"
