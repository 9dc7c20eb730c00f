"""The difference between two worlds, and what in it cannot be applied to data that has moved on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic

from lastro_world import Objection, R, World, writing
from lastro_world.row import Row


@dataclass(frozen=True)
class Edit(Generic[R]):
    before: R | None
    after: R

    @property
    def keys(self) -> list[str]:
        """Those whose values changed. A new entry has none."""
        before = vars(self.before) if self.before else {}
        return [key for key, value in before.items() if value != getattr(self.after, key)]


class Change:
    def __init__(self, before: World, after: World) -> None:
        self.before, self.after = before, after
        old = _by_name(before)
        edits = (Edit(old.pop(row.name_in_world, None), row) for row in after.entries())
        self.edits: Sequence[Edit[Any]] = [edit for edit in edits if edit.before is None or edit.keys]
        self.dropped = list(old.values())

    @property
    def tables(self) -> set[type[Row]]:
        return {type(row) for row in (*(edit.after for edit in self.edits), *self.dropped)}

    @property
    def added(self) -> World:
        """The new entries alone."""
        return World.of(edit.after for edit in self.edits if edit.before is None)

    def of(self, table: type[R]) -> list[Edit[R]]:
        return [edit for edit in self.edits if isinstance(edit.after, table)]

    def objections(self, today: date) -> Iterator[Objection]:
        for row in self.dropped:
            yield Objection.to(row, " and ".join(row.unique), "a service has this entry, and the gateway does not")
        for edit in self.edits:
            row = edit.after
            for key in edit.keys:
                if why := row.fixed.get(key):
                    was = writing.value_of(getattr(edit.before, key))[:60] or "absent"
                    advice = "" if key in row.model_fields_set else "; give the whole entry, with this key as it is"
                    yield Objection.to(row, key, f"it cannot change from {was}: {why}{advice}")
            for key, problem in row.check_load(edit.before, self.before, today):
                yield Objection.to(row, key, problem)


def merged(running: World, given: World) -> World:
    """The running world with the given entries, each in place of the one of the same name or else after the rest."""
    world = World.of((_by_name(running) | _by_name(given)).values())
    world.text = writing.text_of(world.entries())
    return world


def _by_name(world: World) -> dict[tuple[str, str], Row]:
    return {row.name_in_world: row for row in world.entries()}
