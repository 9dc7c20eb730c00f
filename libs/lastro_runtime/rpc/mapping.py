"""Converts between domain dataclasses and the protobuf messages that have the same field names.

| dataclass                      | protobuf                                        |
| ------------------------------ | ----------------------------------------------- |
| str, int, bool, bytes          | the same                                        |
| Decimal, date                  | string                                          |
| Side.PURCHASE                  | SIDE_PURCHASE                                   |
| a dataclass                    | a message                                       |
| A | B, both dataclasses        | a oneof whose members are of the types A and B  |
| tuple[X, ...]                  | repeated                                        |
| None                           | not set                                         |
"""

import dataclasses
import keyword
import re
import types
import typing
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Annotated, Any, TypeVar

from google.protobuf.message import Message

from lastro_market.errors.general import Fault
from lastro_market.formats import DATE, Format, Number
from lastro_market.formats.xsd import String
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation
from lastro_market.values import maker

T = TypeVar("T")
M = TypeVar("M", bound=Message)
_Convert = Callable[[Any], Any]
_MISSING = object()

_DEFAULT_FORMATS: dict[type, Format] = {date: DATE, Decimal: Number(30, 30, signed=True)}


def parse(cls: type[T], message: Message) -> T:
    """Read a request. Refuses absent fields, and values that break the `Format` in their annotation."""
    value: T = _reader(cls, message.DESCRIPTOR, True)(message)  # type: ignore[arg-type]
    return value


def from_proto(cls: type[T], message: Message) -> T:
    """Read a message that Lastro wrote. It is not checked, so stored data stays readable if a format narrows."""
    value: T = _reader(cls, message.DESCRIPTOR, False)(message)  # type: ignore[arg-type]
    return value


def to_proto(message_type: type[M], value: object) -> M:
    return message_type(**_writer(type(value), message_type.DESCRIPTOR)(value))  # type: ignore[arg-type]


@dataclasses.dataclass(frozen=True)
class _Slot:
    """A dataclass field and one protobuf field that holds it. A oneof has a slot for each member."""

    attribute: str
    field: Any
    cls: Any
    format: Format | None
    optional: bool
    has_default: bool


