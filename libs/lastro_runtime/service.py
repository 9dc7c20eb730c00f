"""Starts a service: its database, world, business day, gRPC server and background work."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any, NoReturn

from lastro.api.faults.v1.faults_pb2_grpc import add_OutageServiceServicer_to_server
from lastro.api.runtime.v1 import audit_pb2_grpc, day_pb2_grpc, log_pb2_grpc, world_pb2_grpc
from lastro_runtime import data_folder, telemetry
from lastro_runtime.audit import AuditServicer, Check
from lastro_runtime.business_day import BusinessDay
from lastro_runtime.event_log import LogServicer
from lastro_runtime.failures import Unavailable
from lastro_runtime.follower import Follower, Handler
from lastro_runtime.lifecycle import Lifecycle
from lastro_runtime.outage import OutageServicer
from lastro_runtime.process import run_process
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.server import Server
from lastro_runtime.settings import Settings
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_runtime.world import World
from lastro_runtime.world.servicer import WorldServicer

log = logging.getLogger(__name__)

Seed = Callable[[Transaction, World], None]
FOLLOWS_CLOCK = "follows_clock"  # a mark


class Runtime:
    """What a service is built from."""

    def __init__(self, settings: Settings, store: Store, world: World, server: Server) -> None:
        self.settings, self.store, self.world, self.server = settings, store, world, server
        self.day = BusinessDay(store)
        self.world_service = WorldServicer(world)
        self.checks: list[Check] = []  # for `lastro audit`
        self.resources = contextlib.AsyncExitStack()  # closed first at a stop
        self._peers: dict[str, Peer] = {}
        self._tasks: list[asyncio.Task[None]] = []

    def peer(self, service: str) -> Peer:
        if service not in self._peers:
            self._peers[service] = Peer(service, self.settings.addresses_of(service), self.settings.certificate)
        return self._peers[service]

    def publish_log(self) -> None:
        """Serve the events that commands publish."""
        self.server.add(log_pb2_grpc.add_LogServiceServicer_to_server, LogServicer(self.store), traced=False)

    def follow(self, service: str, *handlers: Handler[Any], name: str = "") -> Follower:
        """Apply another service's events from now on. A second follower of the same service needs a name."""
        follower = Follower(self.store, self.peer(service), handlers, name)
        self.repeat(follower.run, pause=1.0)
        return follower

    def repeat(self, work: Callable[[], Awaitable[object]], pause: float) -> None:
        """Run work in the background until the service stops, pausing so many seconds after each run or failure."""

        async def forever() -> None:
            while True:
                try:
                    await work()
                except Unavailable as error:
                    log.debug("background work must wait: %s", error)
                except Exception:
                    log.exception("background work failed")
                await asyncio.sleep(pause)

        self._tasks.append(asyncio.create_task(forever()))

    async def stop(self) -> None:
        await self.resources.aclose()
        await self.server.stop()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for peer in self._peers.values():
            await peer.close()


def run(name: str, build: Callable[[Runtime], Awaitable[None]], seed: Seed | None = None) -> NoReturn:
    """Run the service in package lastro_<name>. `seed` fills a new database; `build` adds servicers and work."""
    run_process(name, partial(serving, name, build, seed))


@contextlib.asynccontextmanager
async def serving(
    name: str, build: Callable[[Runtime], Awaitable[None]], seed: Seed | None, settings: Settings
) -> AsyncIterator[None]:
    async with contextlib.AsyncExitStack() as stack:
        origin = data_folder.origin_of(settings)
        database = open_database(name, settings.data, settings.database_url)
        if not database.shared:
            stack.enter_context(data_folder.lock(settings.data, name))
        stack.callback(telemetry.configure(name, settings))
        store = Store(database)
        stack.push_async_callback(store.close)
        await upgrade(database, f"lastro_{name}")
        world = await store.write(partial(_set_up, origin=origin, seed=seed))
        await stack.enter_async_context(
            Lifecycle(name, settings, store, partial(_built, name, build, settings, store, world))
        )
        yield


@contextlib.asynccontextmanager
async def _built(
    name: str, build: Callable[[Runtime], Awaitable[None]], settings: Settings, store: Store, world: World
) -> AsyncIterator[None]:
    server = Server(name, settings)
    runtime = Runtime(settings, store, world, server)
    try:
        await build(runtime)
        server.add(day_pb2_grpc.add_DayServiceServicer_to_server, runtime.day, traced=False, guard=runtime.day.guard)
        server.add(audit_pb2_grpc.add_AuditServiceServicer_to_server, AuditServicer(store, runtime.checks))
        worlds = runtime.world_service
        server.add(world_pb2_grpc.add_WorldServiceServicer_to_server, worlds, traced=False, guard=worlds.guard)
        if name != "gateway":
            server.add(add_OutageServiceServicer_to_server, OutageServicer(name, settings, store), traced=False)
        await server.start()
        yield
    finally:
        await runtime.stop()


def _set_up(tx: Transaction, origin: data_folder.Origin, seed: Seed | None) -> World:
    """Fill a new database from the folder's origin. An existing one keeps its own world and day."""
    if stored := tx.get(DOCUMENTS, "world"):
        return World.parse(stored.text)
    world = World.parse(origin.world)
    tx.put(DOCUMENTS, Document("world", origin.world))
    tx.today = origin.first_day
    tx.set_mark(FOLLOWS_CLOCK, int(origin.follows_clock))
    if seed:
        seed(tx, world)
    return world
