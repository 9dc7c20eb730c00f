"""A scenario's step that sets or clears faults."""

from collections.abc import Mapping
from decimal import Decimal

from lastro.calling.errors import suggestion
from lastro.calling.values import Value, text_of
from lastro.faults import Fault, Faults
from lastro.scenarios.table import Table

_CHOOSING = "code from nuop times for"
# By kind: the key that it needs, and those that it may have.
_KEYS = {
    "refuse": ("error", f"tag reply {_CHOOSING}"),
    "delay": ("seconds", f"to {_CHOOSING}"),
    "duplicate": ("", f"to {_CHOOSING}"),
    "withhold": ("", f"silence to {_CHOOSING}"),
    "down": ("service", "for"),
    "clear": ("", ""),
}
_SECONDS = ("seconds", "silence", "for")
_PARAMETERS = {"from": "sender", "for": "duration"}
_MOST_TIMES = 1_000_000
_OUTAGE_SECONDS = 30


def read_fault(table: Table) -> dict[str, Value]:
    """The step's keys but for its kind."""
    if (kind := str(table.content["fault"])) not in _KEYS:
        table.complain("fault", f"expected one of {', '.join(_KEYS)}{suggestion(kind, _KEYS)}")
        return {}
    needed, others = _KEYS[kind]
    table.allow(["name", "fault", *(keys := f"{needed} {others}".split())], f'a step with fault = "{kind}"')
    if needed:
        table.require(needed, f"the fault's {needed}")
    return {key: _value(table, key) for key in keys if key in table.content}


def set_fault(faults: Faults, kind: str, given: Mapping[str, Value]) -> Fault:
    if kind == "down":
        return faults.down(text_of(given["service"]), float(text_of(given.get("for", _OUTAGE_SECONDS))))
    arguments = {
        _PARAMETERS.get(key, key): (float if key in _SECONDS else int if key == "times" else str)(text_of(value))
        for key, value in given.items()
    }
    fault: Fault = getattr(faults, kind)(**arguments)
    return fault


def _value(table: Table, key: str) -> Value:
    given: Value = table.content[key]
    if key in ("from", "to"):
        return table.ispb(key)
    if key == "times":
        if not (type(given) is int and 0 < given <= _MOST_TIMES):
            table.complain(key, f"expected a count from 1 to {_MOST_TIMES:,}")
    elif key not in _SECONDS:
        return table.get(key, str)
    elif not (type(given) in (int, Decimal) and Decimal(text_of(given)) > 0):
        table.complain(key, "expected seconds, above 0")
    return given
