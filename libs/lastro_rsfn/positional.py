"""The positional file that answers a query with one repeated group (the catalogue's general rules, on files)."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from lastro_market.formats.xsd import Moment, Numeric, String
from lastro_rsfn.layout import Field, Layout

_RECORD = 440
_OF_THE_REPLY_ALONE = ("TamArq", "IdentdArq")


def first_record(ispb: str, control_number: str, moment: str) -> str:
    return _record("00", _origin(ispb, control_number, moment))


def head_record(layout: Layout, fields: Mapping[str, Any]) -> str:
    """The fields outside the group."""
    return _data_record("01", layout, {**fields, "CodMsg": layout.code})


def row_record(group: Layout, fields: Mapping[str, Any]) -> str:
    return _data_record("02", group, fields)


def last_record(ispb: str, control_number: str, moment: str, rows: int) -> str:
    """It counts every record: the rows, the head, the first and itself."""
    return _record("99", f"{_origin(ispb, control_number, moment)}{rows + 3:08}")


def _origin(ispb: str, control_number: str, moment: str) -> str:
    return f"{ispb}{control_number:<20}{re.sub('[-T:]', '', moment)}"


def _data_record(kind: str, layout: Layout, fields: Mapping[str, Any]) -> str:
    plain = (
        one for one in layout.fields if not isinstance(one.content, Layout) and one.name not in _OF_THE_REPLY_ALONE
    )
    return _record(kind, "".join(_cell(field, fields.get(field.name)) for field in plain))


def _cell(field: Field, value: object) -> str:
    """As wide as its type allows: a number with zeros before it and no point, and a text with blanks after it."""
    type_ = field.content
    if isinstance(type_, Numeric):
        return f"{int(Decimal(str(value or 0)).scaleb(type_.places)):0{type_.digits}}"
    assert isinstance(type_, String | Moment), f"{field.name} has no width"
    return str(value or "").ljust(type_.longest if isinstance(type_, String) else len(type_.shape))


def _record(kind: str, content: str) -> str:
    return f"{kind}{content}".ljust(_RECORD) + "\n"
