"""${name}, ${today + 2} and ${balance - 100.50}. $${ stands for a plain ${."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from lastro.calling.errors import BadInput
from lastro.calling.values import Value, text_of
from lastro.client.days import business_day

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?")
_OPERAND = rf"(?:{NAME.pattern}|[0-9]+(?:\.[0-9]+)?)"
_EXPRESSION = re.compile(rf"\s*{NAME.pattern}(?:\s*[+-]\s*{_OPERAND})*\s*")
_TERM = re.compile(rf"([+-]?)\s*({_OPERAND})")
_PLACEHOLDER = re.compile(r"\$(\$?)\{([^}]*)(\}?)")


def names_in(value: Value) -> Iterator[str]:
    """The names that a value's placeholders use. Raises BadInput for a malformed placeholder."""
    if isinstance(value, str):
        for found in _PLACEHOLDER.finditer(value):
            if found[1]:
                continue
            if not (found[3] and _EXPRESSION.fullmatch(found[2])):
                raise BadInput(f"cannot read {found[0][:40]}; expected something like ${{name}} or ${{today + 2}}")
            yield from (operand for _, operand in _TERM.findall(found[2]) if NAME.fullmatch(operand))
    elif isinstance(value, Mapping | list):
        for one in value.values() if isinstance(value, Mapping) else value:
            yield from names_in(one)


def filled(value: Value, known: Mapping[str, Value]) -> Value:
    """A text that is one placeholder and nothing else keeps the type of its value."""
    if isinstance(value, Mapping):
        return filled_table(value, known)
    if isinstance(value, list):
        return [filled(one, known) for one in value]
    if not isinstance(value, str):
        return value
    if (whole := _PLACEHOLDER.fullmatch(value)) and not whole[1]:
        return _evaluated(whole[2], known)
    return _PLACEHOLDER.sub(lambda found: found[0][1:] if found[1] else text_of(_evaluated(found[2], known)), value)


def filled_table(table: Mapping[str, Value], known: Mapping[str, Value]) -> dict[str, Value]:
    return {name: filled(value, known) for name, value in table.items()}


def _evaluated(expression: str, known: Mapping[str, Value]) -> Value:
    (_, first), *terms = _TERM.findall(expression)
    if not terms:
        return known[first]
    change = sum(_number(known.get(operand, operand)) * (-1 if sign == "-" else 1) for sign, operand in terms)
    if not (day := _date(known[first])):
        return _number(known[first]) + change
    if change != int(change):
        raise BadInput(f"${{{expression}}}: a date moves by whole business days")
    return business_day(day, int(change))


def _number(value: Value) -> Decimal:
    if not _NUMBER.fullmatch(text := text_of(value)):
        raise BadInput(f"cannot add or subtract {text[:40]}, which is not a number")
    return Decimal(text)


def _date(value: Value) -> date | None:
    try:
        return date.fromisoformat(text) if re.fullmatch(r"[12]\d{3}-\d\d-\d\d", text := text_of(value)) else None
    except ValueError:
        return None
