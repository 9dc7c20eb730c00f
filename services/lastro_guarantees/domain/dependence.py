"""Which entries a client's day can refuse."""

from lastro_guarantees.domain import entries


def depends_on_positions(entry: entries.Detail) -> bool:
    """Whether the rest of the day can make it impossible. A day with no such entry has no faults."""
    return isinstance(entry, entries.OpeningPosition | entries.GoldTransfer | entries.Conversion | entries.Exercise)
