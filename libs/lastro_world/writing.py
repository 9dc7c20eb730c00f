"""Writes entries as TOML that reads back the same."""

import json
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum

from lastro_world.row import Part, Row


def text_of(rows: Iterable[Row]) -> str:
    return "\n".join("\n".join([f"[[{row.table}]]", *_pairs(row), ""]) for row in rows)


def value_of(value: object) -> str:
    match value:
        case None:
            return ""
        case Enum():
            return value_of(value.value)
        case str() | bool():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        case Decimal():
            return f'"{value:f}"'
        case Part():
            return f"{{ {', '.join(_pairs(value))} }}"
        case frozenset():
            return value_of(tuple(sorted(value)))
        case tuple():
            return f"[{', '.join(map(value_of, value))}]"
    return str(value)  # an integer or a date


def _pairs(part: Part) -> list[str]:
    given = part.model_fields_set
    return [f"{key} = {value_of(value)}" for key, value in vars(part).items() if key in given]
