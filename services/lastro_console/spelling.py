"""How the pages write numbers, times, enums and addresses."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from lastro.selic.screen import state_of
from lastro_rsfn import served

_AGES = 10**10  # seconds
_ACRONYMS = ("brl", "cnpj", "iban", "id", "isin", "ispb", "rde")


def address(path: str, /, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value})
    return f"{path}?{given}" if given else path


def money(amount: str | Decimal) -> str:
    """With thousands, a true minus, and at least two places. Nothing is rounded."""
    if amount == "":
        return ""
    whole, _, places = f"{Decimal(amount) or Decimal(0):,f}".partition(".")
    return f"{whole}.{places.rstrip('0'):0<2}".replace("-", "\N{MINUS SIGN}")


def duration(seconds: float | None) -> str:
    if seconds is None or not 0 <= seconds < _AGES:
        return ""
    if seconds >= 120:
        return str(timedelta(seconds=round(seconds)))
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.{2 if seconds < 0.01 else 1}f} ms"


def word(message: Message, name: str) -> str:
    """An enum field in plain words: SIDE_PURCHASE is "purchase"."""
    enum = message.DESCRIPTOR.fields_by_name[name].enum_type
    assert enum, f"{name} is not an enum"
    value = enum.values_by_number[getattr(message, name)]
    return value.name.removeprefix(enum.values[0].name.removesuffix("UNSPECIFIED")).lower().replace("_", " ")


def meaning(code: str) -> str:
    """What a message is for, given its code or a reply's."""
    request = served.REQUESTS.get(code[:7])
    return request.name if request else served.NOTICES.get(code, "")


def facts(message: Message, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Every field that is set, at any depth, as a label and a text."""
    for field, value in message.ListFields():
        name = " ".join(part.upper() if part in _ACRONYMS else part for part in field.name.split("_"))
        label = prefix + name
        if field.message_type:
            for one in value if field.is_repeated else [value]:
                yield from facts(one, f"{name}: ")
        elif field.enum_type:
            yield label, word(message, field.name)
        elif field.type == FieldDescriptor.TYPE_BOOL:
            yield label, "yes" if value else "no"
        elif field.is_repeated:
            yield label, ", ".join(map(str, value))
        else:
            yield label, money(value) if "amount" in field.name or "price" in field.name else str(value)


FILTERS: dict[str, Callable[..., Any]] = {
    "money": money,
    "duration": duration,
    "word": word,
    "meaning": meaning,
    "facts": facts,
    "state": state_of,
    "thousands": "{:,}".format,
    "six": "{:06}".format,
}
