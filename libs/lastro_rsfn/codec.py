"""Reads and writes the content of a message by walking its layout."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.formats import Format, require_character_set
from lastro_market.formats.base import OUTSIDE_CHARACTER_SET
from lastro_market.formats.xsd import BLANKS as BLANKS
from lastro_market.formats.xsd import Malformed
from lastro_market.refusal import Refusal, Violation
from lastro_rsfn.layout import Field, Fields, Layout

_GAP = "\0"  # no value can hold it
_NOT_SIMPLE = -1, "", bool
_LONGEST_NAMESPACE = 100  # that is kept in a cache
# The fields that have a fault of their own, by path. For a malformed value it is the same as for a wrong one.
_IF_ABSENT = {
    "IdentdEmissor": Fault.NO_SENDER,
    "IdentdDestinatario": Fault.NO_RECIPIENT,
    "NUOp": Fault.NO_NUOP,
    "CodMsg": Fault.NO_MESSAGE_CODE,
}
_IF_MALFORMED = {
    "IdentdEmissor": Fault.UNKNOWN_SENDER,
    "IdentdDestinatario": Fault.WRONG_RECIPIENT,
    "Seq.NumSeq": Fault.BAD_PART_NUMBER,
    "Seq.IndrCont": Fault.BAD_PART_INDICATOR,
    "DomSist": Fault.WRONG_DOMAIN,
    "NUOp": Fault.NUOP_MALFORMED,
    "CodMsg": Fault.UNKNOWN_MESSAGE,
}


@dataclass(slots=True)
class Reading:
    fields: Fields  # each value in its usual spelling. An optional field that is empty counts as absent
    faults: list[Violation]  # of values that fit the schema and are not allowed
    respelled: bool = False  # whether `as_written` may give other fields


def reading_of(element: Element, layout: Layout) -> Reading:
    """Refuses an element that breaks the schema.

    A violation names its field by a path such as EvtRDE.VlrMoedaRDE or CodClausEspfcoIF[0].
    """
    reading = Reading({}, [])
    reading.fields = _read_group(element, layout, "", reading)
    return reading


def read(element: Element, layout: Layout) -> tuple[Fields, list[Violation]]:
    """The fields and the faults of `reading_of`."""
    reading = reading_of(element, layout)
    return reading.fields, reading.faults


def as_written(element: Element, layout: Layout) -> Fields:
    """The texts of the fields that the layout has, unchecked. Resends are told by them, so they must never change."""
    fields: Fields = {}
    for child in element:
        if known := layout.by_tag.get(local_name(child)):
            field = known[1]
            value = as_written(child, field.content) if isinstance(field.content, Layout) else _trimmed(child.text)
            fields[field.name] = value if field.most == 1 else [*fields.get(field.name, ()), value]
    return fields


def write(layout: Layout, fields: Mapping[str, Any], *, as_given: bool = False) -> str:
    """The element for these fields. Those that the layout lacks are passed over, and so is None.

    Amounts get all their decimal places, unless `as_given`.
    """
    parts: list[str] = []
    _write_group(layout, {**fields, "CodMsg": layout.code}, parts, as_given)
    return "".join(parts)


def write_around(layout: Layout, fields: Mapping[str, Any], path: str) -> tuple[str, Layout, str]:
    """What comes before a repeated group, the group's layout, and what comes after it: for rows that are streamed."""
    holder = with_gap = dict(fields)
    group: Any = layout
    for name in path.split("."):
        group, outer = group.by_name[name].content, holder
        outer[name] = holder = dict(outer.get(name) or {})
    outer[name] = _GAP
    before, _, after = write(layout, with_gap).partition(_GAP)
    return before, group, after


def write_refused(element: Element, layout: Layout, codes: Mapping[str, str]) -> str:
    """The element as an E reply, with CodErro at each path in `codes`.

    The message's own tag takes the code when no offending tag is there to carry one.
    """
    unplaced = dict(codes)
    content = _write_marked(element, layout, "", unplaced)
    mark = f' CodErro="{next(iter(unplaced.values()))}"' if len(unplaced) == len(codes) else ""
    return f"<{layout.tag}{mark}>{content}</{layout.tag}>"


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def namespace_of(element: Element) -> str:
    return element.tag.rpartition("}")[0][1:]


def require_namespace(element: Element, namespace: str, path: str) -> None:
    """`namespace` is that of the element's parent."""
    if (own := namespace_of(element)) != namespace:
        cure = "it must be in DOC's" if own else "it is in none; in JAXB, set elementFormDefault to QUALIFIED"
        raise Refusal(Fault.WRONG_NAMESPACE, path, cure)


def _trimmed(text: str | None) -> str:
    return unicodedata.normalize("NFC", text or "").strip(BLANKS + "\xa0")


