"""Telling a database from an older copy of itself."""

import asyncio
import contextlib
import shutil

import pytest
from sqlalchemy import text

from lastro.api.rde.v1.rde_pb2 import ConfirmRequest
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_runtime.storage import Store, lineage
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.storage.transaction import LARGEST_ENTRY
from tests.support.refusals import refused


def change(tx):
    return tx.next_number("n")


def run(folder, test):
    """One process's life on the folder's database."""

    async def main():
        folder.mkdir(exist_ok=True)
        database = open_database("rde", folder, None)
        await upgrade(database, "lastro_rde")
        store = Store(database)
        try:
            await store.lineage.open("rde")
            return await test(store)
        finally:
            await store.close()

    return asyncio.run(main())


def stamp_after(folder, changes):
    async def test(store):
        for _ in range(changes):
            await store.write(change)
        return store.lineage.stamp

    return run(folder, test)


def is_behind(folder, seen):
    async def test(store):
        await store.lineage.answer_for("gateway", seen)
        return bool(store.lineage.behind)

    return run(folder, test)


@pytest.mark.parametrize("changes_since", [0, 5])
def test_an_older_copy_is_behind_however_much_it_was_written_to_since(tmp_path, changes_since):
    live, old = tmp_path / "live", tmp_path / "old"
    shared = stamp_after(live, 2)
    shutil.copytree(live, old)
    newest = stamp_after(live, 1)
    stamp_after(old, changes_since)
    stamp_after(live, 1)

    assert [is_behind(old, shared), is_behind(old, newest)] == [False, True]
    assert [is_behind(live, shared), is_behind(live, newest)] == [False, False]


def test_one_that_is_behind_serves_nothing_and_tells_no_stamp(tmp_path):
    async def test(store):
        await store.write(change)
        await store.lineage.answer_for("gateway", store.lineage.stamp + 1)
        for way in (store.write, store.read, store.scan):
            with pytest.raises(Unavailable, match=r"the database of rde is behind: gateway has seen .* one backup"):
                await way(change)
        return store.lineage.stamp

    assert run(tmp_path, test) == 0


def test_a_commit_that_ends_after_the_copy_was_found_behind_tells_no_stamp_either(tmp_path):
    async def test(store):
        newest = store.lineage.stamp + 1

        async def nothing_stored(query):
            return 0, False

        def change_and_be_found_out(tx):
            change(tx)
            with contextlib.suppress(StopIteration):
                store.lineage.answer_for("gateway", newest).send(None)

        store.lineage._read = nothing_stored
        await store.write(change_and_be_found_out)
        return bool(store.lineage.behind), store.lineage.stamp

    assert run(tmp_path, test) == (True, 0)


def test_only_a_change_raises_the_stamp_so_that_idle_services_come_to_rest(tmp_path):
    def refuse(tx):
        change(tx)
        raise ValueError

    async def test(store):
        store.lineage.witness("gateway", 7)
        await store.save_lineage()
        await store.prove_writable()
        await asyncio.gather(store.write(refuse), store.write(lambda tx: tx.mark("n")), return_exceptions=True)
        return store.lineage.stamp, store.lineage.has_news

    async def seen(store):
        return store.lineage.seen("gateway")

    assert (run(tmp_path, test), run(tmp_path, seen)) == ((0, False), 7)


def test_a_database_that_goes_back_under_its_process_is_behind(tmp_path):
    async def test(store):
        await store.write(change)
        async with open_database("rde", tmp_path, None).engine.connect() as other:
            await other.execute(text("UPDATE marks SET value = value - 1"))
        await other.engine.dispose()
        with pytest.raises(Unavailable, match="is behind: this process"):
            await store.write(change)

    run(tmp_path, test)


def test_a_database_that_begins_anew_is_forgiven_but_known_to_be_unfilled(tmp_path):
    seen = stamp_after(tmp_path / "deleted", 1)

    async def test(store):
        await store.write(lineage.begin_anew)
        await store.lineage.answer_for("gateway", seen)
        return store.lineage.behind, store.lineage.replaces

    assert run(tmp_path / "new", test) == ("", True)


def test_a_command_cannot_publish_an_entry_too_large_to_follow(tmp_path):
    with refused(Fault.TOO_LARGE):
        run(tmp_path, lambda store: store.write(lambda tx: tx.publish(ConfirmRequest(request_id="x" * LARGEST_ENTRY))))
