"""What a load of the world does to the positions and the rates."""

from collections.abc import Iterator

from lastro_position.domain.position import Book
from lastro_position.store import BOOKS, seed
from lastro_runtime.duties.world.stored import Loading
from lastro_runtime.storage import Transaction
from lastro_world import Objection, World
from lastro_world.change import Change
from lastro_world.tables.fx import OpeningPosition, Rate


def _apply(tx: Transaction, change: Change) -> None:
    seed(tx, World.of([*change.added.rows(OpeningPosition), *(edit.after for edit in change.of(Rate))]))


def _objections(tx: Transaction, change: Change) -> Iterator[Objection]:
    """A position rebuilt from the log opens first, so one opened after an incorporation would come out otherwise."""
    opened: dict[str, Book] = {}
    for row in change.before.rows(OpeningPosition):
        opened[row.bank] = opened.get(row.bank, Book(row.bank)).plus(row.currency, row.amount)
    for row in change.added.rows(OpeningPosition):
        if tx.get(BOOKS, row.bank) != opened.get(row.bank):
            yield Objection.to(row, "bank", "its position has moved already, and an opening comes before any business")


LOADING = Loading(_apply, _objections)
