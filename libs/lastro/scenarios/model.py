"""A scenario, as read from its file. Texts in it may still hold placeholders."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from lastro.calling.values import Value

Action = Literal[
    "send",
    "send_file",
    "sample",
    "resend",
    "outbox",
    "call",
    "import",
    "advance",
    "clock",
    "fault",
    "snapshot",
    "restore",
    "reset",
]


@dataclass(frozen=True, kw_only=True)
class Step:
    number: int
    name: str
    action: Action
    subject: Value  # what the action's key holds: a code, a file, an ISPB, an RPC, a kind of import, a day and so on
    sender: str = ""
    code: str = ""  # of the message waited for
    fields: Mapping[str, Value] = field(default_factory=dict)
    content: str | bytes = ""  # of a file or of rows; bytes have no placeholders
    expect: Mapping[str, Value] = field(default_factory=dict)
    refused: tuple[str, ...] = ()
    unanswered: bool = False
    capture: Mapping[str, str] = field(default_factory=dict)
    within: float | None = None


@dataclass(frozen=True, kw_only=True)
class Scenario:
    path: Path
    title: str
    world: Path | None
    first_day: date | None
    numbers: tuple[str, ...]
    values: Mapping[str, Value]
    steps: tuple[Step, ...]

    @property
    def name(self) -> str:
        return self.path.stem
