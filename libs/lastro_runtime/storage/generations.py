"""Each restore or reset begins a generation of a service's data. Work begun in one must not touch the next."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from lastro_market.failures import Unavailable
from lastro_runtime.storage.copies import KEPT
from lastro_runtime.storage.records import Need
from lastro_runtime.storage.store import Store
from lastro_runtime.storage.transaction import Transaction

T = TypeVar("T")

TOPIC = "generation"
_NUMBER, _COPY = f"{KEPT}generation", f"{KEPT}restored_from"  # marks


class Generation(NamedTuple):
    number: int
    copy: int = 0  # the one that it began from, or 0 for a new data folder's state


class Restored(Unavailable):
    def __init__(self, generation: int) -> None:
        super().__init__("Lastro was restored or reset meanwhile")
        self.generation = generation


def current(tx: Transaction) -> Generation:
    return Generation(tx.mark(_NUMBER), tx.mark(_COPY))


def begin(tx: Transaction, generation: Generation) -> None:
    tx.set_mark(_NUMBER, generation.number)
    tx.set_mark(_COPY, generation.copy)


def require(tx: Transaction, number: int) -> None:
    if tx.mark(_NUMBER) != number:
        raise Restored(tx.mark(_NUMBER))


class Fenced(Store):
    """A store for one generation. In a later one its commands raise Restored, and those who watch it wake to see so."""

    def __init__(self, store: Store, number: int) -> None:
        self._store, self._number = store, number

    def __getattr__(self, name: str) -> Any:
        return getattr(self._store, name)

    def write(self, command: Callable[[Transaction], T], needs: Sequence[Need] = ()) -> Awaitable[T]:
        return self._store.write(partial(self._run, command), needs)

    def read(self, query: Callable[[Transaction], T], needs: Sequence[Need] = ()) -> Awaitable[T]:
        return self._store.read(partial(self._run, query), needs)

    def scan(self, query: Callable[[Transaction], T]) -> Awaitable[T]:
        return self._store.scan(partial(self._run, query))

    def watch(self, *topics: str) -> AbstractContextManager[Callable[[], Awaitable[None]]]:  # type: ignore[override]
        return self._store.watch(*topics, TOPIC)

    def _run(self, command: Callable[[Transaction], T], tx: Transaction) -> T:
        require(tx, self._number)
        return command(tx)
