"""Declares once which tag is which protobuf field, for requests, replies and refusals alike."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn.layout import Fields

M = TypeVar("M", bound=Message)

_INDICATOR = {"S": True, "N": False}


@dataclass(frozen=True)
class Coded:
    """An enum field, with the code that each value has on the wire."""

    path: str
    codes: Mapping[str, Any]


@dataclass(frozen=True)
class Each:
    """A repeated message field that stands for a repeated group."""

    path: str
    binding: "Binding[Any]"


Targets = Mapping[str, str | Coded | Each]


def under(parent: str, targets: Targets) -> dict[str, str | Coded | Each]:
    """The same bindings, for a message that holds those fields in `parent`."""
    return {
        tag: f"{parent}.{to}" if isinstance(to, str) else replace(to, path=f"{parent}.{to.path}")
        for tag, to in targets.items()
    }


@dataclass(frozen=True, slots=True)
class _Link:
    tags: list[str]
    names: list[str]
    field: Any
    read: Callable[[Any], Any]
    write: Callable[[Any], Any]


# By tag: for a group another tree, and for a field the messages above it, its name and how to read it.
_Tree = dict[str, Any]


class Binding(Generic[M]):
    """Maps paths of tags, such as EvtRDE.VlrMoedaRDE, to paths of fields. A bool is S or N.

    A tag that is not bound never leaves the gateway.
    """

    def __init__(self, message: type[M], targets: Targets) -> None:
        self._message = message
        self.changes = "request_id" in message.DESCRIPTOR.fields_by_name  # as only a changing RPC's request has
        self._links = [_link(message, tag, target) for tag, target in targets.items()]
        self._tree = _tree_of(self._links)
        self._each = {to.path: (tag, to.binding) for tag, to in targets.items() if isinstance(to, Each)}
        self._tags: dict[str, str] = {}
        for link in self._links:
            self._tags[".".join(link.names)] = ".".join(link.tags)
            if len(link.tags) > 1:  # the message that holds a group's fields stands for the group
                self._tags[".".join(link.names[:-1])] = ".".join(link.tags[:-1])

    def to_message(self, fields: Mapping[str, Any], **others: Any) -> M:
        _fill(others, fields, self._tree)
        return self._message(**others)

    def to_fields(self, message: M) -> Fields:
        """The tags of the fields that are set. A bool without `optional` is always set."""
        fields: Fields = {}
        for link in self._links:
            holder: Any = message
            for name in link.names[:-1]:
                if (holder := getattr(holder, name) if holder.HasField(name) else None) is None:
                    break
            else:
                value = getattr(holder, link.field.name)
                if holder.HasField(link.field.name) if link.field.has_presence else value or value is False:
                    group = fields
                    for tag in link.tags[:-1]:
                        group = group.setdefault(tag, {})
                    group[link.tags[-1]] = list(map(link.write, value)) if link.field.is_repeated else link.write(value)
        return fields

    def tag_of(self, field: str) -> str:
        """The path of the tag that a refusal's field stands for, such as Atv[1].QtdTit for assets[1].quantity."""
        path, bracket, rest = field.partition("[")
        index, _, inner = rest.partition("]")
        if inner and path in self._each:
            tag, binding = self._each[path]
            return f"{tag}[{index}].{binding.tag_of(inner[1:])}".rstrip(".")
        return self._tags[path] + (f"[{index}]" if bracket else "") if path in self._tags else ""


def _tree_of(links: Iterable[_Link]) -> _Tree:
    tree: _Tree = {}
    for link in links:
        branch = tree
        for tag in link.tags[:-1]:
            branch = branch.setdefault(tag, {})
        read = partial(_read_each, link.read) if link.field.is_repeated else link.read
        branch[link.tags[-1]] = link.names[:-1], link.names[-1], read
    return tree


def _read_each(read: Callable[[Any], Any], values: Iterable[Any]) -> list[Any]:
    return list(map(read, values))


def _fill(arguments: dict[str, Any], fields: Mapping[str, Any], tree: _Tree) -> None:
    for tag, value in fields.items():
        if value is None or (target := tree.get(tag)) is None:
            continue
        if type(target) is dict:
            _fill(arguments, value, target)
            continue
        parents, name, read = target
        holder = arguments
        for parent in parents:
            holder = holder.get(parent) or holder.setdefault(parent, {})
        holder[name] = read(value)


def _link(message: Any, tag: str, target: str | Coded | Each) -> _Link:
    names = (target if isinstance(target, str) else target.path).split(".")
    descriptor = message.DESCRIPTOR
    for name in names:
        field = descriptor.fields_by_name[name]
        descriptor = field.message_type
    if isinstance(target, Each):
        return _Link(tag.split("."), names, field, target.binding.to_message, target.binding.to_fields)
    if isinstance(target, Coded) or field.type == field.TYPE_BOOL:
        codes = target.codes if isinstance(target, Coded) else _INDICATOR
        return _Link(
            tag.split("."), names, field, codes.__getitem__, {v: code for code, v in codes.items()}.__getitem__
        )
    if field.type == field.TYPE_INT32:
        return _Link(tag.split("."), names, field, partial(_int32, tag), str)
    return _Link(tag.split("."), names, field, str if field.type == field.TYPE_STRING else int, str)


def _int32(tag: str, text: str) -> int:
    """The tag's type may have more digits than any number that Lastro gives out."""
    if (number := int(text)) >= 2**31:
        raise Refusal(Fault.BAD_CONTENT, tag, "nothing has so high a number")
    return number
