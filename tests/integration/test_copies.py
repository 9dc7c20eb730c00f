import asyncio

from lastro_runtime.duties.copies import Copies
from lastro_runtime.rpc.gate import Gate
from lastro_runtime.storage import Store, generations
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade


def test_a_restore_whose_caller_is_gone_still_wakes_the_service(tmp_path):
    async def main():
        store = Store(database := open_database("rde", tmp_path, None))
        await upgrade(database, "lastro_rde")
        copies = Copies("rde", database, store, Gate("rde"), lambda tx: call.cancel(), allowed=True)
        try:
            with store.watch(generations.TOPIC) as woken:
                call = asyncio.create_task(copies.begin(generations.Generation(1)))
                await asyncio.wait_for(woken(), 10)
            return call.cancelled(), (await copies.generation()).number
        finally:
            await store.close()

    assert asyncio.run(main()) == (True, 1)
