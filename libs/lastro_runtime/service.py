"""Starts a service: its database, world, business day, gRPC server and background work."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from functools import partial
from typing import Any, NoReturn

from lastro.api.faults.v1.faults_pb2_grpc import add_OutageServiceServicer_to_server
from lastro.api.runtime.v1 import (
    audit_pb2_grpc,
    clock_pb2_grpc,
    copies_pb2_grpc,
    day_pb2_grpc,
    log_pb2_grpc,
    prune_pb2_grpc,
    status_pb2_grpc,
    world_pb2_grpc,
)
from lastro_market.failures import Unavailable
from lastro_market.hours import Schedule
from lastro_runtime.duties.audit import AuditServicer, Check
from lastro_runtime.duties.business_day import BusinessDay
from lastro_runtime.duties.copies import Copies
from lastro_runtime.duties.event_log import LogServicer
from lastro_runtime.duties.follower import Follower, Handler
from lastro_runtime.duties.outage import OutageServicer
from lastro_runtime.duties.prune import Pruner
from lastro_runtime.duties.status import StatusServicer
from lastro_runtime.duties.time_of_day import FOLLOWS_CLOCK, Duty, TimeOfDay
from lastro_runtime.duties.world import stored
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.duties.world.servicer import WorldServicer
from lastro_runtime.duties.world.stored import NOTHING_TO_LOAD, Loading, StoredWorld
from lastro_runtime.process import data_folder
from lastro_runtime.process.lifecycle import Lifecycle
from lastro_runtime.process.ports import Ports
from lastro_runtime.process.running import run_process
from lastro_runtime.rpc import access
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.settings import Settings
from lastro_runtime.storage import Store, Transaction, generations, lineage
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.telemetry import exporting
from lastro_world import World

log = logging.getLogger(__name__)

Seed = Callable[[Transaction, World], None]


class Runtime:
    """What a service is built from. It is built anew after an outage, a restore, and a load of a table that it read."""

    def __init__(
        self,
        name: str,
        settings: Settings,
        store: Store,
        world: ServedWorld,
        loading: Loading,
        ports: Ports,
        copies: Copies,
        generation: int,
    ) -> None:
        store = generations.Fenced(store, generation) if settings.allow_reset else store
        self.settings, self.store, self.world, self.stored_world = settings, store, world, StoredWorld(store, loading)
        self.ports, self.server, self.copies, self.generation = ports, ports.server, copies, generation
        self.day = BusinessDay(store)
        self.status = StatusServicer(name, store, world)
        self.pruner = Pruner(store)
        self.checks: list[Check] = []  # for `lastro audit`
        self.resources = contextlib.AsyncExitStack()  # closed first at a stop
        self._tasks: list[asyncio.Task[None]] = []

    def peer(self, service: str) -> Peer:
        return self.ports.peer(service, *self.settings.addresses_of(service)).within(self.generation)

    def replicas(self, service: str) -> dict[str, Peer]:
        """A peer for each replica alone, by its address."""
        return {
            one: self.ports.peer(service, one).within(self.generation) for one in self.settings.addresses_of(service)
        }

    async def down(self, services: Sequence[str]) -> list[str]:
        """Those of which no replica answers."""
        serving = await asyncio.gather(*(self.peer(service).is_serving() for service in services))
        return [service for service, up in zip(services, serving, strict=True) if not up]

    def publish_log(self) -> None:
        """Serve the events that commands publish."""
        self.server.add(log_pb2_grpc.add_LogServiceServicer_to_server, LogServicer(self.store), traced=False)
        self.status.publishes = True

    async def keep_time(
        self, hours: Iterable[Schedule], *duties: Duty, guard: access.Guard = access.services_only
    ) -> TimeOfDay:
        """Run a clock by the world's hours, and do the duties as they fall due. `guard` says who may read it."""
        clock = TimeOfDay(self.store, tuple(hours), duties)
        self.day.on_close.insert(0, clock.end_day)
        self.day.on_open.insert(0, clock.begin_day)
        self.server.add(clock_pb2_grpc.add_ClockServiceServicer_to_server, clock, traced=False, guard=guard)
        await clock.start()
        self.repeat(clock.tick, pause=1.0)
        return clock

    def follow(self, service: str, *handlers: Handler[Any], name: str = "") -> Follower:
        """Apply another service's events from now on. A second follower of the same service needs a name."""
        follower = Follower(self.store, self.peer(service), handlers, name)
        self.keep_following(follower)
        return follower

    def keep_following(self, follower: Follower) -> None:
        self.status.followers.append(follower)
        self.repeat(follower.run, pause=1.0)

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
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)


