"""A layout in words, a row for each field."""

from collections.abc import Iterator
from dataclasses import dataclass

from lastro_rsfn.layout import UNLIMITED, Field, Layout


@dataclass(frozen=True, slots=True)
class Row:
    tag: str
    name: str  # the tag, without a group's prefix
    depth: int  # how many groups it is in
    least: int
    most: int | None  # None for any number
    format: str  # empty for a group
    excludes: tuple[str, ...]  # the tags that may stand in its place

    @property
    def occurs(self) -> str:
        return str(self.least) if self.least == self.most else f"{self.least}..{self.most or 'n'}"


def outline(layout: Layout, depth: int = 0) -> Iterator[Row]:
    for field in layout.fields:
        most = None if field.most == UNLIMITED else field.most
        if isinstance(field.content, Layout):
            yield Row(field.tag, field.name, depth, field.least, most, "", _rivals(field, layout))
            yield from outline(field.content, depth + 1)
        else:
            yield Row(field.tag, field.name, depth, field.least, most, field.content.words, _rivals(field, layout))


def _rivals(field: Field, layout: Layout) -> tuple[str, ...]:
    return tuple(one.tag for choice in layout.choices if field in choice for one in choice if one is not field)
