"""Reads a scenario's steps, and finds what is wrong with them before anything is sent."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from lastro.bmf.mistakes import BadFile, text_of
from lastro.calling import writing
from lastro.calling.errors import BadInput, suggestion
from lastro.calling.values import Value
from lastro.client import calls, sheets
from lastro.scenarios import placeholders
from lastro.scenarios.faults import read_fault
from lastro.scenarios.model import Action, Step
from lastro.scenarios.table import Table, bytes_of
from lastro_market.hours import time_of
from lastro_market.refusal import Refusal
from lastro_rsfn import encoding
from lastro_rsfn.served import layouts

_OF_A_REPLY = "expect refused capture unanswered"
_KEYS: dict[Action, str] = {
    "send": f"from using fields {_OF_A_REPLY}",
    "send_file": _OF_A_REPLY,
    "sample": f"from using fields {_OF_A_REPLY}",
    "resend": _OF_A_REPLY,
    "outbox": "code expect capture within",
    "call": "using fields expect refused capture within",
    "import": "rows file",
    "advance": "",
    "clock": "",
    "fault": "",
    "snapshot": "",
    "restore": "",
    "reset": "",
}
_LONGEST_WAIT = 3_600
_MINUTES_A_DAY = 1_440


@dataclass
class Context:
    """What a step may refer to."""

    folder: Path
    field_sets: Mapping[str, Mapping[str, Value]]
    constants: set[str]
    names: set[str]  # the constants, and what earlier steps capture
    has_sent: bool = False


def read_step(number: int, table: Table, context: Context) -> Step | None:
    actions = [action for action in _KEYS if action in table.content]
    if len(actions) != 1:
        hints = "".join(suggestion(key, _KEYS) for key in table.content if not actions and key != "file")
        table.complain("", f"a step needs exactly one of {', '.join(_KEYS)}{hints}")
        return None
    (action,) = actions
    if action == "fault":
        kind, given = str(table.content[action]), read_fault(table)
        for key, value in given.items():
            check_names(table, key, value, context.names)
        name = table.get("name", str) or f"fault {kind}"
        return Step(number=number, name=name, action=action, subject=kind, fields=given)
    table.allow(["name", action, *_KEYS[action].split()], f"a step with {action}")
    subject = _subject(action, table)
    step = Step(
        number=number,
        name=table.get("name", str) or (action if subject is True else f"{action} {subject}"),
        action=action,
        subject=subject,
        sender=table.ispb("from"),
        code=table.get("code", str) or "",
        fields=_fields(table, context),
        content=_content(action, table, context.folder),
        expect=table.get("expect", dict) or {},
        refused=table.texts("refused"),
        unanswered=bool(table.get("unanswered", bool)),
        capture=table.get("capture", dict) or {},
        within=_seconds(table),
    )
    if step.unanswered and (step.expect or step.refused or step.capture):
        table.complain("unanswered", "with no reply there is nothing to expect, refuse or capture")
    if action == "resend" and not context.has_sent:
        table.complain(action, "no step before this sends a message")
    context.has_sent |= action in ("send", "send_file", "sample")
    if isinstance(subject, str) and subject:
        with table.checking(action):
            _check_subject(step, subject, table, context)
    used = {action: subject, "from": step.sender, "fields": step.fields, "expect": step.expect}
    if isinstance(step.content, str):
        used["rows" if "rows" in table.content else action] = step.content or subject
    for key, value in used.items():
        check_names(table, key, value, context.names)
    for name, path in step.capture.items():
        check_new_name(table, f"capture.{name}", name)
        if not isinstance(path, str):
            table.complain(f"capture.{name}", 'expected a tag in quotes, as in contract = "RegOpCaml"')
    context.names.update(step.capture)
    return step


def check_names(table: Table, key: str, value: Value, known: set[str]) -> None:
    if isinstance(value, Mapping):
        for name, one in value.items():
            check_names(table, f"{key}.{name}", one, known)
        return
    with table.checking(key):
        for name in placeholders.names_in(value):
            if name not in known:
                raise BadInput(f"nothing before this defines or captures {name}{suggestion(name, known)}")


def check_new_name(table: Table, key: str, name: str) -> None:
    if name == "today":
        table.complain(key, "today is always the business day; choose another name")
    elif not placeholders.NAME.fullmatch(name):
        table.complain(key, f"{name!r} cannot be a name; use letters, digits and _")


def _subject(action: Action, table: Table) -> Value:
    if action == "outbox":
        return table.ispb(action)
    given = table.content[action]
    if action in ("resend", "reset"):
        if given is not True:
            table.complain(action, "expected true")
        return True
    if action == "clock":
        return _time(given, table)
    if action != "advance":
        if given == "":
            table.complain(action, "it is empty")
        return table.get(action, str)
    if not (type(given) is date or (type(given) is int and given > 0) or (type(given) is str and "${" in given)):
        table.complain(action, "expected a number of business days, or a date such as 2011-10-05, unquoted")
    day: Value = given
    return day


def _time(given: object, table: Table) -> Value:
    if type(given) is int and 0 < given < _MINUTES_A_DAY:
        return given
    if "${" not in (text := str(given)):
        try:
            time_of(text)
        except Refusal:
            table.complain("clock", 'expected a number of minutes, or a time such as "18:31"')
    return text


def _check_subject(step: Step, subject: str, table: Table, context: Context) -> None:
    match step.action:
        case "send" | "sample":
            if step.action == "send":
                table.require("from", "the sender's ISPB")
            layout = writing.request_for(subject).layout
            with table.checking("fields"):
                writing.check_fields(layout, {k: v for k, v in step.fields.items() if k not in writing.ENVELOPE_TAGS})
        case "outbox":
            table.require("code", "the code of the message to wait for, such as CAM0021R2")
            if step.code and re.sub("E$", "", step.code) not in layouts():
                table.complain("code", f"Lastro sends no {step.code}{suggestion(step.code, layouts())}")
            if captured := set(placeholders.names_in(subject)) & context.names - context.constants:
                raise BadInput(f"an outbox is watched from the start, when {min(captured)} is not yet captured")
        case "call":
            calls.find(subject)
        case "import":
            sheets.sheet_for(subject)
            if ("rows" in table.content) == ("file" in table.content):
                raise BadInput("give either rows or file")


def _fields(table: Table, context: Context) -> dict[str, Value]:
    fields: dict[str, Value] = {}
    for name in table.texts("using"):
        if name not in context.field_sets:
            table.complain("using", f"there is no [fields.{name}]{suggestion(name, context.field_sets)}")
        fields |= context.field_sets.get(name, {})
    own: dict[str, Any] = table.get("fields", dict) or {}
    return fields | own


def _content(action: Action, table: Table, folder: Path) -> str | bytes:
    """A file with no placeholders stays as its bytes, so that Lastro judges its encoding too."""
    key = "send_file" if action == "send_file" else "file"
    if not isinstance(name := table.content.get(key), str) or not name:
        return table.get("rows", str) or table.get("file", str) or ""
    with table.checking(key):
        content = bytes_of(folder / name)
        try:
            text = encoding.decode(content) if action == "send_file" else text_of(content)
        except (Refusal, BadFile):
            return content
        return text if "${" in text else content
    return b""


def _seconds(table: Table) -> float | None:
    given = table.content.get("within")
    if given is None:
        return None
    if type(given) in (int, Decimal) and 0 < given <= _LONGEST_WAIT:
        return float(given)
    table.complain("within", f"expected seconds, above 0 and up to {_LONGEST_WAIT}")
    return None
