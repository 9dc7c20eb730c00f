"""Puts the gateway's refusals into words."""

from typing import Protocol


class _Fault(Protocol):
    @property
    def code(self) -> str: ...

    @property
    def tag(self) -> str: ...

    @property
    def description(self) -> str: ...


def fault_in_words(fault: _Fault) -> str:
    """`CODE tag: words`. A fault may lack a tag, and the reason for a pending reply has no code."""
    return " ".join(filter(None, (fault.code, fault.tag and f"{fault.tag}:", fault.description)))
