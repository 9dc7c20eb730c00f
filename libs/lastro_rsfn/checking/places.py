"""Where in a document's text an element or a fault is. lxml knows an element's line, but not its column."""

import re
from functools import cached_property

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.refusal import Refusal

Place = tuple[int, int]  # line and column, both from 1

_LINE_END = re.compile(r"\r\n|\r|\n")
_MARKUP = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|(<)[^/]", re.DOTALL)
_CHARACTER = re.compile(r"U\+([0-9A-F]{4})")


class Places:
    """The places of a well-formed document's elements, found only if one is asked for."""

    def __init__(self, text: str, root: Element) -> None:
        self._text, self._elements = text, list(root.iter(etree.Element))

    def of(self, element: Element) -> Place:
        return end_of(self._text[: self._offsets[element]])

    @cached_property
    def _offsets(self) -> dict[Element, int]:
        starts = (found.start() for found in _MARKUP.finditer(self._text) if found[1])
        return dict(zip(self._elements, starts, strict=False))


def end_of(text: str) -> Place:
    """The place of whatever follows the text."""
    lines = _LINE_END.split(text)
    return len(lines), len(lines[-1]) + 1


def where_decoding_stopped(refusal: Refusal) -> Place:
    if isinstance(error := refusal.__context__, UnicodeDecodeError):
        return end_of(error.object[: error.start].decode(error.encoding, "replace").lstrip("\ufeff"))
    return 1, 1


def where_parsing_stopped(refusal: Refusal, text: str) -> Place:
    if isinstance(error := refusal.__context__, etree.XMLSyntaxError):
        return max(error.lineno or 1, 1), max(error.position[1], 1)
    stranger = _CHARACTER.search(str(refusal))
    return end_of(text[: max(text.find(chr(int(stranger[1], 16)) if stranger else "<!DOCTYPE"), 0)])
