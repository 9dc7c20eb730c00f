"""Changes to the whole system that the gateway has begun. They are stored, so that they resume after a crash."""

from dataclasses import dataclass
from datetime import date

from lastro_runtime.duties.world import stored
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document

LOADING = "a world is being loaded"
_TARGET_DAY, _TARGET_VERSION = "target_day", "target_world_version"  # marks
_TARGET_WORLD = "target_world"  # a document


@dataclass(frozen=True)
class Load:
    text: str
    version: int


def begin_advance(tx: Transaction, target: date) -> None:
    tx.set_mark(_TARGET_DAY, max(tx.mark(_TARGET_DAY), target.toordinal()))


def advance(tx: Transaction) -> date | None:
    """Where the day is going, if it has yet to get there."""
    return date.fromordinal(tx.mark(_TARGET_DAY)) if tx.mark(_TARGET_DAY) > tx.today.toordinal() else None


def begin_load(tx: Transaction, text: str, version: int) -> None:
    tx.put(DOCUMENTS, Document(_TARGET_WORLD, text))
    tx.set_mark(_TARGET_VERSION, version)


def newest_version(tx: Transaction) -> int:
    return max(tx.mark(_TARGET_VERSION), stored.version_in(tx))


def load(tx: Transaction) -> Load | None:
    """The world that the services are being given, if the gateway has yet to adopt it."""
    if newest_version(tx) > stored.version_in(tx) and (target := tx.get(DOCUMENTS, _TARGET_WORLD)):
        return Load(target.text, newest_version(tx))
    return None


def in_words(tx: Transaction) -> list[str]:
    words = [f"the business day is moving to {target}"] if (target := advance(tx)) else []
    return words + ([LOADING] if load(tx) else [])