def _unwrap(hint: Any) -> tuple[list[Any], Format | None]:
    """The types that a hint allows, and its format."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return _unwrap(arguments[0])[0], arguments[1]
    if origin is tuple:
        return _unwrap(arguments[0])
    if origin in (typing.Union, types.UnionType):
        members = [_unwrap(argument) for argument in arguments]
        return [cls for classes, _ in members for cls in classes], members[0][1]
    return [hint], _DEFAULT_FORMATS.get(hint)


def _slots(cls: Any, descriptor: Any) -> Iterator[_Slot]:
    hints = typing.get_type_hints(cls, include_extras=True)
    for attribute in dataclasses.fields(cls):
        classes, format_ = _unwrap(hints[attribute.name])
        optional, has_default = types.NoneType in classes, attribute.default is not dataclasses.MISSING
        if oneof := descriptor.oneofs_by_name.get(attribute.name):
            by_name = {member.__name__: member for member in classes}
            holders = [(field, by_name[field.message_type.name]) for field in oneof.fields]
        else:
            holders = [(descriptor.fields_by_name[attribute.name], classes[0])]
        for field, member in holders:
            yield _Slot(attribute.name, field, member, format_, optional, has_default)


def _enum_numbers(slot: _Slot) -> dict[Enum, int]:
    enum = slot.field.enum_type
    prefix = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", enum.name).upper()
    return {member: enum.values_by_name[f"{prefix}_{member.name}"].number for member in slot.cls}


def _value_reader(slot: _Slot, checked: bool) -> _Convert:
    if slot.field.message_type:
        return _reader(slot.cls, slot.field.message_type, checked)
    if slot.field.enum_type:
        members = {number: member for member, number in _enum_numbers(slot).items()}

        def member_of(number: int) -> Enum:
            if number not in members:
                raise Refusal(Fault.BAD_CONTENT, hint=f"{slot.field.enum_type.name} has no value {number}")
            return members[number]

        return member_of
    convert: _Convert = date.fromisoformat if slot.cls is date else slot.cls
    if not checked or slot.format is None:
        return convert
    plainly_valid, read = slot.format.plainly_valid, slot.format.read
    empty_is_absent = slot.optional and slot.format.takes_empty

    def check_and_convert(text: str) -> Any:
        if plainly_valid(text):
            return convert(text)
        return None if empty_is_absent and not text else convert(read(text))

    return check_and_convert


def _may_be_empty(format_: Format | None) -> bool:
    return isinstance(format_, String) and format_.takes_empty and not format_.allowed


def _each(convert: _Convert) -> _Convert:
    return lambda values: tuple(map(convert, values))


def _when_unset(cls: Any, slot: _Slot, checked: bool) -> Any:
    if slot.field.is_repeated:
        return ()
    if slot.optional:
        return None
    if slot.cls in (int, bool):
        return slot.cls()  # protobuf does not tell zero from not set
    if slot.has_default:
        return cls.__dataclass_fields__[slot.attribute].default
    if slot.cls in (str, bytes) and (not checked or _may_be_empty(slot.format)):
        return slot.cls()
    return _MISSING


def _under(name: str, refusal: Refusal) -> list[Violation]:
    return [nested(name, [one])[0] if one.field else dataclasses.replace(one, field=name) for one in refusal.violations]


def _refuse(faults: list[Violation], required: dict[str, Any]) -> None:
    refuse_any(faults + [violation(Fault.MISSING_FIELD, name) for name, value in required.items() if value is _MISSING])


@cache
def _reader(cls: Any, descriptor: Any, checked: bool) -> _Convert:
    """Compiled to a few lines for each field, like `_writer`. The value of attribute x is in the variable `the_x`."""
    slots = list(_slots(cls, descriptor))
    unset = {slot.attribute: _when_unset(cls, slot, checked) for slot in slots}
    names: dict[str, Any] = {"Refusal": Refusal, "under": _under, "refuse": _refuse, "MISSING": _MISSING}
    names["make"] = maker(cls)
    names |= {f"unset_{attribute}": value for attribute, value in unset.items()}
    lines = ["def read(message):", "  faults = []", *(f"  the_{name} = unset_{name}" for name in unset)]
    for slot in sorted(slots, key=lambda slot: slot.field.number):
        name, convert = slot.field.name, _value_reader(slot, checked)
        names[f"read_{name}"] = _each(convert) if slot.field.is_repeated else convert
        item = f"getattr(message, '{name}')" if keyword.iskeyword(name) else f"message.{name}"
        is_set, item = (f"message.HasField('{name}')", item) if slot.field.has_presence else (f"item := {item}", "item")
        is_plain = names[f"read_{name}"] in (str, int, bool, bytes)
        lines += [
            f"  if {is_set}:",
            f"    try: the_{slot.attribute} = {item if is_plain else f'read_{name}({item})'}",
            f"    except Refusal as refusal: the_{slot.attribute} = None; faults += under('{name}', refusal)",
        ]
    required = [name for name, value in unset.items() if value is _MISSING]
    lines += [
        f"  if {' or '.join(['faults', *(f'the_{name} is MISSING' for name in required)])}:",
        f"    refuse(faults, dict({', '.join(f'{name}=the_{name}' for name in required)}))",
        f"  return make({', '.join(f'the_{name}' for name in unset)})",
    ]
    exec("\n".join(lines), names)
    read: _Convert = names["read"]
    return read


def _decimal_text(value: Decimal) -> str:
    text = str(value)  # the quicker way, which is right unless it has an exponent
    return f"{value:f}" if "E" in text else text


def _value_writer(slot: _Slot) -> _Convert | None:
    if slot.field.message_type:
        return _writer(slot.cls, slot.field.message_type)
    if slot.field.enum_type:
        return _enum_numbers(slot).__getitem__
    writers: dict[type, _Convert] = {Decimal: _decimal_text, date: date.isoformat}
    return writers.get(slot.cls)


@cache
def _writer(cls: Any, descriptor: Any) -> _Convert:
    """Makes the arguments of a message's constructor.

    It is compiled to a line for each field, as `dataclasses` does, which takes half the time of a loop over them.
    """
    lines, names = ["def write(value):", "  fields = {}"], dict[str, Any]()
    for slot in _slots(cls, descriptor):
        name, convert = slot.field.name, _value_writer(slot)
        names[f"type_{name}"] = slot.cls
        names[f"write_{name}"] = _each(convert) if convert and slot.field.is_repeated else convert
        item = f"(item := value.{slot.attribute})"
        is_given = f"{item} is not None" if name == slot.attribute else f"type({item}) is type_{name}"  # of a oneof
        lines.append(f"  if {is_given}: fields['{name}'] = {f'write_{name}(item)' if convert else 'item'}")
    exec("\n".join([*lines, "  return fields"]), names)
    write: _Convert = names["write"]
    return write