Build = Callable[[Runtime], Awaitable[None]]


def run(
    name: str, build: Build, seed: Seed | None = None, loading: Loading = NOTHING_TO_LOAD, *, rebuildable: bool = False
) -> NoReturn:
    """Run the service in package lastro_<name>.

    `build` adds servicers and work, `seed` fills a new database, and `loading` brings it up to a later world. A
    `rebuildable` service only folds logs, so a new database may take the place of its old one.
    """
    run_process(name, partial(serving, name, build, seed, loading=loading, rebuildable=rebuildable))


@contextlib.asynccontextmanager
async def serving(
    name: str,
    build: Build,
    seed: Seed | None,
    settings: Settings,
    loading: Loading = NOTHING_TO_LOAD,
    rebuildable: bool = False,
) -> AsyncIterator[None]:
    async with contextlib.AsyncExitStack() as stack:
        origin = data_folder.origin_of(settings)
        database = open_database(name, settings.data, settings.database_url)
        if not database.shared:
            stack.enter_context(data_folder.lock(settings.data, name))
        stack.callback(exporting.configure(name, settings))
        store = Store(database)
        stack.push_async_callback(store.close)
        await upgrade(database, f"lastro_{name}")
        world = await store.write(partial(_set_up, origin=origin, seed=seed, rebuildable=rebuildable))
        await store.lineage.open(name, rebuildable=rebuildable)
        stack.push_async_callback(_save_lineage, store)
        ports = Ports(name, settings, store.lineage)
        reset = partial(_set_up, origin=origin.as_set_up(), seed=seed, rebuildable=False)
        copies = Copies(name, database, store, ports.gate, reset, allowed=settings.allow_reset)
        serve = partial(_built, name, build, partial(Runtime, name, settings, store, world, loading, ports, copies))
        await stack.enter_async_context(Lifecycle(name, settings, store, world, ports, serve))
        yield


async def _save_lineage(store: Store) -> None:
    with contextlib.suppress(Unavailable):
        await store.save_lineage()


@contextlib.asynccontextmanager
async def _built(
    name: str, build: Build, new_runtime: Callable[[int], Runtime], generation: int
) -> AsyncIterator[None]:
    runtime = new_runtime(generation)
    add = partial(runtime.server.add, traced=False)
    try:
        await build(runtime)
        runtime.repeat(runtime.store.save_lineage, pause=1.0)
        add(day_pb2_grpc.add_DayServiceServicer_to_server, runtime.day, guard=runtime.day.guard)
        add(audit_pb2_grpc.add_AuditServiceServicer_to_server, AuditServicer(runtime.store, runtime.checks))
        add(copies_pb2_grpc.add_CopyServiceServicer_to_server, runtime.copies)
        if name != "gateway":  # which has its own of these, for the whole system
            add(prune_pb2_grpc.add_PruneServiceServicer_to_server, runtime.pruner)
            add(add_OutageServiceServicer_to_server, OutageServicer(name, runtime.settings, runtime.store))
            add(world_pb2_grpc.add_WorldServiceServicer_to_server, WorldServicer(runtime.world, runtime.stored_world))
            add(status_pb2_grpc.add_StatusServiceServicer_to_server, runtime.status, guard=access.operator_or_services)
        await runtime.server.start()
        yield
    finally:
        await runtime.stop()


def _set_up(tx: Transaction, origin: data_folder.Origin, seed: Seed | None, rebuildable: bool) -> ServedWorld:
    """Fill a new database from the folder's origin. An existing one keeps its own world and day."""
    if (text := stored.text_in(tx)) is not None:
        return ServedWorld(stored.parse(text), stored.version_in(tx))
    world = stored.parse(origin.world)
    stored.put(tx, origin.world, origin.world_version)
    tx.today = origin.first_day
    tx.set_mark(FOLLOWS_CLOCK, int(origin.follows_clock))
    generations.begin(tx, generations.Generation(origin.generation))
    if rebuildable:
        lineage.begin_anew(tx)
    if seed:
        seed(tx, world)
    return ServedWorld(world, origin.world_version)
