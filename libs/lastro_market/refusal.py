"""How a rule says no."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum


class Rule(Enum):
    """A reason to refuse. The subclasses in `lastro_market.errors` are the error table."""

    def __init__(self, code: str, meaning: str, source: str, status: str = "FAILED_PRECONDITION") -> None:
        self.code = code
        self.meaning = meaning
        self.source = source
        self.status = status  # the name of a gRPC status code


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. Its words reach traces and logs, so they hold no names and no bank-channel values."""

    reason: Rule
    field: str
    words: str

    @property
    def details(self) -> list[str]:
        """The hint and the facts that `violation` put in the words, such as "open balance: 0.00"."""
        return self.words.removeprefix(self.reason.meaning).removeprefix(" (").removesuffix(")").split("; ")

    def __str__(self) -> str:
        return f"{self.reason.code} {self.field + ': ' if self.field else ''}{self.words}"


def violation(reason: Rule, field: str = "", hint: str = "", **facts: object) -> Violation:
    """Describe a broken rule: its meaning, then the hint and the facts that make it so."""
    details = [hint] if hint else []
    details += [f"{name.replace('_', ' ')}: {value}" for name, value in facts.items()]
    return Violation(reason, field, reason.meaning + (f" ({'; '.join(details)})" if details else ""))


class Refusal(Exception):
    """A request broke one or more rules, and changed nothing."""

    def __init__(self, reason: Rule, field: str = "", hint: str = "", **facts: object) -> None:
        self.violations: tuple[Violation, ...] = (violation(reason, field, hint, **facts),)

    @classmethod
    def of(cls, violations: Iterable[Violation]) -> "Refusal":
        refusal = cls.__new__(cls)
        refusal.violations = tuple(violations)
        return refusal

    @property
    def reason(self) -> Rule:
        return self.violations[0].reason

    def __str__(self) -> str:
        return "; ".join(map(str, self.violations))


def refuse_any(violations: Iterable[Violation]) -> None:
    """Refuse with all the violations at once, so that the sender can mend them in one go."""
    if found := tuple(violations):
        raise Refusal.of(found)


def nested(parent: str, violations: Iterable[Violation]) -> list[Violation]:
    """The violations, with their fields named from the message that holds them in `parent`."""
    return [replace(one, field=f"{parent}.{one.field}") if one.field else one for one in violations]


@contextmanager
def within(parent: str) -> Iterator[None]:
    """Name the fields of any refusal from the message that holds them in `parent`."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(nested(parent, refusal.violations)) from None
