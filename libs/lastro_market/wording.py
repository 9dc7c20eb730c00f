"""Puts refusals, counts and tables into words."""

from collections.abc import Sequence
from typing import Protocol


class _Fault(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def rule(self) -> str: ...

    @property
    def tag(self) -> str: ...

    @property
    def description(self) -> str: ...


def fault_in_words(fault: _Fault) -> str:
    """`CODE tag: words [RULE]`. A fault may lack a tag, and the reason for a pending reply has no code."""
    rule = f"[{fault.rule}]" if fault.rule not in ("", fault.code) else ""
    return " ".join(filter(None, (fault.code, fault.tag and f"{fault.tag}:", fault.description, rule)))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def aligned(rows: Sequence[Sequence[str]], numbers: int = 0) -> list[str]:
    """A line for each row, with nothing cut, to suit grep. The last so many columns are numbers, set to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust] * (len(widths) - numbers) + [str.rjust] * numbers
    return ["  ".join(pad(cell, n) for pad, cell, n in zip(pads, row, widths, strict=True)).rstrip() for row in rows]
