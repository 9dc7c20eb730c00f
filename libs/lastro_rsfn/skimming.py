"""Reads a plain, sound document without building its tree, by patterns that are made from the layouts.

Plain means short, in ASCII, and with no entity, comment, prefix, repeated field, USERMSG or value to respell. Skimming
refuses nothing: whatever it does not take is for the codec, which alone says what is wrong.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from lastro_market.refusal import Refusal
from lastro_rsfn import codec, envelope
from lastro_rsfn.envelope import Header
from lastro_rsfn.layout import Fields, Layout

_GAP = "[ \t\r\n]*+"
_VALUE = "([ -%'-;=?-~]++)"  # printable, without & < >
_DOCUMENT = re.compile(
    rf"""(?:<\?xml version="1\.0"(?: encoding="[A-Za-z][\w.-]*")?(?: standalone="(?:yes|no)")?\?>)?{_GAP}"""
    rf"""<DOC xmlns="(http://[a-z.]+/[A-Z]+/\w+\.xsd)">{_GAP}""",
    re.ASCII,
)
_MESSAGE = re.compile(rf"<SISMSG>{_GAP}(?=<(\w+)>)", re.ASCII)
_END = re.compile(f"</SISMSG>{_GAP}</DOC>{_GAP}")
_LONGEST = min(envelope.SEGMENT_LIMITS.values())


class Skimmed(NamedTuple):
    header: Header
    namespace: str
    layout: Layout
    fields: Fields


class _Step(NamedTuple):
    name: str
    is_valid: Callable[[str], object] | None  # of a value
    group: Layout | None


def skim(text: str, layouts: Mapping[str, Layout]) -> Skimmed | None:
    """What `envelope.read` and `codec.read` would give, if the document is plain and has no fault."""
    if len(text) > _LONGEST or not (start := _DOCUMENT.match(text)):
        return None
    if not (control := _pattern(envelope.CONTROL).match(text, start.end())):
        return None
    if not (segment := _MESSAGE.match(text, control.end())) or not (layout := layouts.get(segment[1])):
        return None
    if not (body := _pattern(layout).match(text, segment.end())) or not _END.fullmatch(text, body.end()):
        return None
    said, fields = _fields(envelope.CONTROL, control.groups()), _fields(layout, body.groups())
    if said is None or fields is None or "Seq" in said or "IdentdContg" in said:
        return None
    header = Header(said["IdentdEmissor"], said["IdentdDestinatario"], said["DomSist"], said["NUOp"])
    return Skimmed(header, start[1], layout, fields)


def _fields(layout: Layout, texts: tuple[str | None, ...]) -> Fields | None:
    fields: Fields = {}
    for (name, is_valid, group), text in zip(_steps(layout), texts, strict=True):
        if text is None:
            continue
        if group:
            found = _pattern(group).fullmatch(text)
            if not found or (inner := _fields(group, found.groups())) is None:
                return None
            fields[name] = inner
        elif is_valid and is_valid(text):
            fields[name] = text
        else:
            return None
    try:
        codec.check_presence(layout, fields, "")
    except Refusal:
        return None
    return fields


@cache
def _steps(layout: Layout) -> list[_Step]:
    once = [(field.name, field.content) for field in layout.fields if field.most == 1]
    return [
        _Step(name, None, content) if isinstance(content, Layout) else _Step(name, content.plainly_valid, None)
        for name, content in once
    ]


@cache
def _pattern(layout: Layout) -> re.Pattern[str]:
    """It captures something for each of `_steps`: a value, or the whole of a group."""
    return re.compile(f"<{layout.tag}>{_GAP}{''.join(_parts(layout))}</{layout.tag}>{_GAP}", re.DOTALL)


def _parts(layout: Layout) -> Iterator[str]:
    for field in layout.fields:
        if field.most == 1 and isinstance(field.content, Layout):
            yield f"(?:((?><{field.tag}>.*?</{field.tag}>)){_GAP}|)"
        elif field.most == 1:
            yield f"(?:<{field.tag}>{_VALUE}</{field.tag}>{_GAP}|)"
