"""The three segments around a message: BCMSG, SISMSG and USERMSG."""

import re
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, codec, parsing
from lastro_rsfn.layout import Fields, Layout, segment

# In characters: the catalogue counts bytes of an 8-bit encoding, tags included.
SEGMENT_LIMITS = {"BCMSG": 2_768, "SISMSG": 30_000, "USERMSG": 2**20}
ROOM = SEGMENT_LIMITS["SISMSG"] - len("<SISMSG></SISMSG>")  # for the message inside it
# The largest message in UTF-16, with room for DOC, the declaration and padding.
LARGEST_DOCUMENT = 2 * (sum(SEGMENT_LIMITS.values()) + 4_096)

CONTROL = segment(
    "BCMSG",
    "IdentdEmissor IdentdDestinatario IdentdContg? IdentdOperad? IdentdOperadConfc? Seq[NumSeq IndrCont]? DomSist NUOp",
    group_prefix="Grupo_",
)
_SEQUENCE = typing.cast(Layout, CONTROL.by_name["Seq"].content)
TOO_LARGE = {
    "BCMSG": Fault.TOO_LARGE,
    "SISMSG": Fault.SYSTEM_SEGMENT_TOO_LARGE,
    "USERMSG": Fault.USER_SEGMENT_TOO_LARGE,
}
_SHORT_DATES = "SPB02"  # the domain whose NUOps have AAMMDD and nine digits, where the others have AAAAMMDD and seven
_NUOP = re.compile(r"[0-9A-Z]{8}([0-9]{8})[0-9]{7}")
_WITH_ATTRIBUTES = etree.XPath("descendant-or-self::*/@*/..")
_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
_SCHEMA_LOCATIONS = (f"{_XSI}schemaLocation", f"{_XSI}noNamespaceSchemaLocation")
_START_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_CODE = re.compile("[0-9A-Z]{1,23}")
_UNPLAIN = re.compile(r"<!|<\?(?!xml )")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Header:
    sender: str
    recipient: str
    domain: str
    nuop: str


@dataclass(frozen=True, slots=True)
class Envelope:
    header: Header
    namespace: str
    body: Element
    user_message: str | None  # USERMSG's content, as XML
    part: int = 1
    more_parts: bool = False

    @property
    def is_part(self) -> bool:
        return self.more_parts or self.part > 1


def read(root: Element, length: int) -> Envelope:
    """Open a document whose text had this many characters."""
    segments = _segments(root)
    for name, element in segments.items():
        if (
            length > SEGMENT_LIMITS[name]
            and (size := 2 * len(name) + 5 + len(_content(element))) > SEGMENT_LIMITS[name]
        ):
            raise Refusal(TOO_LARGE[name], hint=f"{name} has {size} characters, and may have {SEGMENT_LIMITS[name]}")
    namespace = codec.namespace_of(root)
    for name, element in segments.items():
        codec.require_namespace(element, namespace, name)
    _require_no_attributes(root, is_refusal=namespace.endswith("E.xsd"))
    control = codec.reading_of(segments["BCMSG"], CONTROL).fields
    if "IdentdContg" in control:
        raise Refusal(Fault.CONTINGENCY, "IdentdContg", "leave it out")
    if len(segments["SISMSG"]) != 1:
        fault = Fault.BAD_LAYOUT if len(segments["SISMSG"]) else Fault.NO_SYSTEM_SEGMENT
        raise Refusal(fault, hint="SISMSG must hold exactly one message")
    body = segments["SISMSG"][0]
    codec.require_namespace(body, namespace, codec.local_name(body)[:60])
    for holder in (root, segments["SISMSG"]):
        if "".join([holder.text or "", *(child.tail or "" for child in holder)]).strip(codec.BLANKS):
            raise Refusal(Fault.BAD_LAYOUT, hint=f"{codec.local_name(holder)} holds text outside its elements")
    if "USERMSG" in segments and len(segments["USERMSG"]):
        raise Refusal(Fault.BAD_LAYOUT, "USERMSG", "it holds only text; put XML in a CDATA section")
    return _opened(segments, control)


def read_unchecked(root: Element) -> Envelope:
    """Open a document that may break the schema, as long as it has the segments and their mandatory fields."""
    segments = _segments(root)
    return _opened(segments, codec.as_written(segments["BCMSG"], CONTROL))


def _opened(segments: Mapping[str, Element], control: Fields) -> Envelope:
    sequence = control.get("Seq", {"NumSeq": "1", "IndrCont": "N"})
    return Envelope(
        Header(control["IdentdEmissor"], control["IdentdDestinatario"], control["DomSist"], control["NUOp"]),
        codec.namespace_of(segments["SISMSG"]),
        segments["SISMSG"][0],
        _content(segments["USERMSG"]) if "USERMSG" in segments else None,
        int(sequence["NumSeq"]),
        sequence["IndrCont"] == "S",
    )


def write(header: Header, code: str, body: str, user_message: str | None = None, sequence: str = "") -> str:
    """A whole document. It declares no encoding, so the same text is right in UTF-8 and in UTF-16."""
    user_segment = "" if user_message is None else f"<USERMSG>{user_message}</USERMSG>"
    return (
        f'<?xml version="1.0"?>\n<DOC xmlns="{catalogue.namespace(code)}"><BCMSG>'
        f"<IdentdEmissor>{header.sender}</IdentdEmissor><IdentdDestinatario>{header.recipient}</IdentdDestinatario>"
        f"{sequence}<DomSist>{header.domain}</DomSist><NUOp>{codec.escape(header.nuop)}</NUOp>"
        f"</BCMSG><SISMSG>{body}</SISMSG>{user_segment}</DOC>"
    )


