"""Cuts a query's reply to what one message holds. A reply is never split (the catalogue's "Tamanho de Mensagens")."""

import typing
from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

from lastro_rsfn import codec
from lastro_rsfn.envelope import ROOM
from lastro_rsfn.layout import Field, Fields, Layout


def cut(layout: Layout, fields: Mapping[str, Any], path: str) -> Fields:
    """A whole reply's fields, with no more of any repetition than the layout allows, and with the first of the rows
    at `path`, such as Contrto.Evt, that fit in the segment. They equal those given if nothing was left out.
    """
    fitted, steps = _within_limits(layout, fields), path.split(".")
    rows: Any = fitted
    for step in steps:
        rows = rows[step]

    def size(count: int) -> int:
        return len(codec.write(layout, with_rows(fitted, steps, rows[:count])))

    if size(len(rows)) <= ROOM:
        return fitted
    return with_rows(fitted, steps, rows[: bisect_right(range(1, len(rows)), ROOM, key=size)])


def most_rows(layout: Layout, path: str) -> int:
    name, _, rest = path.partition(".")
    field = layout.by_name[name]
    return most_rows(typing.cast(Layout, field.content), rest) if rest else field.most


def with_rows(fields: Mapping[str, Any], steps: list[str], rows: list[Any]) -> Fields:
    name, *rest = steps
    return {**fields, name: with_rows(fields[name], rest, rows) if rest else rows}


def _within_limits(layout: Layout, fields: Mapping[str, Any]) -> Fields:
    def fit(field: Field, value: Any) -> Any:
        return _within_limits(field.content, value) if isinstance(field.content, Layout) else value

    fitted = dict(fields)
    for field in layout.fields:
        if value := fields.get(field.name):
            fitted[field.name] = fit(field, value) if field.most == 1 else [fit(field, v) for v in value[: field.most]]
    return fitted