def _read_group(element: Element, layout: Layout, prefix: str, reading: Reading) -> Fields:
    fields: Fields = {}
    namespace, reached, loose_text, empty = namespace_of(element), -1, element.text or "", list[str]()
    simple_fields = _simple_fields(layout, namespace) if len(namespace) <= _LONGEST_NAMESPACE else {}
    for child in element:
        if tail := child.tail:
            loose_text += tail
        place, name, plainly_valid = simple_fields.get(child.tag, _NOT_SIMPLE)
        if place > reached and (text := child.text) and plainly_valid(text) and not len(child):
            reached, fields[name] = place, text
            continue
        if (tag := local_name(child)) not in layout.by_tag:
            raise Refusal(Fault.FOREIGN_FIELD, prefix + tag[:60])
        place, field = layout.by_tag[tag]
        path = prefix + field.name
        require_namespace(child, namespace, path)
        if field.most == 1 and field.name in fields:
            raise Refusal(Fault.BAD_LAYOUT, path, "it may appear only once")
        if place < reached:
            raise Refusal(Fault.BAD_LAYOUT, path, f"it must come before {layout.fields[reached].tag}")
        reached = place
        if field.most == 1:
            fields[field.name] = value = _read_value(child, field, path, reading)
            if value is None:
                empty.append(field.name)
        else:
            values = fields.setdefault(field.name, [])
            values.append(_read_value(child, field, f"{path}[{len(values)}]", reading))
            if len(values) > field.most:
                raise Refusal(Fault.BAD_LAYOUT, path, f"it may appear at most {field.most} times")
    check_presence(layout, fields, prefix)
    if loose_text.strip(BLANKS):
        raise Refusal(Fault.BAD_LAYOUT, hint=f"{layout.tag} holds text outside its fields")
    for name in empty:
        del fields[name]
    return fields


@lru_cache(1024)
def _simple_fields(layout: Layout, namespace: str) -> dict[str, tuple[int, str, Callable[[str], object]]]:
    """The fields that hold one value, by their tag as lxml gives it. Nearly all of a sound message is read by these."""
    return {
        f"{{{namespace}}}{field.tag}" if namespace else field.tag: (place, field.name, field.content.plainly_valid)
        for place, field in enumerate(layout.fields)
        if field.most == 1 and not isinstance(field.content, Layout)
    }


def _read_value(element: Element, field: Field, path: str, reading: Reading) -> Fields | str | None:
    if isinstance(field.content, Layout):
        return _read_group(element, field.content, f"{path}.", reading)
    if len(element):
        raise Refusal(Fault.FOREIGN_FIELD, f"{path}.{local_name(element[0])[:60]}")
    value = text = element.text or ""
    if not text and path in _IF_ABSENT:
        raise Refusal(_IF_ABSENT[path], path)
    if not text and field.content.takes_empty and (field.least, field.most) == (0, 1):
        reading.respelled = True
        return None
    require_character_set(text, path)
    try:
        value = field.content.read(text)
    except Malformed as error:
        raise Refusal(_IF_MALFORMED.get(path, Fault.BAD_LAYOUT), path, error.hint) from None
    except Refusal as refusal:
        reading.faults.append(replace(refusal.violations[0], field=path))
    reading.respelled |= value != _trimmed(text)
    return value


def check_presence(layout: Layout, fields: Mapping[str, Any], prefix: str) -> None:
    for field in layout.mandatory:
        if field.name not in fields:
            raise Refusal(_IF_ABSENT.get(prefix + field.name, Fault.MISSING_FIELD), prefix + field.name)
        if field.least > 1 and len(fields[field.name]) < field.least:
            raise Refusal(Fault.MISSING_FIELD, prefix + field.name, f"it must appear {field.least} times")
    for choice in layout.choices:
        given = [field for field in choice if field.name in fields]
        if len(given) > 1:
            raise Refusal(Fault.BAD_LAYOUT, prefix + given[1].name, f"it excludes {given[0].tag}")
        if not given and choice[0].least:
            either = " or ".join(field.tag for field in choice)
            raise Refusal(Fault.MISSING_FIELD, prefix + choice[0].name, f"expected {either}")


def _write_group(layout: Layout, fields: Mapping[str, Any], parts: list[str], as_given: bool) -> None:
    parts.append(f"<{layout.tag}>")
    for field in layout.fields:
        given: Any = fields.get(field.name)
        if given is None:
            if not field.least or field.choice is not None:
                continue
            assert isinstance(field.content, Format) and field.content.takes_empty, f"{layout.tag} lacks {field.tag}"
            given = ""  # which protobuf does not tell from absent
        if given is _GAP:
            parts.append(_GAP)
            continue
        tag, content, once = field.tag, field.content, field.most == 1
        assert once or field.least <= len(given) <= field.most, f"{layout.tag} has {len(given)} of {tag}"
        for value in (given,) if once else given:
            if isinstance(content, Layout):
                _write_group(content, value, parts, as_given)
            else:
                text = str(value) if as_given else content.write(str(value))
                if not (as_given or (text.isascii() and text.isprintable())):  # it may not have come by the wire
                    text = OUTSIDE_CHARACTER_SET.sub("?", text)
                parts.append(f"<{tag}>{text if text.isalnum() else escape(text)}</{tag}>")
    parts.append(f"</{layout.tag}>")


def _write_marked(element: Element, layout: Layout, prefix: str, unplaced: dict[str, str]) -> str:
    parts, seen = [], dict.fromkeys(layout.by_tag, 0)
    for child in element:
        field = layout.by_tag[local_name(child)][1]
        path = prefix + field.name
        code = unplaced.pop(path, None)
        if field.most > 1:
            path += f"[{seen[field.tag]}]"
            code = unplaced.pop(path, code)
        seen[field.tag] += 1
        if isinstance(field.content, Layout):
            content = _write_marked(child, field.content, f"{path}.", unplaced)
        else:
            content = escape(child.text or "") + ("E" if path == "CodMsg" else "")
        mark = f' CodErro="{code}"' if code else ""
        parts.append(f"<{field.tag}{mark}>{content}</{field.tag}>")
    return "".join(parts)
