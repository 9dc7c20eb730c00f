"""The older dialect that the Selic manuals print: a long root, no envelope, AAAAMMDD dates and decimal commas."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from lxml.etree import _Element as Element

from lastro_market.errors.general import Fault
from lastro_market.formats import Format, Moment, Number
from lastro_market.refusal import Refusal, Violation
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


class _Respelled(Format):
    """A date or number format as the dialect spells it."""

    def __init__(self, standard: Moment | Number) -> None:
        self._standard = standard

    def standard(self, text: str) -> str:
        if isinstance(self._standard, Number):
            if not re.fullmatch(r"[+-]?[0-9]+(,[0-9]+)?", text):
                raise Refusal(Fault.BAD_FORMAT, hint="expected digits with a decimal comma")
            return text.replace(",", ".")
        shape = self._standard.shape
        if len(text) != len(re.sub("[-T:]", "", shape)) or not re.fullmatch("[0-9]+", text):
            raise Refusal(Fault.BAD_FORMAT, hint=f"expected {re.sub('[-T:]', '', shape).replace('Y', 'A')}")
        return re.sub("[YMDhms]", "{}", shape).format(*text)

    def check(self, text: str) -> None:
        self._standard.check(self.standard(text))

    def write(self, text: str) -> str:
        text = self._standard.write(text)
        return text.replace(".", ",") if isinstance(self._standard, Number) else re.sub("[-T:]", "", text)


def read(root: Element, layout: Layout) -> tuple[Fields, list[Violation]]:
    """The fields as the catalogue's layout has them, and what is wrong with their values."""
    old = layout_of(layout)
    for child in list(root):  # a form's optional fields are sent blank
        known = old.by_name.get(codec.local_name(child))
        if known and not known.least and not len(child) and not (child.text or "").strip():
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
            fields += (replace(field, name=tag, tag=tag) for tag in _SETTLING_BANKS.values())
        elif isinstance(field.content, Moment | Number):
            fields.append(replace(field, content=_Respelled(field.content)))
        else:
            fields.append(field)
    return Layout(ROOTS[layout.code], tuple(fields), layout.code)
