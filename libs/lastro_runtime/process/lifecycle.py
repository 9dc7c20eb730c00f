"""Stops a service and serves it again within its process, as its database orders. Replicas obey alike."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial

from lastro_market.failures import StartupError, Unavailable
from lastro_runtime.duties import outage
from lastro_runtime.duties.world import stored
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.process import data_folder
from lastro_runtime.process.ports import Ports
from lastro_runtime.settings import Settings
from lastro_runtime.storage import Store, generations
from lastro_world import World
from lastro_world.change import Change

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1.0


class Lifecycle:
    """`serve` builds the service anew for a generation of its data, for as long as its block lasts.

    Only an outage closes the ports. For a new world or generation, calls wait at them.
    """

    def __init__(
        self,
        name: str,
        settings: Settings,
        store: Store,
        world: ServedWorld,
        ports: Ports,
        serve: Callable[[int], AbstractAsyncContextManager[None]],
    ) -> None:
        self._name, self._settings, self._store, self._serve = name, settings, store, serve
        self._world, self._ports, self._generation = world, ports, 0
        self._serving: contextlib.AsyncExitStack | None = None
        self._changing = asyncio.Lock()  # so that the process never ends with a service half built or half stopped

    async def __aenter__(self) -> None:
        self._generation = (await self._store.read(generations.current)).number
        await self._keep_in_origin(self._world, self._world.version)
        if not self._settings.allow_faults and (down := await self._store.read(outage.current)):
            await self._store.write(partial(outage.end, outage=down))  # or the next start with faults would resume it
        if not await self._outage():
            await self._start()
        self._keeper = asyncio.create_task(self._keep())

    async def __aexit__(self, *_: object) -> None:
        async with self._changing:
            self._keeper.cancel()
        await asyncio.wait([self._keeper])
        await self._stop(self._ports.stop_listening)
        await self._ports.hang_up()

    async def _keep(self) -> None:
        with self._store.watch(outage.TOPIC, stored.TOPIC, generations.TOPIC) as ordered:
            while True:
                try:
                    await self._obey()
                except (StartupError, Unavailable) as error:
                    log.log(logging.DEBUG if self._serving else logging.WARNING, "cannot serve again yet: %s", error)
                except Exception:
                    log.exception("cannot serve again yet")
                else:
                    await ordered()
                    continue
                await asyncio.sleep(_RETRY_SECONDS)

    async def _obey(self) -> None:
        while down := await self._outage():
            log.warning("down by a fault", extra={"fault_id": down.fault, "seconds": round(down.seconds_left, 1)})
            await self._stop(self._ports.stop_listening)
            await outage.wait_out(down, self._settings, self._name)
            await self._store.write(partial(outage.end, outage=down))
        generation, version = await self._store.read(lambda tx: (generations.current(tx), stored.version_in(tx)))
        if generation.number != self._generation:
            await self._go_back(generation.number)
        elif version > self._world.version:
            await self._take_up(*await stored.read(self._store))
        if not self._serving:
            await self._start()
            log.info("serving again")

    async def _go_back(self, generation: int) -> None:
        """Nothing that is under way is waited for, since none of it can take effect."""
        await self._stop(partial(self._ports.hold, drain=False))
        self._world.become(*await stored.read(self._store))
        self._generation = generation
        await self._start()
        await self._keep_in_origin(self._world, self._world.version)

    async def _take_up(self, world: World, version: int) -> None:
        await self._keep_in_origin(world, version)
        if (await asyncio.to_thread(Change, self._world, world)).tables & self._world.consulted:
            await self._stop(partial(self._ports.hold, drain=True))
        self._world.become(world, version)

    async def _keep_in_origin(self, world: World, version: int) -> None:
        try:
            if version or self._generation:
                await asyncio.to_thread(data_folder.keep_world, self._settings, world.text, version, self._generation)
        except (OSError, StartupError) as error:  # the gateway gives the world to a database that is made without it
            log.warning("cannot keep the loaded world in the data folder: %s", error)

    async def _outage(self) -> outage.Outage | None:
        return await self._store.read(outage.current) if self._settings.allow_faults else None

    async def _start(self) -> None:
        async with self._changing:
            stack = contextlib.AsyncExitStack()
            try:
                await stack.enter_async_context(self._serve(self._generation))
            except BaseException:
                await self._ports.stop_listening()
                raise
            self._serving = stack
            self._ports.gate.open(self._generation)

    async def _stop(self, shut: Callable[[], Awaitable[None]]) -> None:
        async with self._changing:
            await shut()
            serving, self._serving = self._serving, None
            if serving:
                await serving.aclose()
