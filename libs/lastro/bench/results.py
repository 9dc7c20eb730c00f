"""What a run found."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

ECHO, USUAL, LASTRO, UNTRACED, CLIENT = "echo", "usual way", "lastro", "untraced", "client"
RSA = "RSA alone"


@dataclass(frozen=True)
class Round:
    calls: int  # that succeeded
    seconds: float
    p50_ms: float
    p99_ms: float

    @property
    def rate(self) -> float:
        return self.calls / self.seconds


@dataclass
class Audit:
    compared: int = 0  # totals or answers
    problems: list[str] = field(default_factory=list)


@dataclass
class Figures:
    """Of one server under one workload. The errors and the audit include the warm-up, and the rest does not."""

    in_flight: int
    rounds: list[Round] = field(default_factory=list)
    errors: Counter[str] = field(default_factory=Counter)
    cpu_seconds: dict[str, float] = field(default_factory=dict)
    megabytes: dict[str, float] = field(default_factory=dict)  # the most at the end of any round
    audit: Audit = field(default_factory=Audit)

    @property
    def calls(self) -> int:
        return sum(one.calls for one in self.rounds)

    @property
    def rate(self) -> float:
        return median(one.rate for one in self.rounds)

    @property
    def p50_ms(self) -> float:
        return median(one.p50_ms for one in self.rounds)

    @property
    def p99_ms(self) -> float:
        return median(one.p99_ms for one in self.rounds)

    @property
    def cpu_us_a_call(self) -> dict[str, float]:
        return {name: 10**6 * seconds / self.calls for name, seconds in self.cpu_seconds.items() if self.calls}


@dataclass
class Row:
    """One path. Its first figures are Lastro's, and the others are what they are compared with."""

    path: str
    title: str
    figures: dict[str, Figures]


@dataclass
class Results:
    machine: dict[str, object]
    rows: list[Row] = field(default_factory=list)
    cross_checks: dict[str, Audit] = field(default_factory=dict)  # `lastro audit`, of each whole system
    seconds_to_healthy: list[float] = field(default_factory=list)
    cut_short_by: str = ""  # why the remaining paths were not measured

    @property
    def audits(self) -> dict[str, Audit]:
        of_rows = {f"{row.path}, {name}": one.audit for row in self.rows for name, one in row.figures.items()}
        return of_rows | self.cross_checks

    @property
    def megabytes(self) -> dict[str, float]:
        """The most that each of Lastro's own processes had."""
        most: dict[str, float] = {}
        for one in (one for row in self.rows for role, one in row.figures.items() if role not in (ECHO, USUAL)):
            most |= {name: max(size, most.get(name, 0)) for name, size in one.megabytes.items() if name != CLIENT}
        return most

    @property
    def errors(self) -> int:
        return sum(one.errors.total() for row in self.rows for one in row.figures.values())

    @property
    def passed(self) -> bool:
        return not (self.cut_short_by or self.errors or any(audit.problems for audit in self.audits.values()))


def percentile(ordered: Sequence[float], percent: int) -> float:
    """By nearest rank, so it is a value that was measured."""
    return ordered[math.ceil(len(ordered) * percent / 100) - 1] if ordered else 0.0
