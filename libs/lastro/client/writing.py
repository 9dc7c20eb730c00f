"""Writes requests from field values. A value is written as given and any field may be left out, to test refusals."""

import itertools
import secrets
from collections.abc import Mapping
from datetime import date

from lastro.client.errors import BadInput, suggestion
from lastro.client.values import Value, each_of, text_of
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn import catalogue, codec, envelope
from lastro_rsfn.layout import Layout
from lastro_rsfn.served import REQUESTS, Served

ENVELOPE_TAGS = ("IdentdDestinatario", "NUOp", "USERMSG")  # may be given among the fields
_CONTROL_TAGS = ("NumCtrlIF", "NumCtrlCortr", "NumCtrlCamr", "NumCtrlIF_LDL", "NumCtrlIFOr", "NumCtrlRDC")
_SERIALS = 10**9


class Writer:
    """Numbers its messages from a random start, to stay clear of other clients and of the caller's own code."""

    def __init__(self) -> None:
        self._serials = itertools.count(secrets.randbelow(_SERIALS))

    def write(self, code: str, sender: str, today: date, fields: Mapping[str, Value]) -> str:
        request, serial = request_for(code), f"{next(self._serials) % _SERIALS:09}"
        given = dict(fields)
        to, nuop, user_message = (given.pop(tag, None) for tag in ENVELOPE_TAGS)
        to, nuop = text_of(to or _recipient(request, given)), text_of(nuop or f"{sender}{today:%y%m%d}{serial}")
        usual: dict[str, Value] = {**dict.fromkeys(_CONTROL_TAGS, f"L{serial}"), "DtMovto": today}
        usual |= {request.institution: sender, request.addressee: to}
        given = {tag: value for tag, value in usual.items() if tag in request.layout.by_name} | given
        user_xml = None if user_message is None else codec.escape(text_of(user_message))
        return document(request.layout, sender, to, nuop, given, user_xml)


def request_for(code: str) -> Served:
    if code not in REQUESTS:
        raise BadInput(f"{code} is not a message that Lastro takes{suggestion(code, REQUESTS)}")
    return REQUESTS[code]


def document(
    layout: Layout, sender: str, to: str, nuop: str, fields: Mapping[str, Value], user_xml: str | None = None
) -> str:
    header = envelope.Header(sender, to, catalogue.domains(layout.code)[0], nuop)
    content = write_fields(layout, {"CodMsg": layout.code, **fields})
    return envelope.write(header, layout.code, f"<{layout.tag}>{content}</{layout.tag}>", user_xml)


def write_fields(layout: Layout, fields: Mapping[str, Value]) -> str:
    """The fields, in the layout's order. A group goes by its short name: EvtRDE for Grupo_CAM0027_EvtRDE."""
    for name in fields:
        if name not in layout.by_name:
            raise BadInput(f"{layout.tag} has no {name}{_hint(layout, name)}")
    parts = []
    for field in layout.fields:
        for value in each_of(fields.get(field.name)):
            if isinstance(field.content, Layout) and isinstance(value, Mapping):
                content = write_fields(field.content, value)
            elif isinstance(field.content, Layout):
                raise BadInput(f"{field.name} is a group of {', '.join(field.content.by_name)}")
            elif isinstance(value, Mapping | list | tuple):
                raise BadInput(f"{field.name} is a single value, not a group")
            else:
                content = codec.escape(text_of(value))
            parts.append(f"<{field.tag}>{content}</{field.tag}>")
    return "".join(parts)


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
