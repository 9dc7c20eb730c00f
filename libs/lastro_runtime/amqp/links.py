"""The two ends of a queue. Each link has a session of its own, since a broker may end the session of one it refuses."""

import asyncio
import contextlib
import itertools
import secrets
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import Any, TypeVar

import proton

from lastro_runtime.amqp import letters
from lastro_runtime.amqp.broker import BrokerError
from lastro_runtime.amqp.connection import PATIENCE, Connection, words_of
from lastro_runtime.amqp.letters import Letter

L = TypeVar("L", bound="_Link")

_BUFFERED_BYTES = 2**24  # that the broker may send beyond what was taken
_BYTES_A_TAKE = 2**20
_ROOM_FOR_PROPERTIES = 2**16


class _Link:
    def __init__(self, connection: Connection, address: str, *, sends: bool, durable: bool) -> None:
        self._connection, self._session = connection, connection.endpoint.session()
        self._session.incoming_capacity = _BUFFERED_BYTES
        self._session.open()
        self._link = (self._session.sender if sends else self._session.receiver)(secrets.token_hex(8))
        self._link.snd_settle_mode = proton.Link.SND_UNSETTLED
        queue = self._link.target if sends else self._link.source
        queue.address = address
        queue.durability = proton.Terminus.DELIVERIES if durable else proton.Terminus.NONDURABLE
        queue.capabilities.put_object(proton.symbol("queue"))  # or IBM MQ takes the address for a topic
        self._link.open()
        connection.flush_soon()

    async def until(self, ready: Callable[[], object]) -> None:
        def is_ready() -> object:
            for end in (self._link, self._session):
                if end.state & proton.Endpoint.REMOTE_CLOSED:
                    raise BrokerError(words_of(end.remote_condition))
            return ready()

        await self._connection.until(is_ready, self._session)

    async def attached(self) -> None:
        """A broker that refuses a link attaches it to nothing, and then says why."""
        queue = self._link.remote_target if self._link.is_sender else self._link.remote_source
        try:
            await asyncio.wait_for(self.until(lambda: queue.type != proton.Terminus.UNSPECIFIED), PATIENCE)
        except TimeoutError:
            raise BrokerError(f"the broker did not attach it within {PATIENCE:.0f} s") from None

    def close(self) -> None:
        """The broker delivers again what was not accepted."""
        self._link.close()
        self._session.close()
        self._connection.flush_soon()
        asyncio.get_running_loop().call_later(PATIENCE, self._session.free)


class Receiver(_Link):
    """A body may have `largest` bytes. One that has more is cut, somewhere beyond that."""

    def __init__(self, connection: Connection, address: str, durable: bool, credit: int, largest: int) -> None:
        super().__init__(connection, address, sends=False, durable=durable)
        self._credit, self._most = credit, largest + _ROOM_FOR_PROPERTIES
        self._taken: deque[Any] = deque()
        self._so_far, self._size = bytearray(), 0

    async def attached(self) -> None:
        await super().attached()
        self._grant(self._credit)

    async def take(self, most: int) -> list[Letter]:
        """Wait for the next letters. No more than `credit` are ever taken and not accepted."""
        found: list[Letter] = []
        await self.until(lambda: self._read_into(found, most))
        return found

    def accept(self, count: int) -> None:
        """The broker may forget the oldest so many."""
        for _ in range(count):
            delivery = self._taken.popleft()
            delivery.update(proton.Delivery.ACCEPTED)
            delivery.settle()
        self._grant(count)

    def _grant(self, count: int) -> None:
        self._link.flow(count)
        self._connection.flush_soon()

    def _read_into(self, found: list[Letter], most: int) -> bool:
        room = _BYTES_A_TAKE
        while room > 0 and len(found) < most and (delivery := self._link.current):
            if size := delivery.pending:
                self._so_far += (self._link.recv(size) or b"")[: self._most - len(self._so_far)]
                self._size += size
                self._connection.flush_soon()  # the session's window has room again
            if delivery.partial:
                break
            self._link.advance()
            if delivery.aborted:
                delivery.settle()
                self._grant(1)
            else:
                found.append(letters.decode(bytes(self._so_far), is_whole=self._size <= self._most))
                self._taken.append(delivery)
                room -= self._size
            self._so_far, self._size = bytearray(), 0
        return bool(found)


class Sender(_Link):
    def __init__(self, connection: Connection, address: str, durable: bool) -> None:
        super().__init__(connection, address, sends=True, durable=durable)
        self._tags = itertools.count()

    def send(self, letter: Letter) -> "Delivery":
        delivery = self._link.delivery(str(next(self._tags)))
        self._link.stream(letters.encode(letter))
        self._link.advance()
        self._connection.flush_soon()
        return Delivery(self, delivery)


class Delivery:
    def __init__(self, sender: Sender, delivery: Any) -> None:
        self._sender, self._delivery = sender, delivery

    async def is_accepted(self) -> bool:
        """Waits until the broker has the letter, or has refused it."""
        delivery = self._delivery
        if not delivery.settled:
            await self._sender.until(lambda: delivery.settled or delivery.remote_state)
        is_accepted = bool(delivery.remote_state == proton.Delivery.ACCEPTED)
        delivery.settle()
        return is_accepted


@contextlib.asynccontextmanager
async def receiver(connection: Connection, address: str, credit: int, largest: int) -> AsyncIterator[Receiver]:
    with contextlib.closing(
        await _attach(lambda durable: Receiver(connection, address, durable, credit, largest))
    ) as link:
        yield link


@contextlib.asynccontextmanager
async def sender(connection: Connection, address: str) -> AsyncIterator[Sender]:
    with contextlib.closing(await _attach(lambda durable: Sender(connection, address, durable))) as link:
        yield link


async def _attach(new_link: Callable[[bool], L], durable: bool = False) -> L:
    """RabbitMQ 3 declares a queue as the link asks, and refuses a link that asks otherwise than the queue is."""
    link = new_link(durable)
    try:
        await link.attached()
    except BaseException as error:
        link.close()
        if durable or not isinstance(error, BrokerError) or "'durable'" not in str(error):
            raise
        return await _attach(new_link, durable=True)
    return link
