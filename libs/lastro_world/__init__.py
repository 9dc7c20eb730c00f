"""The world file: all reference data, in TOML."""

import difflib
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import ValidationError

from lastro_market.discovery import modules_of
from lastro_market.failures import StartupError
from lastro_market.text import decode_file
from lastro_world.row import Row

R = TypeVar("R", bound=Row)
LARGEST_TEXT = 15 * 2**20  # bytes in a load, which must fit in one gRPC message
_MOST_MISTAKES_SHOWN = 20


class WorldError(StartupError):
    def __init__(self, source: str, mistakes: Sequence[str]) -> None:
        self.mistakes = list(mistakes)
        lines = [f"{source}: {mistake}" for mistake in mistakes[:_MOST_MISTAKES_SHOWN]]
        if len(mistakes) > len(lines):
            lines.append(f"{source}: and {len(mistakes) - len(lines)} more mistakes")
        super().__init__("\n".join(lines))


@dataclass(frozen=True)
class Objection:
    """What is wrong with a key of an entry."""

    table: str
    entry: str  # its label
    key: str
    problem: str

    @classmethod
    def to(cls, row: Row, key: str, problem: str) -> "Objection":
        return cls(row.table, row.label, key, problem)


class World:
    def __init__(self, tables: Mapping[type[Row], Sequence[Row]], text: str = "") -> None:
        self.tables = tables
        self.text = text

    def rows(self, table: type[R]) -> Sequence[R]:
        return cast(Sequence[R], self.tables.get(table, ()))

    def entries(self) -> Iterator[Row]:
        return (row for rows in self.tables.values() for row in rows)

    @classmethod
    def of(cls, entries: Iterable[Row]) -> "World":
        tables: dict[type[Row], list[Row]] = {}
        for row in entries:
            tables.setdefault(type(row), []).append(row)
        return cls(tables)

    @classmethod
    def parse(cls, text: str, source: str = "world") -> "World":
        """Read a world, or raise a WorldError that gives the table and key of each mistake."""
        world = cls.read(text, source)
        if mistakes := world.describe(world.objections()):
            raise WorldError(source, mistakes)
        return world

    @classmethod
    def read(cls, text: str, source: str = "world") -> "World":
        """Like `parse`, for entries that may refer to others which they do not come with."""
        try:
            document = tomllib.loads(text, parse_float=Decimal)
        except (ValueError, RecursionError) as error:
            raise WorldError(source, [f"not valid TOML: {error}"]) from None
        modules_of(f"{__name__}.tables")
        mistakes: list[str] = []
        tables: dict[type[Row], Sequence[Row]] = {}
        for name, rows in document.items():
            if name not in Row.tables:
                mistakes.append(f"[[{name}]]: there is no such table{_suggestion(name, list(Row.tables))}")
            elif not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
                mistakes.append(f"[{name}]: begin each entry with [[{name}]], in double brackets")
            else:
                tables[Row.tables[name]] = list(_validated(Row.tables[name], rows, mistakes))
        world = cls(tables, text)
        if mistakes := mistakes or list(world._repeats()):
            raise WorldError(source, mistakes)
        return world

    def objections(self) -> Iterator[Objection]:
        """Where entries disagree with themselves or with one another."""
        return (Objection.to(row, key, problem) for row in self.entries() for key, problem in row.check(self))

    def describe(self, objections: Iterable[Objection]) -> list[str]:
        """Each objection with its entry's number in this world. An entry that is not here is the running world's."""
        if not (found := list(objections)):
            return []
        numbers = {row.name_in_world: n for rows in self.tables.values() for n, row in enumerate(rows, 1)}
        return [
            f"{_place(one.table, numbers.get((one.table, one.entry)), one.entry, one.key)}: {one.problem}"
            for one in found
        ]

    def _repeats(self) -> Iterator[str]:
        for table, rows in self.tables.items():
            first_with: dict[str, int] = {}
            for number, row in enumerate(rows, 1):
                if (first := first_with.setdefault(row.label, number)) != number:
                    key = " and ".join(table.unique) or next(iter(table.model_fields))
                    problem = f"repeats entry {first}" if table.unique else "the table takes one entry"
                    yield f"{_place(table.table, number, row.label, key)}: {problem}"


def read_world_file(path: Path) -> str:
    try:
        return decode_world(path.read_bytes(), str(path))
    except OSError as error:
        raise WorldError(str(path), [f"cannot read the world file: {error.strerror}"]) from None


def decode_world(content: bytes, source: str) -> str:
    try:
        return decode_file(content)
    except UnicodeDecodeError as error:
        raise WorldError(source, [f"byte {error.start + 1} is not valid text; save the file as UTF-8"]) from None


def demo_world_text() -> str:
    parts = sorted((resources.files(__name__) / "demo").iterdir(), key=lambda part: part.name)
    return "\n".join(part.read_text("utf-8") for part in parts)


def _validated(table: type[Row], rows: list[dict[str, Any]], mistakes: list[str]) -> Iterator[Row]:
    for number, row in enumerate(rows, 1):
        try:
            yield table.model_validate(row)
        except ValidationError as invalid:
            for error in invalid.errors():
                key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error["loc"])[1:]
                if error["type"] == "missing":
                    problem = "is missing"
                elif error["type"] == "extra_forbidden":
                    problem = f"there is no such key{_suggestion(key, list(table.model_fields))}"
                else:
                    problem = f"{error['msg'].removeprefix('Value error, ')}, found {str(error['input'])[:40]!r}"
                label = " ".join(str(row[name]) for name in table.unique if name in row)
                mistakes.append(f"{_place(table.table, number, label, key)}: {problem}")


def _place(table: str, number: int | None, label: str, key: str) -> str:
    entry = f"entry {number}" if number else "running entry"
    return f"[[{table}]] {entry}{f' ({label})' if label else ''}, key {key}"


def _suggestion(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 1)
    return f"; did you mean {close[0]}?" if close else ""
