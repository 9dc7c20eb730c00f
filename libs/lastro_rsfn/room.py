"""Keeps a total that no single message limits, such as a balance or a holding, from outgrowing its type in a reply."""

from collections.abc import Mapping
from typing import Any

from lastro_market.errors.general import Fault
from lastro_market.formats import official
from lastro_market.formats.xsd import Numeric
from lastro_market.refusal import Refusal
from lastro_rsfn.layout import Layout

_TOTALS = {one.name: one.whole or one.digits for one in (official.Valor, official.QtdTit)}


def require_room(layout: Layout, fields: Mapping[str, Any]) -> None:
    for field in layout.fields:
        given, content = fields.get(field.name), field.content
        for value in () if given is None else (given,) if field.most == 1 else given:
            if isinstance(content, Layout):
                require_room(content, value)
            elif isinstance(content, Numeric) and content.name in _TOTALS and not _fits(str(value), content.name):
                hint = f"the answer's {field.tag} has more than {_TOTALS[content.name]} digits; gRPC can give it"
                raise Refusal(Fault.BAD_LENGTH, hint=hint)


def _fits(number: str, type_name: str) -> bool:
    return len(number.lstrip("-").partition(".")[0]) <= _TOTALS[type_name]
