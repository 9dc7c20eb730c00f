"""A service's own copy of the world, and how a later version takes its place."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

from lastro_market.failures import Unavailable
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_world import Objection, World, WorldError
from lastro_world.change import Change

TOPIC = "world"
VERSION = "world_version"  # a mark
_AWAITED, _AWAITED_BY = "world_awaited", "world_awaited_by"  # marks: a version, and the number of the call for it
_DOCUMENT = "world"


@dataclass(frozen=True)
class Loading:
    """What a load does to a service's own tables. A service that only reads the world as it starts needs none.

    `apply` must not refuse: others have adopted the world. No changing RPC runs between `objections` and it.
    """

    apply: Callable[[Transaction, Change], None] = lambda tx, change: None
    objections: Callable[[Transaction, Change], Iterable[Objection]] = lambda tx, change: ()


NOTHING_TO_LOAD = Loading()


def version_in(tx: Transaction) -> int:
    return tx.mark(VERSION)


def text_in(tx: Transaction) -> str | None:
    return stored.text if (stored := tx.get(DOCUMENTS, _DOCUMENT)) else None


def put(tx: Transaction, text: str, version: int) -> None:
    tx.put(DOCUMENTS, Document(_DOCUMENT, text))
    tx.set_mark(VERSION, version)
    tx.topics.add(TOPIC)


@lru_cache(maxsize=2)
def parse(text: str) -> World:
    """A load reads the world before it and the one after it several times each."""
    return World.parse(text)


async def parsed(text: str) -> World:
    """In a thread, since a large world takes seconds."""
    return await asyncio.to_thread(parse, text)


async def read(store: Store) -> tuple[World, int]:
    text, version = await store.read(lambda tx: (text_in(tx), version_in(tx)))
    return await parsed(text or ""), version


class StoredWorld:
    def __init__(self, store: Store, loading: Loading) -> None:
        self._store, self._loading = store, loading

    def hold_changes_for(self, served: ServedWorld) -> None:
        def gate(tx: Transaction) -> None:
            if tx.mark(_AWAITED) > served.version:
                raise Unavailable("a world is being loaded")

        self._store.gate = gate

    async def await_version(self, version: int, number: int) -> None:
        def note(tx: Transaction) -> None:
            if number > tx.mark(_AWAITED_BY):
                tx.set_mark(_AWAITED_BY, number)
                tx.set_mark(_AWAITED, version)

        if self._loading.objections is not NOTHING_TO_LOAD.objections:
            await self._store.write(note)

    async def objections_to(self, world: World) -> list[Objection]:
        change = await asyncio.to_thread(Change, (await read(self._store))[0], world)
        return await self._store.scan(lambda tx: [*change.objections(tx.today), *self._loading.objections(tx, change)])

    async def adopt(self, world: World, version: int) -> None:
        """The new entries are opened in the transaction that stores the version, and so exactly once."""

        def replace(tx: Transaction, change: Change, base: int) -> None:
            if version_in(tx) == base:  # else another replica got there first
                self._loading.apply(tx, change)
                put(tx, world.text, version)

        while await self._store.read(version_in) < version:
            before, base = await read(self._store)
            if base < version:
                change = await asyncio.to_thread(Change, before, world)
                if change.dropped:
                    raise WorldError("world", [f"it lacks [[{row.table}]] {row.label}" for row in change.dropped])
                await self._store.write(partial(replace, change=change, base=base))
