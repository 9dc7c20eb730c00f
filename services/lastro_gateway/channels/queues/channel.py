"""Keeps the connection to the broker, and a link to each queue, through whatever befalls them."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from functools import partial

from lastro.api.runtime.v1.status_pb2 import QueuesStatus
from lastro_gateway.channels.queues import intake
from lastro_gateway.channels.queues.dispatch import Dispatch
from lastro_gateway.channels.queues.lease import Lease, LeaseLost
from lastro_gateway.channels.queues.names import REQUESTS, Names
from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.outgoing.outboxes import WAYS
from lastro_gateway.desk.security.sealer import Sealer
from lastro_gateway.store import QUEUE
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime.amqp import links
from lastro_runtime.amqp.broker import Broker, BrokerError
from lastro_runtime.amqp.connection import Connection, connect
from lastro_runtime.service import Runtime
from lastro_world.tables.network import Participant

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2.0
_SECONDS_TO_STOP = 2.0

_Work = Callable[[Callable[[], None]], Awaitable[None]]  # serves a queue, and calls back when that goes well


class QueueChannel:
    def __init__(self, runtime: Runtime, broker: Broker, names: Names, desk: Desk, sealer: Sealer) -> None:
        self._broker, self._names, self._desk = broker, names, desk
        store, settings = runtime.store, runtime.settings
        self._members = [one.ispb for one in runtime.world.rows(Participant) if one.channel == QUEUE]
        ways = ((ispb, way) for ispb in self._members for way in WAYS[QUEUE])
        self._dispatches = [(ispb, Dispatch(store, sealer, ispb, way)) for ispb, way in ways]
        self._lease = Lease(store, settings.port) if settings.database_url else None
        self._serving: asyncio.Task[None] | None = None
        self._the_broker = f"the broker of the queues at {broker}"
        self._troubles = {self._the_broker: "not connected yet"}
        if not self._members:
            log.warning('no participant has queues: give one channel = "mq" in the world')

    def status(self) -> QueuesStatus:
        troubles = [f"{subject}: {words}" for subject, words in self._troubles.items()]
        connected = self._the_broker not in self._troubles
        return QueuesStatus(broker=str(self._broker), connected=connected, troubles=troubles)

    async def serve(self) -> None:
        """For as long as one connection lasts."""
        self._serving = asyncio.current_task()
        try:
            async with connect(self._broker) as connection, asyncio.TaskGroup() as tasks:
                self._clear(self._the_broker)
                tasks.create_task(connection.keep_alive())
                if self._lease:
                    await self._lease.take()
                    tasks.create_task(self._lease.keep())
                for address, work in self._work_on(connection).items():
                    tasks.create_task(self._keep_at(f"queue {address}", work, connection))
        except* BrokerError as errors:
            self._note(self._the_broker, f"not connected ({errors.exceptions[0]})")
        except* (LeaseLost, Unavailable):
            log.warning("leaving the queues to whichever replica reaches the database")
        self._troubles = {subject: words for subject, words in self._troubles.items() if subject == self._the_broker}

    async def stop(self) -> None:
        """What the broker has taken is recorded first, or it would be sent again."""
        with contextlib.suppress(TimeoutError, Unavailable):
            async with asyncio.timeout(_SECONDS_TO_STOP):
                try:
                    for _, dispatch in self._dispatches:
                        await dispatch.sending.acquire()
                finally:
                    if self._serving:
                        self._serving.cancel()
                if self._lease:
                    await self._lease.give_up()

    def _work_on(self, connection: Connection) -> dict[str, _Work]:
        async def take(ispb: str, address: str, on_progress: Callable[[], None]) -> None:
            async with links.receiver(connection, address, intake.CREDIT, LARGEST_DOCUMENT) as receiver:
                on_progress()
                await intake.take_requests(receiver, self._desk, ispb)

        async def put(dispatch: Dispatch, addresses: dict[str, str], on_progress: Callable[[], None]) -> None:
            async with contextlib.AsyncExitStack() as stack:
                enter = stack.enter_async_context
                senders = {one: await enter(links.sender(connection, one)) for one in set(addresses.values())}
                await dispatch.run({kind: senders[address] for kind, address in addresses.items()}, on_progress)

        work: dict[str, _Work] = {
            address: partial(take, ispb, address)
            for ispb in self._members
            for address in self._names.of(REQUESTS, ispb)
        }
        for ispb, dispatch in self._dispatches:
            addresses = {kind: self._names.of(kind, ispb)[0] for kind in dispatch.kinds}
            named = " or ".join(dict.fromkeys(addresses.values()))
            work[f"{named} ({dispatch.kinds[0]})"] = partial(put, dispatch, addresses)
        return work

    async def _keep_at(self, subject: str, work: _Work, connection: Connection) -> None:
        """One queue's trouble holds up no other."""
        while True:
            try:
                await work(partial(self._clear, subject))
            except (BrokerError, Refusal, Unavailable) as error:
                if not connection.is_lost:
                    self._note(subject, str(error))
            except Exception:
                log.exception("failed to serve %s", subject)
                self._troubles[subject] = "it failed; the log has the cause"
            await asyncio.sleep(_RETRY_SECONDS)

    def _note(self, subject: str, words: str) -> None:
        if self._troubles.get(subject) != words:
            log.warning("%s: %s", subject, words)
        self._troubles[subject] = words

    def _clear(self, subject: str) -> None:
        if self._troubles.pop(subject, None):
            log.info("%s: in order", subject)
