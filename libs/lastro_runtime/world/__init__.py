"""The world file: all reference data, in TOML."""

import difflib
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import ValidationError

from lastro_market.discovery import modules_of
from lastro_market.text import decode_file
from lastro_runtime.failures import StartupError
from lastro_runtime.world.row import Row

R = TypeVar("R", bound=Row)
_MOST_MISTAKES_SHOWN = 20


class WorldError(StartupError):
    def __init__(self, source: str, mistakes: Sequence[str]) -> None:
        lines = [f"{source}: {mistake}" for mistake in mistakes[:_MOST_MISTAKES_SHOWN]]
        if len(mistakes) > len(lines):
            lines.append(f"{source}: and {len(mistakes) - len(lines)} more mistakes")
        super().__init__("\n".join(lines))


class World:
    def __init__(self, tables: Mapping[type[Row], Sequence[Row]], text: str = "") -> None:
        self._tables = tables
        self.text = text

    def rows(self, table: type[R]) -> Sequence[R]:
        return cast(Sequence[R], self._tables.get(table, ()))

    @classmethod
    def parse(cls, text: str, source: str = "world") -> "World":
        """Read a world, or raise a WorldError that gives the table and key of each mistake."""
        try:
            document = tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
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
        if mistakes := mistakes or list(world._inconsistencies()):
            raise WorldError(source, mistakes)
        return world

    def _inconsistencies(self) -> Iterator[str]:
        for table, rows in self._tables.items():
            first_with: dict[tuple[object, ...], int] = {}
            for number, row in enumerate(rows, 1):
                first = first_with.setdefault(tuple(getattr(row, key) for key in table.unique), number)
                if table.unique and first != number:
                    yield f"{_place(table, number, vars(row), ' and '.join(table.unique))}: repeats entry {first}"
                for key, problem in row.check(self):
                    yield f"{_place(table, number, vars(row), key)}: {problem}"


def read_world_file(path: Path) -> str:
    try:
        return decode_file(path.read_bytes())
    except OSError as error:
        raise WorldError(str(path), [f"cannot read the world file: {error.strerror}"]) from None
    except UnicodeDecodeError as error:
        raise WorldError(str(path), [f"byte {error.start + 1} is not valid text; save the file as UTF-8"]) from None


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
                mistakes.append(f"{_place(table, number, row, key)}: {problem}")


def _place(table: type[Row], number: int, row: Mapping[str, Any], key: str) -> str:
    label = " ".join(str(row[name]) for name in table.unique if name in row)
    return f"[[{table.table}]] entry {number}{f' ({label})' if label else ''}, key {key}"


def _suggestion(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 1)
    return f"; did you mean {close[0]}?" if close else ""
