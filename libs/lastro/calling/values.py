"""Python's values as the texts of fields."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

# A mapping is a group, a list a field or group that repeats, and None one that is left out.
Value: TypeAlias = "str | int | Decimal | float | bool | date | Mapping[str, Value] | Sequence[Value] | None"


def text_of(value: Value) -> str:
    match value:
        case bool():
            return "S" if value else "N"
        case Decimal() | float():
            return f"{Decimal(str(value)):f}"
        case datetime():
            return f"{value:%Y-%m-%dT%H:%M:%S}"
    return str(value)


def each_of(value: Value) -> Sequence[Value]:
    """The occurrences that a value stands for."""
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else (value,)


def texts_by_path(value: Value, path: str = "") -> Iterator[tuple[str, str]]:
    """Each text under a path such as Contr[1].VlrME. What is left out has an empty one."""
    if isinstance(value, Mapping):
        for name, one in value.items():
            yield from texts_by_path(one, f"{path}.{name}" if path else name)
    elif value and isinstance(value, list | tuple):
        for place, one in enumerate(value):
            yield from texts_by_path(one, f"{path}[{place}]")
    else:
        yield path, text_of(value) if each_of(value) else ""


def is_written_as(value: Value, text: str) -> bool:
    """Whether a field's text is this value. Numbers compare by amount, and the rest letter by letter."""
    if isinstance(value, bool):
        return text in (text_of(value), str(value))
    if isinstance(value, int | Decimal | float):
        try:
            return Decimal(text) == Decimal(str(value))
        except InvalidOperation:
            return False
    return text == text_of(value)
