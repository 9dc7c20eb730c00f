"""The three segments around a message: BCMSG, SISMSG and USERMSG."""

import re
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.formats import INDICATOR, Text, digits
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, codec
from lastro_rsfn.layout import Layout, segment

# In characters: the catalogue counts bytes of an 8-bit encoding, tags included.
SEGMENT_LIMITS = {"BCMSG": 2_768, "SISMSG": 30_000, "USERMSG": 2**20}
# The largest message in UTF-16, with room for DOC, the declaration and padding.
LARGEST_DOCUMENT = 2 * (sum(SEGMENT_LIMITS.values()) + 4_096)

CONTROL = segment(
    "BCMSG",
    """IdentdEmissor IdentdDestinatario IdentdContg? IdentdOperad? IdentdOperadConfc?
    Seq[NumSeq IndrCont]? DomSist NUOp""",
    dict.fromkeys(("IdentdEmissor", "IdentdDestinatario", "IdentdContg", "DomSist", "NUOp"), Text(50))
    | {"IdentdOperad": Text(50), "IdentdOperadConfc": Text(50), "NumSeq": digits(1, 9), "IndrCont": INDICATOR},
    group_prefix="Grupo_",
)
_SEQUENCE = typing.cast(Layout, CONTROL.by_name["Seq"].content)
# A bad value in one of these is the same fault as a wrong one.
_CONTROL_FAULTS = {
    "IdentdEmissor": Fault.UNKNOWN_SENDER,
    "IdentdDestinatario": Fault.WRONG_RECIPIENT,
    "DomSist": Fault.WRONG_DOMAIN,
    "NUOp": Fault.NUOP_MALFORMED,
    "Seq.NumSeq": Fault.BAD_PART_NUMBER,
}
_NUOP = re.compile(r"[0-9A-Z]{8}([0-9]{8})[0-9]{7}")
_START_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")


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
            raise Refusal(Fault.TOO_LARGE, hint=f"{name} has {size} characters, and may have {SEGMENT_LIMITS[name]}")
    control, faults = codec.read(segments["BCMSG"], CONTROL)
    if faults:
        raise Refusal(_CONTROL_FAULTS.get(faults[0].field, Fault.BAD_LAYOUT), faults[0].field, faults[0].words)
    if len(segments["SISMSG"]) != 1:
        fault = Fault.BAD_LAYOUT if len(segments["SISMSG"]) else Fault.NO_SYSTEM_SEGMENT
        raise Refusal(fault, hint="SISMSG must hold exactly one message")
    body, namespace = segments["SISMSG"][0], codec.namespace_of(root)
    for element in (*segments.values(), body):
        if codec.namespace_of(element) not in (namespace, ""):
            raise Refusal(Fault.WRONG_NAMESPACE, hint=f"{codec.local_name(element)[:60]} is not in DOC's")
    sequence = control.get("Seq", {"NumSeq": "1", "IndrCont": "N"})
    return Envelope(
        Header(control["IdentdEmissor"], control["IdentdDestinatario"], control["DomSist"], control["NUOp"]),
        namespace,
        body,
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
        f"{sequence}<DomSist>{header.domain}</DomSist><NUOp>{header.nuop}</NUOp>"
        f"</BCMSG><SISMSG>{body}</SISMSG>{user_segment}</DOC>"
    )


def write_in_parts(header: Header, layout: Layout, fields: Mapping[str, Any], user_message: str | None) -> list[str]:
    """One document or, where SISMSG would pass its limit and the message may continue, as few as hold its rows."""
    room = SEGMENT_LIMITS["SISMSG"] - len("<SISMSG></SISMSG>")
    body = codec.write(layout, fields)
    repeated = len(body) > room and next((field.name for field in layout.fields if field.most > 1), None)
    if not repeated or not catalogue.may_continue(layout.code):
        return [write(header, layout.code, body, user_message)]
    shares: list[list[Any]] = [[]]
    for row in fields[repeated]:
        if shares[-1] and len(codec.write(layout, {**fields, repeated: [*shares[-1], row]})) > room:
            shares.append([])
        shares[-1].append(row)
    documents = []
    for number, share in enumerate(shares, 1):
        sequence = codec.write(_SEQUENCE, {"NumSeq": number, "IndrCont": "S" if number < len(shares) else "N"})
        documents.append(
            write(header, layout.code, codec.write(layout, {**fields, repeated: share}), user_message, sequence)
        )
    return documents


def is_nuop(text: str) -> bool:
    """Whether it is an ISPB and then AAAAMMDD with seven digits, or AAMMDD with nine."""
    if not (parts := _NUOP.fullmatch(text)):
        return False
    return _is_date(parts[1]) or _is_date("20" + parts[1][:6])


def salvage(text: str, tag: str) -> str:
    """A control field of a document too broken to read, so that its GEN0004 can still be addressed."""
    found = re.search(rf"<(?:[\w.-]{{1,30}}:)?{tag}>\s*+([0-9A-Z]{{1,23}})\s*+<", text[: 4 * SEGMENT_LIMITS["BCMSG"]])
    return found[1] if found else ""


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
