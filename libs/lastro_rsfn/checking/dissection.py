"""Every fault in a message's body, where the codec stops at the first that breaks the layout.

The codec stays the judge. It is shown one piece at a time, beside the piece of the layout that applies.
"""

import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.formats import Text
from lastro_market.refusal import Refusal, Violation, nested
from lastro_rsfn import codec
from lastro_rsfn.layout import UNLIMITED, Field, Layout

Finding = tuple[Element, Violation]

_ANYTHING = Text(1)


def faults_in(element: Element, layout: Layout) -> Iterator[Finding]:
    """Each fault, with the element that is at fault or, for what is absent, the group that lacks it."""
    if _verdict(element, layout):
        yield from _in_the_fields(element, layout)
        yield from _in_their_number(element, layout)
        yield from _in_their_order(element, layout)


def _in_the_fields(element: Element, layout: Layout) -> Iterator[Finding]:
    seen = Counter[str]()
    for child in element:
        _, field = layout.by_tag.get(codec.local_name(child), (0, None))
        if field is None:
            yield from ((child, fault) for fault in _verdict(_holding(element, [child]), _part(layout)))
            continue
        path = field.name if field.most == 1 else f"{field.name}[{seen[field.name]}]"
        seen[field.name] += 1
        if strayed := _verdict(_holding(element, [_hollow(child, child)]), _in_any_number(layout)):
            yield child, strayed[0]  # into another namespace
        elif isinstance(field.content, Layout):
            yield from ((culprit, nested(path, [fault])[0]) for culprit, fault in faults_in(child, field.content))
        else:
            for fault in _verdict(_holding(element, [child]), _part(layout, replace(field, most=1))):
                yield child, replace(fault, field=path + fault.field.removeprefix(field.name))


def _in_their_number(element: Element, layout: Layout) -> Iterator[Finding]:
    for fields in (*((field,) for field in layout.fields if field.choice is None), *layout.choices):
        given = [child for field in fields for child in element if codec.local_name(child) == field.tag]
        for fault in _verdict(
            _holding(element, [_hollow(child, element) for child in given]), _part(layout, *map(_blind, fields))
        ):
            yield given[-1] if given else element, fault


def _in_their_order(element: Element, layout: Layout) -> Iterator[Finding]:
    """Only the first field out of order, since one that came too early puts all that follow it in the wrong."""
    known = [child for child in element if codec.local_name(child) in layout.by_tag]
    for fault in _verdict(_holding(element, [_hollow(child, element) for child in known]), _in_any_number(layout)):
        yield (
            next(child for child in reversed(known) if codec.local_name(child) == layout.by_name[fault.field].tag),
            fault,
        )
    loose = _holding(element, [])
    loose.text = (element.text or "") + "".join(child.tail or "" for child in element)
    yield from ((element, fault) for fault in _verdict(loose, _part(layout)))


def _verdict(element: Element, layout: Layout) -> Sequence[Violation]:
    try:
        return codec.read(element, layout)[1]
    except Refusal as refusal:
        return refusal.violations


def _holding(parent: Element, children: Sequence[Element]) -> Element:
    holder = etree.Element(parent.tag)
    for child in map(copy.deepcopy, children):
        child.tail = None
        holder.append(child)
    return holder


def _hollow(element: Element, beside: Element) -> Element:
    """A stand-in that `_blind` accepts, in the namespace of `beside`."""
    hollow = etree.Element(beside.tag.removesuffix(codec.local_name(beside)) + codec.local_name(element))
    hollow.text = "x"
    return hollow


def _blind(field: Field) -> Field:
    return replace(field, content=_ANYTHING)


@cache
def _part(layout: Layout, *fields: Field) -> Layout:
    return Layout(layout.tag, fields)


@cache
def _in_any_number(layout: Layout) -> Layout:
    return _part(layout, *(replace(_blind(field), least=0, most=UNLIMITED, choice=None) for field in layout.fields))
