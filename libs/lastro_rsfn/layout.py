"""Layouts as data, written in a small notation.

Tag  Tag?  Tag*  Tag+  Tag{0,200}     a field: once, optional, any number, at least one, within limits
Name[Tag Tag]?                        a group, whose tag is Grupo_<message code>_Name
A|B                                   either or: exactly one, or at most one if both are optional

Each tag has its official type, from `tags`, narrowed by `lists`.
"""

import re
import sys
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from lastro_market.formats import Format
from lastro_market.formats.xsd import String
from lastro_rsfn.lists import format_of

# A message's content, by the names in its layout: a text for a field, Fields for a group, a list where they repeat.
Fields = dict[str, Any]

UNLIMITED = sys.maxsize
_AS_IT_CAME = String(0, 2**20)
_TOKEN = re.compile(r"\w+|\{\d+,\d+\}|\S")
_MULTIPLICITIES = {"?": (0, 1), "*": (0, UNLIMITED), "+": (1, UNLIMITED)}


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    tag: str
    least: int
    most: int
    content: "Format | Layout"
    choice: int | None = None  # fields with the same number exclude each other


@dataclass(frozen=True, eq=False)
class Layout:
    """The fields of a message or of a group."""

    tag: str
    fields: tuple[Field, ...]
    code: str = ""  # a message's

    @cached_property
    def by_tag(self) -> dict[str, tuple[int, Field]]:
        return {field.tag: (place, field) for place, field in enumerate(self.fields)}

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @cached_property
    def mandatory(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.least and field.choice is None)

    @cached_property
    def choices(self) -> tuple[tuple[Field, ...], ...]:
        numbers = dict.fromkeys(field.choice for field in self.fields if field.choice is not None)
        return tuple(tuple(field for field in self.fields if field.choice == number) for number in numbers)


def message(code: str, notation: str, **formats: Format | str) -> Layout:
    """A message's layout. CodMsg, which always comes first, is left out of the notation.

    A keyword gives a tag the values that it takes in this message, as in TpRet="M P X", or another format.
    """
    return replace(segment(code, f"CodMsg {notation}", f"Grupo_{code}_", **formats), code=code)


def segment(tag: str, notation: str, group_prefix: str, **formats: Format | str) -> Layout:
    tokens = deque([*_TOKEN.findall(notation), "]"])
    layout = _group(tag, tokens, formats, group_prefix)
    assert not tokens, f"unbalanced brackets in {tag}"
    return layout


@cache
def refused(layout: Layout) -> Layout:
    """The layout of a request's E reply, in which any field may be absent and any value stand."""
    fields = (
        replace(
            field,
            least=int(field.name == "CodMsg"),
            most=1 if field.most == 1 else UNLIMITED,
            content=refused(field.content) if isinstance(field.content, Layout) else _AS_IT_CAME,
        )
        for field in layout.fields
    )
    return replace(layout, fields=tuple(fields))


def _group(tag: str, tokens: deque[str], formats: Mapping[str, Format | str], group_prefix: str) -> Layout:
    fields: list[Field] = []
    while (name := tokens.popleft()) != "]":
        choice = None
        if name == "|":
            choice = len(fields) if fields[-1].choice is None else fields[-1].choice
            fields[-1] = replace(fields[-1], choice=choice)
            name = tokens.popleft()
        if tokens[0] == "[":
            tokens.popleft()
            group = _group(group_prefix + name, tokens, formats, group_prefix)
            fields.append(Field(name, group.tag, *_multiplicity(tokens), group, choice))
        else:
            fields.append(Field(name, name, *_multiplicity(tokens), _format(name, formats.get(name)), choice))
    return Layout(tag, tuple(fields))


def _format(tag: str, given: Format | str | None) -> Format:
    return given if isinstance(given, Format) else format_of(tag, given)


def _multiplicity(tokens: deque[str]) -> tuple[int, int]:
    if tokens[0] in _MULTIPLICITIES:
        return _MULTIPLICITIES[tokens.popleft()]
    if tokens[0].startswith("{"):
        least, most = tokens.popleft().strip("{}").split(",")
        return int(least), int(most)
    return 1, 1
