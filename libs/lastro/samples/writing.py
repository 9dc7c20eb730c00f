"""From a sample's fields and the values that its user gave to a document."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from lastro.calling.errors import suggestion
from lastro.calling.writing import enveloped, usual_fields
from lastro.samples.scene import Scene
from lastro_market import money
from lastro_rsfn import catalogue, codec
from lastro_rsfn.indenting import indented
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.served import Served

_HEADER = ("IdentdEmissor", "IdentdDestinatario", "DomSist", "NUOp")
_PRODUCTS = {"VlrMN": ("VlrME", "TaxCam"), "VlrFinanc": ("PU", "QtdTit"), "VlrFinancRet": ("PURet", "QtdTit")}
_STEP = re.compile(r"(?:Grupo_[A-Z]{3}\d{4}_)?(\w+)(?:\[(\d{1,3})\])?")


class SampleError(ValueError):
    """A sample was asked for that cannot be made."""


def document_of(request: Served, scene: Scene, fields: Fields, values: Mapping[str, str]) -> str:
    fields = usual_fields(request, scene.sender, scene.recipient, scene.control, scene.today) | fields
    for path, value in values.items():
        if path not in (*_HEADER, "USERMSG"):
            _put(request.layout, fields, _path_of(path, request.layout, fields), value or None)
    _add_totals(fields, values)
    nuop = f"{scene.sender}{scene.today:%Y%m%d}{scene.stage.serial}"
    control = zip(_HEADER, (scene.sender, scene.recipient, catalogue.domains(request.code)[0], nuop), strict=True)
    header = [values.get(tag, value) for tag, value in control]
    return indented(enveloped(request.layout, header, fields, codec.escape(values.get("USERMSG", "")) or None))


def _add_totals(fields: Fields, given: Mapping[str, str]) -> None:
    """Work out the totals last, so that they follow a quantity or a price that the user gave."""
    if event := fields.get("EvtRDE"):
        event.setdefault("VlrMoedaRDE", fields.get("VlrME"))
    factors = {**fields, **fields["Contr"][0]} if fields.get("Contr") else fields
    for total, (one, other) in _PRODUCTS.items():
        is_stale = total not in given and (one in given or other in given)
        if (total not in fields or is_stale) and factors.get(one) and factors.get(other):
            fields[total] = money.ZERO
            with suppress(ArithmeticError):  # a value may be wrong on purpose
                fields[total] = money.truncate(money.multiply(Decimal(factors[one]), Decimal(factors[other])))


def _path_of(given: str, layout: Layout, fields: Fields) -> list[tuple[str, int]]:
    """Each name on the way to a field, with its place if it repeats. A tag alone is looked for in the groups."""
    steps = [(found[1], int(found[2] or 0)) for step in given.split(".") if (found := _STEP.fullmatch(step))]
    names, paths = [name for name, _ in steps], list(_paths(layout))
    matches = [path for path in paths if path[-len(names) :] == names and len(names) == given.count(".") + 1]
    if names == ["CodMsg"]:
        raise SampleError("CodMsg is the sample's code, and cannot be set")
    if not matches:
        known = (*_HEADER, "USERMSG", *(path[-1] for path in paths))
        raise SampleError(f"{layout.code} has no field {given}{suggestion(given.rpartition('.')[2], known)}")
    best = min(matches, key=lambda path: (len(path) > len(names), not _holds(fields, path)))
    return [(name, 0) for name in best[: -len(names)]] + steps


def _paths(layout: Layout) -> Iterator[list[str]]:
    for field in layout.fields:
        yield [field.name]
        if isinstance(field.content, Layout):
            yield from ([field.name, *path] for path in _paths(field.content))


def _holds(fields: Any, path: list[str]) -> bool:
    holder = fields[0] if isinstance(fields, list) and fields else fields
    return bool(holder) and (not path or _holds(holder.get(path[0]), path[1:]))


def _put(layout: Layout, fields: Fields, path: list[tuple[str, int]], value: str | None) -> None:
    (name, place), rest = path[0], path[1:]
    field, group = layout.by_name[name], layout.by_name[name].content
    if isinstance(group, Layout) and not rest and value:
        raise SampleError(f"{name} is a group; set one of its fields, such as {name}.{group.fields[0].name}")
    given = fields.get(name)
    entries = [] if given is None else [given] if field.most == 1 else list(given)
    if place > min(len(entries), field.most - 1):
        raise SampleError(f"{name}[{place}] is out of reach: places count from 0, one after another")
    if isinstance(group, Layout) and rest:
        entry = dict(entries[place]) if place < len(entries) else {}
        _put(group, entry, rest, value)
        entries[place : place + 1] = [entry] if any(entry.values()) else []
    else:
        entries[place : place + 1] = [value] if value else []
    if entries and field.choice is not None:
        fields.update({rival.name: None for rival in layout.fields if rival.choice == field.choice})
    fields[name] = entries if field.most > 1 else next(iter(entries), None)
