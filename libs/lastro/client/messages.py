"""Messages from Lastro, read by tag."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lastro.calling.errors import Fault, Refused, Unavailable, suggestion
from lastro.calling.values import Value, each_of, is_written_as, text_of

_GROUP_PREFIX = re.compile(r"^Grupo_[A-Z]{3}\d{4}(R\d)?_")
_PATH_STEP = re.compile(r"(?:^|\.)([^.]*?)(?:\[(-?\d{1,9})\])?(?=\.|$)")


def short(tag: str) -> str:
    """A group's name: EvtRDE for Grupo_CAM0027_EvtRDE."""
    return _GROUP_PREFIX.sub("", tag)


class Fields:
    """A message or one of its groups. A field is named by its tag, at any depth, or by a path: Pos[1].VlrPosMoeda."""

    def __init__(self, element: Element) -> None:
        self._element = element

    @property
    def element(self) -> Element:
        """The XML element, with no namespaces."""
        return self._element

    def __getitem__(self, tag: str) -> str:
        """The text of the first such field."""
        if (text := self.get(tag)) is None:
            raise KeyError(f"no {tag} in {self!r}")
        return text

    def __contains__(self, tag: str) -> bool:
        return self.get(tag) is not None or bool(self.all(tag))

    def __repr__(self) -> str:
        return ElementTree.tostring(self.element, encoding="unicode")

    def get(self, tag: str) -> str | None:
        element, steps = self.element, _PATH_STEP.findall(tag)
        for depth, (name, place) in enumerate(steps, 1):
            try:
                element = _named(element, name, groups=depth < len(steps))[int(place or 0)]
            except IndexError:
                return None
        return element.text or ""

    def number(self, tag: str) -> Decimal:
        return Decimal(self[tag])

    def integer(self, tag: str) -> int:
        return int(self[tag])

    def date(self, tag: str) -> datetime.date:
        return datetime.datetime.fromisoformat(self[tag]).date()

    def texts(self, tag: str) -> list[str]:
        """The text of each occurrence of a field."""
        return [element.text or "" for element in _named(self.element, tag, groups=False)]

    def all(self, name: str) -> list["Fields"]:
        """The fields or groups with this name, at any depth."""
        return [Fields(element) for element in self.element.iter() if short(element.tag) == name]

    def matches(self, **expected: Value) -> bool:
        return not self.differences(expected)

    def differences(self, expected: Mapping[str, Value]) -> list[str]:
        """In words, where the fields are not as expected.

        A value is held against the first such field, a mapping against any one such group, and a list against every
        occurrence in order. None and an empty list expect none.
        """
        return list(_differences(self.element, expected, ""))


class Message(Fields):
    """A reply, a notice or a query's file."""

    def __init__(self, xml: str, code: str = "", seq: int = 0) -> None:
        self.xml = xml
        self.seq = seq  # its place in the outbox, if it was read from one
        self.code = code or self["CodMsg"]

    @cached_property
    def element(self) -> Element:
        root = ElementTree.fromstring(self.xml) if self.xml else Element("DOC")
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    def __repr__(self) -> str:
        body = self.element.find("SISMSG/*")
        fields = (one for one in (self.element if body is None else body).iter() if not len(one))
        return f"<{' '.join([self.code, *(f'{one.tag}={one.text}' for one in fields if one.tag != 'CodMsg')])}>"


class Reply(Message):
    """The answer to a message's sender. A part of a message that continues gets one that is accepted and empty."""

    def __init__(self, xml: str, code: str, nuop: str, faults: Sequence[Fault], *, pending: bool = False) -> None:
        self.xml, self.code, self.seq = xml, code, 0
        self.nuop = nuop  # the request's, which finds its trace
        self.faults = tuple(faults)
        self.pending = pending  # there is no reply yet, because a service is down
        self.accepted = not (pending or faults)

    def __bool__(self) -> bool:
        """So that `assert reply` cannot pass on a refusal."""
        return self.accepted

    def __repr__(self) -> str:
        return super().__repr__() if self.accepted else f"<{self._in_words()}>"

    @property
    def error_codes(self) -> list[str]:
        """The codes that the reply carries."""
        return [fault.code for fault in self.faults if fault.code]

    @property
    def rules(self) -> list[str]:
        """The codes that name the broken rules, which are finer than the official ones."""
        return [fault.rule for fault in self.faults if fault.rule]

    def require_accepted(self) -> Self:
        """This reply if it is an R1. Otherwise raises Refused or, if there is no reply yet, Unavailable."""
        if self.pending:
            raise Unavailable(self._in_words())
        if not self.accepted:
            raise Refused(self._in_words(), self.faults)
        return self

    def _in_words(self) -> str:
        return f"{self.code or 'no reply yet'}: {'; '.join(map(str, self.faults))}"


def _named(parent: Element, name: str, *, groups: bool) -> list[Element]:
    """The children with this name or, if there are none, the descendants."""

    def fits(element: Element) -> bool:
        return short(element.tag) == name and len(element) > 0 if groups else element.tag == name

    return list(filter(fits, parent)) or [one for one in parent.iter() if one is not parent and fits(one)]


def _differences(parent: Element, expected: Mapping[str, Value], prefix: str) -> Iterator[str]:
    for name, value in expected.items():
        path, wanted = prefix + name, each_of(value)
        found = _named(parent, name, groups=any(isinstance(one, Mapping) for one in wanted))
        if not wanted:
            if found or _named(parent, name, groups=True):
                yield f"{path}: expected none, but it is there"
        elif not found:
            yield f"{path}: it is not there{suggestion(name, (short(one.tag) for one in parent.iter()))}"
        elif isinstance(value, Mapping):
            yield from min((list(_differences(one, value, f"{path}.")) for one in found), key=len)
        elif wanted is not value:
            yield from _difference(found[0], value, path)
        elif len(found) != len(wanted):
            yield f"{path}: expected {len(wanted)} of them, found {len(found)}"
        else:
            for place, (element, one) in enumerate(zip(found, wanted, strict=True)):
                yield from _difference(element, one, f"{path}[{place}]")


def _difference(element: Element, value: Value, path: str) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from _differences(element, value, f"{path}.")
    elif not is_written_as(value, element.text or ""):
        yield f"{path}: expected {text_of(value)}, found {element.text or 'nothing'}"
