"""Tells a database from an older copy of itself.

Every commit that changes something raises the database's stamp. Services tell each other their stamps with every call
and answer, and store what they hear with their own next commit. So copies of all the databases that were made at one
instant agree, and a database that lacks a stamp which another has stored is behind.

A process's first commit jumps to the clock, and the stamps that it skips are kept as a gap. An older copy that has
been written to since is therefore still told apart: what the others remember lies in a gap.
"""

import json
import logging
import time
from collections.abc import Awaitable, Callable
from typing import Any

from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_runtime.storage.transaction import Transaction

log = logging.getLogger(__name__)

# Marks and a document. Restoring a snapshot leaves such names alone, so it is one more commit.
_STAMP, _SEEN, _GAPS = "kept/stamp", "kept/seen/", "kept/gaps"
_BEGUN, _REPLACES, _TOUCHED = "kept/begun", "kept/replaces", "kept/touched"
_MOST_GAPS = 200


class Lineage:
    """The stamps of one process's store. It counts nothing until `open`."""

    def __init__(self, read: Callable[[Callable[[Transaction], Any]], Awaitable[Any]]) -> None:
        self._read = read
        self.service = ""
        self._stamp = 0  # the newest that is known to be committed
        self.behind = ""  # why the database must not be used, once that is known
        self.replaces = False  # whether it was made anew in the place of one that the others knew, and has yet to fill
        self._rebuildable = self._jumped = False
        self._seen: dict[str, int] = {}
        self._unsaved: dict[str, int] = {}  # marks for the next commit
        self._committing: tuple[int, dict[str, int]] = 0, {}

    async def open(self, service: str, *, rebuildable: bool = False) -> None:
        def stored(tx: Transaction) -> tuple[int, bool, dict[str, int]]:
            return tx.mark(_STAMP), bool(tx.mark(_REPLACES)), tx.marks_under(_SEEN)

        self._stamp, self.replaces, self._seen = await self._read(stored)
        self.service, self._rebuildable = service, rebuildable

    @property
    def stamp(self) -> int:
        """What others are told. Were they to remember a stamp of an older copy, the right one would lack it."""
        return 0 if self.behind else self._stamp

    def seen(self, peer: str) -> int:
        return self._seen.get(peer, 0)

    def witness(self, peer: str, stamp: int) -> None:
        if stamp > self._seen.get(peer, 0):
            self._seen[peer] = self._unsaved[_SEEN + peer] = stamp

    async def answer_for(self, peer: str, seen: int) -> None:
        """Hold the database to the stamp that a peer remembers of it."""
        if self.behind or not seen:
            return
        begun, has_it = await self._read(lambda tx: (tx.mark(_BEGUN), _has(tx, seen)))
        if seen < begun:
            self.replaces, self._unsaved[_REPLACES] = True, 1
        elif not has_it:
            self._fall_behind(peer)

    def filled(self) -> None:
        if self.replaces:
            self.replaces, self._unsaved[_REPLACES] = False, 0

    @property
    def has_news(self) -> bool:
        return bool(self._unsaved) and not self.behind

    def touch(self) -> None:
        """Give the next commit something to write that is no change."""
        self._unsaved[_TOUCHED] = time.time_ns()

    def check(self, tx: Transaction) -> None:
        """As a batch begins: PostgreSQL can go back under a running service, as when a late standby takes over."""
        if self.stamp and tx.mark(_STAMP) < self.stamp:
            self._fall_behind("this process")

    def sign(self, tx: Transaction) -> None:
        """The last command of every batch that writes."""
        stamp = stored = tx.mark(_STAMP) if self.service else 0
        if tx.has_changes and self.service:
            stamp = stored + 1 if self._jumped else _jump(tx, stored)
            tx.set_mark(_STAMP, stamp)
        for name, value in self._unsaved.items():
            tx.set_mark(name, max(value, tx.mark(name)) if name != _REPLACES else value)
        self._committing = stamp if stamp > stored else 0, self._unsaved.copy()

    def committed(self) -> None:
        stamp, saved = self._committing
        if stamp:
            self._stamp, self._jumped = stamp, True
        for name, value in saved.items():
            if self._unsaved.get(name) == value:
                del self._unsaved[name]

    def _fall_behind(self, witness: str) -> None:
        other_way = "delete it, and it is rebuilt" if self._rebuildable else "restore every database from one backup"
        self.behind = behind_in_words(self.service, witness, other_way)
        log.error(self.behind)


def behind_in_words(service: str, witness: str, other_way: str = "restore every database from one backup") -> str:
    return (
        f"the database of {service} is behind: {witness} has seen changes that it lacks. "
        f"Stop Lastro and put back its newest copy, or {other_way}"
    )


def begin_anew(tx: Transaction) -> None:
    """Make this the database that counts, whatever the others remember."""
    stamp = max(tx.mark(_STAMP) + 1, _now())
    tx.set_mark(_STAMP, stamp)
    tx.set_mark(_BEGUN, stamp)


def _jump(tx: Transaction, stored: int) -> int:
    stamp = max(stored + 1, _now())
    tx.put(DOCUMENTS, Document(_GAPS, json.dumps([*_gaps(tx), (stored, stamp)][-_MOST_GAPS:])))
    return stamp


def _has(tx: Transaction, stamp: int) -> bool:
    return stamp <= tx.mark(_STAMP) and not any(after < stamp < before for after, before in _gaps(tx))


def _gaps(tx: Transaction) -> list[tuple[int, int]]:
    return json.loads(stored.text) if (stored := tx.get(DOCUMENTS, _GAPS)) else []


def _now() -> int:
    return time.time_ns() // 1000
