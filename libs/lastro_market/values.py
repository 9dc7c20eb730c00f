"""Makes and copies frozen dataclasses faster than `dataclasses` does, for the paths that every write takes."""

import dataclasses
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from types import MemberDescriptorType
from typing import TYPE_CHECKING, Any


@cache
def maker(cls: Any) -> Callable[..., Any]:
    """A function that makes a value from all its fields, in order. It fills the slots directly, where that is all."""
    names = [field.name for field in dataclasses.fields(cls)]
    slots = [getattr(cls, name, None) for name in names]
    scope: dict[str, Any] = {"_cls": cls, "_new": object.__new__}
    if hasattr(cls, "__post_init__") or not all(isinstance(slot, MemberDescriptorType) for slot in slots):
        body = [f"return _cls({', '.join(f'{name}={name}' for name in names)})"]
    else:
        scope |= {f"_set_{name}": getattr(cls, name).__set__ for name in names}
        body = ["_made = _new(_cls)", *(f"_set_{name}(_made, {name})" for name in names), "return _made"]
    exec("\n  ".join([f"def make({', '.join(names)}):", *body]), scope)
    make: Callable[..., Any] = scope["make"]
    return make


@cache
def _copier(cls: Any) -> tuple[Callable[..., Any], Callable[[Any], Any], dict[str, int]]:
    names = [field.name for field in dataclasses.fields(cls)]
    values_of = attrgetter(*names) if len(names) > 1 else lambda value: [getattr(value, name) for name in names]
    return maker(cls), values_of, {name: place for place, name in enumerate(names)}


if TYPE_CHECKING:  # mypy checks the fields given to this one
    from dataclasses import replace as replace
else:

    def replace(value, /, **changes):
        make, values_of, places = _copier(type(value))
        values = list(values_of(value))
        for name, item in changes.items():
            values[places[name]] = item
        return make(*values)
