"""Keeps a settlement's place in the journal while its saga runs, so that a day's events are listed as they were sent.

Messages behind it in a stream do not wait for the saga, and are recorded first.
"""

from lastro_contracts.store import PLACES, Place
from lastro_runtime.storage import Transaction

_MOST_EVENTS = 2  # the settlement, and an automatic amendment


def keep(tx: Transaction, contract: int) -> None:
    first, *_ = (tx.next_number("journal") for _ in range(_MOST_EVENTS))
    tx.put(PLACES, Place(contract, first))


def take(tx: Transaction, contract: int) -> range:
    """The numbers that were kept for a contract's settlement, if any were."""
    if not (place := tx.get(PLACES, contract)):
        return range(0)
    tx.delete(PLACES, contract)
    return range(place.first, place.first + _MOST_EVENTS)
