"""Writes requests from field values. A value is written as given and any field may be left out, to test refusals."""

import itertools
import secrets
from collections.abc import Iterable, Mapping
from datetime import date

from lastro.calling.errors import BadInput, suggestion
from lastro.calling.values import Value, each_of, text_of
from lastro_market.formats import official
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn import catalogue, codec, envelope
from lastro_rsfn.layout import Layout
from lastro_rsfn.served import REQUESTS, Served

ENVELOPE_TAGS = ("IdentdDestinatario", "NUOp", "USERMSG")  # may be given among the fields
_CONTROL_TAGS = ("NumCtrlIF", "NumCtrlCortr", "NumCtrlCamr", "NumCtrlIF_Camr", "NumCtrlIF_LDL", "NumCtrlIFOr")
_SERIALS = 10**9


class Writer:
    """Numbers its messages from a random start, to stay clear of other clients and of the caller's own code."""

    def __init__(self) -> None:
        self._serials = itertools.count(secrets.randbelow(_SERIALS))

    def write(self, code: str, sender: str, today: date, fields: Mapping[str, Value]) -> str:
        request, serial = request_for(code), f"{next(self._serials) % _SERIALS:09}"
        given = dict(fields)
        to, nuop, user_message = (given.pop(tag, None) for tag in ENVELOPE_TAGS)
        to, nuop = text_of(to or _recipient(request, given)), text_of(nuop or f"{sender}{today:%Y%m%d}{serial[-7:]}")
        given = usual_fields(request, sender, to, f"L{serial}", today) | given
        user_xml = None if user_message is None else codec.escape(text_of(user_message))
        return document(request.layout, sender, to, nuop, given, user_xml)


def request_for(code: str) -> Served:
    if code not in REQUESTS:
        raise BadInput(f"{code} is not a message that Lastro takes{suggestion(code, REQUESTS)}")
    return REQUESTS[code]


def usual_fields(request: Served, sender: str, to: str, control: str, today: date) -> dict[str, Value]:
    """The control number, the two parties and the day, under the tags that this request has for them."""
    usual: dict[str, Value] = {**dict.fromkeys(_CONTROL_TAGS, control), "DtMovto": today}
    usual["NumCtrlRDC"] = control.ljust(official.Controle.shortest, "0")
    usual |= {request.institution: sender, request.addressee: to}
    return {tag: value for tag, value in usual.items() if tag in request.layout.by_name}


def document(
    layout: Layout, sender: str, to: str, nuop: str, fields: Mapping[str, Value], user_xml: str | None = None
) -> str:
    check_fields(layout, fields)
    return enveloped(layout, (sender, to, catalogue.domains(layout.code)[0], nuop), fields, user_xml)


def enveloped(layout: Layout, header: Iterable[str], fields: Mapping[str, Value], user_xml: str | None) -> str:
    """`header` has the values of a Header. A field that the layout lacks is passed over."""
    body = _element(layout, {"CodMsg": layout.code, **fields})
    return envelope.write(envelope.Header(*(codec.escape(str(one)) for one in header)), layout.code, body, user_xml)


def check_fields(layout: Layout, fields: Mapping[str, Value]) -> None:
    """A group goes by its short name: EvtRDE for Grupo_CAM0027_EvtRDE."""
    for name, given in fields.items():
        if name not in layout.by_name:
            raise BadInput(f"{layout.tag} has no {name}{_hint(layout, name)}")
        content = layout.by_name[name].content
        for value in each_of(given):
            if isinstance(content, Layout) and isinstance(value, Mapping):
                check_fields(content, value)
            elif isinstance(content, Layout):
                raise BadInput(f"{name} is a group of {', '.join(content.by_name)}")
            elif isinstance(value, Mapping | list | tuple):
                raise BadInput(f"{name} is a single value, not a group")


def _element(layout: Layout, fields: Mapping[str, Value]) -> str:
    parts = (
        _element(field.content, value)
        if isinstance(field.content, Layout) and isinstance(value, Mapping)
        else f"<{field.tag}>{codec.escape(text_of(value))}</{field.tag}>"
        for field in layout.fields
        for value in each_of(fields.get(field.name))
    )
    return f"<{layout.tag}>{''.join(parts)}</{layout.tag}>"


def _hint(layout: Layout, name: str) -> str:
    for field in layout.fields:
        if isinstance(field.content, Layout) and name in field.content.by_name:
            return f"; it goes in the group {field.name}"
    return suggestion(name, layout.by_name)


def _recipient(request: Served, fields: Mapping[str, Value]) -> str:
    if named := fields.get(request.addressee):
        return text_of(named)
    if not request.recipients:
        raise BadInput(f"{request.code} goes to a clearing house; give its ISPB in {request.addressee}")
    return CENTRAL_BANK if request.code.startswith("GEN") else request.recipients[0]
