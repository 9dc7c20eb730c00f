"""What a service's stored orders mean for its start."""

import asyncio
from contextlib import asynccontextmanager
from functools import partial

from lastro.api.faults.v1.faults_pb2 import Fault
from lastro_runtime.duties import outage
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.process.lifecycle import Lifecycle
from lastro_runtime.process.ports import Ports
from lastro_runtime.settings import Settings
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_world import World


def test_an_outage_outlasts_a_restart_but_not_a_start_without_faults(tmp_path):
    async def serves(store, allow_faults):
        starts = []

        @asynccontextmanager
        async def serve(generation):
            starts.append(1)
            yield

        settings = Settings(data=tmp_path, allow_faults=allow_faults)
        async with Lifecycle("gateway", settings, store, ServedWorld(World({}), 0), Ports("gateway", settings), serve):
            return bool(starts)

    async def test():
        database = open_database("gateway", tmp_path, None)
        await upgrade(database, "lastro_gateway")
        store = Store(database)
        try:
            await store.write(partial(outage.begin, fault=Fault(id=1, ends_at_ms=2**62)))
            return [await serves(store, allowed) for allowed in (True, False, True)]
        finally:
            await store.close()

    assert asyncio.run(test()) == [False, True, True]
