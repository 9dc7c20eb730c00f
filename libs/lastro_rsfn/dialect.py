"""The older dialect that the Selic manuals print: a long root, no envelope, AAAAMMDD dates and decimal commas."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.formats import Format
from lastro_market.formats.xsd import Malformed, Moment, Numeric
from lastro_market.refusal import Refusal, Violation
from lastro_market.selic import INSTITUTION
from lastro_rsfn import codec
from lastro_rsfn.layout import Field, Fields, Layout

ROOTS = {
    "SEL1023": "SELReqTransfLDL",
    "SEL1023R1": "SELReqTransfsLDLRespReq",  # the extra s is the manual's
    "SEL1031": "SELReqMigracaoRetornoOperacaoCompromissada",
    "SEL1031R1": "SELReqMigracaoRetornoOperacaoCompromissadaRespReq",
    "SEL1054": "SELReqOperacaoCompromissada",
    "SEL1054R1": "SELReqOperacaoCompromissadaRespReq",
}
CODES = {root: code for code, root in ROOTS.items()}

# Where the catalogue has one settling bank, the dialect has a tag for each side's. A command names its own.
_SETTLING_BANK = "IFLiqdant"
_SETTLING_BANKS = {"D": "IFLiqdantCed", "C": "IFLiqdantCes"}
_ROOT = re.compile(r"(?:[^<]++|<!--.*?(?:-->|\Z)|<[?!])*+<(?:[\w.-]++:)?SELReq", re.DOTALL)


class _Respelled(Format):
    """A format as the dialect spells it. With no schema to break, any bad value gets an E reply."""

    def __init__(self, standard: Format) -> None:
        self._standard = standard
        self._is_decimal = isinstance(standard, Numeric) and standard.places > 0

    def standard(self, text: str) -> str:
        if self._is_decimal:
            if not re.fullmatch(r"[+-]?[0-9]+(,[0-9]+)?", text):
                raise Refusal(Fault.BAD_FORMAT, hint="expected digits with a decimal comma")
            return text.replace(",", ".")
        if not isinstance(self._standard, Moment):
            return text
        shape = self._standard.shape
        if len(text) != len(re.sub("[-T:]", "", shape)) or not re.fullmatch("[0-9]+", text):
            raise Refusal(Fault.BAD_FORMAT, hint=f"expected {re.sub('[-T:]', '', shape).replace('Y', 'A')}")
        return re.sub("[YMDhms]", "{}", shape).format(*text)

    def check(self, text: str) -> None:
        try:
            self._standard.check(self.standard(text))
        except Malformed as error:
            raise Refusal.of(error.violations) from None

    def write(self, text: str) -> str:
        text = self._standard.write(text)
        if isinstance(self._standard, Moment):
            return re.sub("[-T:]", "", text)
        return text.replace(".", ",") if self._is_decimal else text


def is_in(text: str) -> bool:
    """Whether a document, well-formed or not, has a root of the dialect. One that quotes such a message has not."""
    return _ROOT.match(text) is not None


def read(root: Element, layout: Layout) -> tuple[Fields, list[Violation]]:
    """The fields as the catalogue's layout has them, and what is wrong with their values."""
    old = layout_of(layout)
    for child in list(root):  # a form's fields are padded with blanks, and its optional ones sent blank
        child.text = (child.text or "").strip(codec.BLANKS + "\xa0")
        known = old.by_name.get(codec.local_name(child))
        if known and not known.least and not len(child) and not child.text:
            root.remove(child)
    fields, faults = codec.read(root, old)
    malformed = {fault.field for fault in faults}
    for name, text in fields.items():
        if isinstance(content := old.by_name[name].content, _Respelled) and name not in malformed:
            fields[name] = content.standard(text)
    named = {side: fields.pop(tag) for side, tag in _SETTLING_BANKS.items() if tag in fields}
    if own := named.get(fields.get("TpDeb_Cred", "")):
        fields[_SETTLING_BANK] = own
    return fields, faults


def write(layout: Layout, fields: Mapping[str, Any]) -> str:
    return _document(codec.write(layout_of(layout), fields))


def write_refused(root: Element, layout: Layout, fields: Fields, codes: Mapping[str, str]) -> str:
    own = _SETTLING_BANKS.get(fields.get("TpDeb_Cred", ""), "")
    codes = {own if tag == _SETTLING_BANK else tag: code for tag, code in codes.items()}
    return _document(codec.write_refused(root, layout_of(layout), codes))


def _document(root: str) -> str:
    return f'<?xml version="1.0"?>\n{root}'


@cache
def layout_of(layout: Layout) -> Layout:
    fields: list[Field] = []
    for field in layout.fields:
        if field.name == _SETTLING_BANK:
            fields += (replace(field, name=tag, tag=tag, content=INSTITUTION) for tag in _SETTLING_BANKS.values())
        elif isinstance(field.content, Format):
            fields.append(replace(field, content=_Respelled(field.content)))
        else:
            fields.append(field)
    return Layout(ROOTS[layout.code], tuple(fields), layout.code)
