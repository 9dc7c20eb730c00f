"""Which snapshots there are. One exists once it is listed here, and the services know it only by its number."""

import re
from datetime import date

from pydantic import BaseModel

from lastro_market.errors.general import Fault
from lastro_market.errors.snapshots import SnapshotReason
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.copies import KEPT
from lastro_runtime.storage.tables import DOCUMENTS, Document

NAME = "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
MOST_SNAPSHOTS = 100
_DOCUMENT = f"{KEPT}snapshots"


class Snapshot(BaseModel, frozen=True):
    name: str
    number: int
    business_day: date
    saved_at: str


class Listing(BaseModel):
    snapshots: dict[str, Snapshot] = {}  # oldest first
    last_number: int = 0
    saving: int = 0  # the one save that may yet be listed

    @property
    def needed(self) -> list[int]:
        """Any other copy up to the last number is of no use, and never will be."""
        return [self.saving, *(one.number for one in self.snapshots.values())]


def read(tx: Transaction) -> Listing:
    stored = tx.get(DOCUMENTS, _DOCUMENT)
    return Listing.model_validate_json(stored.text) if stored else Listing()


def find(tx: Transaction, name: str) -> Snapshot:
    if not (snapshot := read(tx).snapshots.get(name)):
        raise Refusal(SnapshotReason.UNKNOWN_SNAPSHOT, "name")
    return snapshot


def begin_save(tx: Transaction, name: str) -> int:
    if not re.fullmatch(NAME, name):
        hint = "expected up to 64 letters, digits, dots, hyphens and underscores, from a letter or a digit"
        raise Refusal(Fault.BAD_FORMAT, "name", hint)
    if len((listing := read(tx)).snapshots.keys() - {name}) >= MOST_SNAPSHOTS:
        raise Refusal(SnapshotReason.TOO_MANY_SNAPSHOTS, most=MOST_SNAPSHOTS)
    listing.saving = listing.last_number = listing.last_number + 1
    return _store(tx, listing).saving


def end_save(tx: Transaction, snapshot: Snapshot) -> Listing:
    if (listing := read(tx)).saving != snapshot.number:
        raise Unavailable("another gateway began a snapshot meanwhile; save this one again")
    listing.snapshots.pop(snapshot.name, None)
    listing.snapshots[snapshot.name], listing.saving = snapshot, 0
    return _store(tx, listing)


def remove(tx: Transaction, name: str) -> tuple[Snapshot, Listing]:
    snapshot, listing = find(tx, name), read(tx)
    del listing.snapshots[name]
    return snapshot, _store(tx, listing)


def _store(tx: Transaction, listing: Listing) -> Listing:
    tx.put(DOCUMENTS, Document(_DOCUMENT, listing.model_dump_json()))
    return listing
