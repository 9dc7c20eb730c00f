"""A message's XML as indented lines, with the fields at fault marked."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from lxml.etree import _Element as Element

from lastro.api.gateway.v1.gateway_pb2 import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn import codec, parsing

MOST_LINES = 1_500
_GROUP = re.compile(r"^Grupo_(?:[A-Z]{3}[0-9]{4}(?:R[0-9]|E)?_)?")
_OUTSIDE_PATHS = ("DOC", "BCMSG", "SISMSG")


@dataclass(frozen=True, slots=True)
class Line:
    """An element on one line, one end of a group or, with no tag, a line of a document that is not XML."""

    depth: int = 0
    tag: str = ""
    text: str = ""
    opens: bool = False
    closes: bool = False
    attributes: Sequence[tuple[str, str]] = ()
    faults: Sequence[Fault] = ()


@dataclass(frozen=True, slots=True)
class Listing:
    lines: Sequence[Line]
    cut: bool

    def values(self, *tags: str) -> list[str]:
        return list(dict.fromkeys(line.text for line in self.lines if line.tag in tags and line.text))


def listing(xml: str, faults: Sequence[Fault] = ()) -> Listing:
    try:
        root = parsing.parse(xml)
    except Refusal:
        lines = _raw(xml, faults)
    else:
        by_path: dict[str, list[Fault]] = {}
        for fault in faults:
            by_path.setdefault(fault.tag.replace("[0]", ""), []).append(fault)
        by_path.pop("", None)
        lines = _lines(root, 0, "", by_path)
    shown = list(islice(lines, MOST_LINES + 1))
    return Listing(shown[:MOST_LINES], len(shown) > MOST_LINES)


def _raw(text: str, faults: Sequence[Fault]) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        yield Line(
            text=line.rstrip(), faults=[one for one in faults if re.search(rf"line {number}\b", one.description)]
        )


def _lines(element: Element, depth: int, path: str, faults: Mapping[str, Sequence[Fault]]) -> Iterator[Line]:
    """`path` is the element's as a fault gives it, such as Contr[1].VlrME, less any [0]."""
    tag, own = codec.local_name(element), faults.get(path, ())
    attributes = [(str(name), str(value)) for name, value in element.attrib.items()]
    if not depth and (namespace := codec.namespace_of(element)):
        attributes.insert(0, ("xmlns", namespace))
    yield Line(depth, tag, (element.text or "").strip(), True, not len(element), attributes, own)
    seen = Counter[str]()
    for child in element:
        name = _GROUP.sub("", codec.local_name(child))
        step = f"{name}[{seen[name]}]" if seen[name] else name
        seen[name] += 1
        inner = "" if tag == "SISMSG" or name in _OUTSIDE_PATHS else f"{path}.{step}".lstrip(".")
        yield from _lines(child, depth + 1, inner, faults)
    if len(element):
        yield Line(depth, tag, closes=True)
