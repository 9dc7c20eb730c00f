"""A layout in words, a row for each field."""

from collections.abc import Iterator
from dataclasses import dataclass

from lastro_market.formats import Code, Format, Moment, Number, OneOf, Text
from lastro_rsfn.layout import UNLIMITED, Field, Layout


@dataclass(frozen=True, slots=True)
class Row:
    tag: str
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
            yield Row(field.tag, depth, field.least, most, "", _rivals(field, layout))
            yield from outline(field.content, depth + 1)
        else:
            yield Row(field.tag, depth, field.least, most, _in_words(field.content), _rivals(field, layout))


def _rivals(field: Field, layout: Layout) -> tuple[str, ...]:
    return tuple(one.tag for choice in layout.choices if field in choice for one in choice if one is not field)


def _in_words(format_: Format) -> str:
    match format_:
        case Text():
            return f"text, up to {format_.longest} characters"
        case Code():
            return format_.hint.removeprefix("expected ")
        case OneOf():
            return " or ".join(format_.values)
        case Number():
            return f"{'signed ' * format_.signed}decimal, up to {format_.whole} digits and {format_.places} places"
        case Moment():
            return format_.shape
    raise AssertionError(f"no words for {type(format_).__name__}")
