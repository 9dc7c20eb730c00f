"""The ratios that Lastro is held to. They are set for 2 cores, SQLite and 64 calls in flight."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from lastro.bench.results import ECHO, RSA, UNTRACED, USUAL, Results, Row

_SHARE_OF_THE_ECHO = {
    **dict.fromkeys(("contracts", "rde", "selic", "guarantees"), 0.50),
    "position": 0.60,
    "liquidation": 0.25,
    "day": 0.30,
    "markets": 0.30,
    "http": 0.35,
    "bulk": 0.70,
    "settle": 0.10,
}
_TIMES_THE_USUAL_WAY = 5
_ECHO_ROUND_TRIPS = 10
_SHARE_OF_THE_RSA = 0.50
_SHARE_WHEN_TRACED = 0.60
_SHARE_WHEN_GROWN = 0.85
_FLAT_MEMORY = 1.15
_MEGABYTES = 150
_SECONDS_TO_HEALTHY = 6

_SHARE, _TIMES = "{:.0%}", "{:.1f}"


@dataclass(frozen=True)
class Comparison:
    path: str
    title: str
    figure: str
    value: float
    written_as: str
    unit: str
    target: float | None
    at_most: bool = False

    @property
    def met(self) -> bool | None:
        if self.target is None:
            return None
        return self.value <= self.target if self.at_most else self.value >= self.target


def comparisons(results: Results) -> Iterator[Comparison]:
    for row in results.rows:
        yield from _of_a_row(row)
    if sizes := [(size, name) for name, size in results.megabytes.items()]:
        size, name = max(sizes)
        yield Comparison("memory", "the largest process", name, size, "{:.0f}", "MB", _MEGABYTES, at_most=True)
    if starts := results.seconds_to_healthy:
        seconds, figure = median(starts), "lastro up"
        yield Comparison("start", "all healthy", figure, seconds, _TIMES, "seconds", _SECONDS_TO_HEALTHY, at_most=True)


def _of_a_row(row: Row) -> Iterator[Comparison]:
    (own_role, own), *others = row.figures.items()
    rate = f"{own.rate:,.0f}/s"
    for role, other in others:
        if not (own.rate and other.rate):
            continue
        ratio = own.rate / other.rate
        if row.path == "single":
            trips, figure = own.p50_ms / other.p50_ms, f"p50 {own.p50_ms:.2f} ms"
            yield Comparison(row.path, row.title, figure, trips, _TIMES, "echo round trips", _ECHO_ROUND_TRIPS, True)
        elif role == ECHO:
            yield Comparison(row.path, row.title, rate, ratio, _SHARE, "of the echo", _SHARE_OF_THE_ECHO.get(row.path))
        elif role == USUAL:
            yield Comparison(row.path, row.title, rate, ratio, _TIMES, "times the usual way", _TIMES_THE_USUAL_WAY)
        elif role == RSA:
            yield Comparison(row.path, row.title, rate, ratio, _SHARE, "of one core's RSA", _SHARE_OF_THE_RSA)
        elif role == UNTRACED:
            yield Comparison(row.path, row.title, rate, ratio, _SHARE, "of untraced", _SHARE_WHEN_TRACED)
        else:
            title, size = f"contracts, {own_role}", own.megabytes.get("contracts", 0)
            yield Comparison("growth", title, rate, ratio, _SHARE, f"of {role}", _SHARE_WHEN_GROWN)
            if before := other.megabytes.get("contracts"):
                figure = f"{size:.0f} MB"
                yield Comparison("growth", title, figure, size / before, _SHARE, f"of {role}", _FLAT_MEMORY, True)