def write_in_parts(header: Header, layout: Layout, fields: Mapping[str, Any], user_message: str | None) -> list[str]:
    """One document or, where SISMSG would pass its limit and the message may continue, as few as hold its rows."""
    body = codec.write(layout, fields)
    if len(body) <= ROOM or not catalogue.may_continue(layout.code):
        return [write(header, layout.code, body, user_message)]
    repeated = [field.name for field in layout.fields if field.most > 1]
    shares: list[dict[str, list[Any]]] = [{name: [] for name in repeated}]
    for name in repeated:
        for row in fields.get(name) or ():
            share = shares[-1]
            if any(share.values()) and len(codec.write(layout, {**fields, **share, name: [*share[name], row]})) > ROOM:
                shares.append({name: [] for name in repeated})
            shares[-1][name].append(row)
    documents = []
    for number, share in enumerate(shares, 1):
        sequence = codec.write(_SEQUENCE, {"NumSeq": number, "IndrCont": "S" if number < len(shares) else "N"})
        documents.append(write(header, layout.code, codec.write(layout, {**fields, **share}), user_message, sequence))
    return documents


def is_nuop(text: str, domain: str = "") -> bool:
    """Whether it is an ISPB, a real date and a serial, in the form of this domain or else of any."""
    if not (parts := _NUOP.fullmatch(text)):
        return False
    in_long_form = domain != _SHORT_DATES and _is_date(parts[1])
    return in_long_form or (domain in ("", _SHORT_DATES) and _is_date("20" + parts[1][:6]))


def nuop(ispb: str, day: date, serial: int, domain: str) -> str:
    if domain == _SHORT_DATES:
        return f"{ispb}{day:%y%m%d}{serial % 10**9:09}"
    return f"{ispb}{day:%Y%m%d}{serial % 10**7:07}"


def nuop_form(domain: str) -> str:
    return "AAMMDD and nine digits" if domain == _SHORT_DATES else "AAAAMMDD and seven digits"


def salvage(text: str, tag: str) -> str:
    """A code near the start of any document: as the parser reads it or, if the document is broken, as it seems to be.

    Replies find their way by these, so a comment or a CDATA section must not mislead it.
    """
    seeming = rf"<(?:[\w.-]{{1,30}}:)?{tag}(?:\s[^<>]*+)?>\s*+({_CODE.pattern})\s*+<"
    found = re.search(seeming, start := text[: 4 * SEGMENT_LIMITS["BCMSG"]])
    if found and not _UNPLAIN.search(text, 0, found.end() + 1):
        return found[1]
    if tag in text and (parsed := _first_texts(text)):
        return parsed[tag] if _CODE.fullmatch(parsed.get(tag, "")) else ""
    found = re.search(seeming, _COMMENT.sub("", start))
    return found[1] if found else ""


@lru_cache(4)
def _first_texts(text: str) -> dict[str, str]:
    """Those of a document's first elements, by tag. One that is not well-formed has none."""
    try:
        elements = list(islice(parsing.parse(text).iter(etree.Element), 64))
    except Refusal:
        return {}
    return {codec.local_name(one): (one.text or "").strip() for one in reversed(elements)}


@lru_cache(256)
def _is_date(digits: str) -> bool:
    try:
        return date.fromisoformat(digits).year >= 1900
    except ValueError:
        return False


def _segments(root: Element) -> dict[str, Element]:
    names = [codec.local_name(child) for child in root]
    if "BCMSG" not in names:
        raise Refusal(Fault.NO_CONTROL_SEGMENT)
    if "SISMSG" not in names:
        raise Refusal(Fault.NO_SYSTEM_SEGMENT)
    if codec.local_name(root) != "DOC" or names != list(SEGMENT_LIMITS)[: len(names)]:
        raise Refusal(Fault.BAD_LAYOUT, hint="expected DOC with BCMSG, SISMSG and perhaps USERMSG, in that order")
    return dict(zip(names, root, strict=True))


def _require_no_attributes(root: Element, *, is_refusal: bool) -> None:
    for element in typing.cast(list[Element], _WITH_ATTRIBUTES(root)):
        for name in map(str, element.attrib):
            if name not in _SCHEMA_LOCATIONS and not (is_refusal and name == "CodErro"):
                cure = "leave out a field that has no value" if name == f"{_XSI}nil" else "remove it"
                hint = f"the attribute {name.rpartition('}')[2][:30]} is not allowed; {cure}"
                raise Refusal(Fault.BAD_LAYOUT, codec.local_name(element)[:60], hint)


def _content(element: Element) -> str:
    """What is between the element's tags, CDATA kept, able to stand in another document."""
    if len(element) and any(prefix for prefix in element.nsmap):  # children may use prefixes declared above them
        return codec.escape(element.text or "") + "".join(
            etree.tostring(child, encoding="unicode") for child in element
        )
    whole = etree.tostring(element, encoding="unicode", with_tail=False)
    start_tag = _START_TAG.match(whole)
    assert start_tag
    return whole[start_tag.end() : whole.rfind("</")] if start_tag.end() < len(whole) else ""
