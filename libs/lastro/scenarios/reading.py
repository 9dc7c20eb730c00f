"""Reads a scenario file."""

import tomllib
import unicodedata
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from lastro.calling.errors import BadInput
from lastro.scenarios.model import Scenario, Step
from lastro.scenarios.steps import Context, check_names, check_new_name, read_step
from lastro.scenarios.table import Table, bytes_of
from lastro_market.text import decode_file
from lastro_world import World, WorldError, decode_world

_KEYS = ("title", "world", "date", "numbers", "values", "fields", "step")
_MOST_MISTAKES = 20


class BadScenario(BadInput):
    def __init__(self, path: Path, mistakes: Sequence[str]) -> None:
        shown = [*mistakes[:_MOST_MISTAKES], *(["and more"] if len(mistakes) > _MOST_MISTAKES else [])]
        super().__init__("\n".join(f"{path}: {mistake}" for mistake in shown))


def read(path: Path) -> Scenario:
    """The scenario, or BadScenario with the step and key of each mistake."""
    mistakes: list[str] = []
    top = Table(_document(path), "", mistakes)
    top.allow(_KEYS, "a scenario")
    numbers, values = top.texts("numbers"), top.get("values", dict) or {}
    names = {"today", *numbers}
    for name in numbers:
        check_new_name(top, "numbers", name)
    for name, value in values.items():
        check_new_name(top, f"values.{name}", name)
        check_names(top, f"values.{name}", value, names)
        names.add(name)
    world = path.parent / given if (given := top.get("world", str)) else None
    if world:
        with top.checking("world"):
            _check_world(world)
    scenario = Scenario(
        path=path,
        title=top.get("title", str) or path.stem,
        world=world,
        first_day=top.get("date", date),
        numbers=numbers,
        values=values,
        steps=_steps(top, Context(path.parent, _field_sets(top), set(names), names), mistakes),
    )
    if mistakes:
        raise BadScenario(path, mistakes)
    return scenario


def _document(path: Path) -> dict[str, Any]:
    content = bytes_of(path)
    try:
        return tomllib.loads(unicodedata.normalize("NFC", decode_file(content)), parse_float=_amount)
    except UnicodeDecodeError as error:
        raise BadScenario(path, [f"byte {error.start + 1} is not valid text; save the file as UTF-8"]) from None
    except (ValueError, RecursionError) as error:
        raise BadScenario(path, [f"not valid TOML: {error}"]) from None


def _check_world(path: Path) -> None:
    try:
        World.parse(decode_world(bytes_of(path), str(path)), str(path))
    except WorldError as error:
        raise BadInput(str(error)) from None


def _amount(text: str) -> Decimal | str:
    """Exact, and never an exponent or an infinity, which no field takes."""
    return text if set(text) & set("eEn") else Decimal(text)


def _field_sets(top: Table) -> dict[str, Any]:
    sets: dict[str, Any] = top.get("fields", dict) or {}
    for name, fields in sets.items():
        if not isinstance(fields, dict):
            top.complain(f"fields.{name}", "a step's own fields go under [step.fields], and a set under [fields.NAME]")
    return {name: fields for name, fields in sets.items() if isinstance(fields, dict)}


def _steps(top: Table, context: Context, mistakes: list[str]) -> tuple[Step, ...]:
    given = top.content.get("step")
    if not (given and isinstance(given, list) and all(isinstance(step, dict) for step in given)):
        top.complain("", "there are no steps; begin each with [[step]], in double brackets")
        return ()
    steps = []
    for number, step in enumerate(given, 1):
        place = f"step {number}" + (f" ({step['name']})" if "name" in step else "")
        steps.append(read_step(number, Table(step, place, mistakes), context))
    return tuple(filter(None, steps))
