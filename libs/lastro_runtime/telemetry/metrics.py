"""Counts a process's requests, errors and durations, and how far its followers lag.

They are plain numbers, which `metrics_export` reads. The SDK's instruments would cost more a call than some calls do.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from lastro_market.refusal import Refusal

OK, REFUSED, FAILED = "ok", "refused", "failed"
BOUNDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0)  # in seconds


@dataclass(slots=True)
class Requests:
    outcomes: Counter[str] = field(default_factory=Counter)
    buckets: list[int] = field(default_factory=lambda: [0] * (len(BOUNDS) + 1))
    seconds: float = 0.0
    shortest: float = float("inf")
    longest: float = 0.0


REQUESTS: defaultdict[str, Requests] = defaultdict(Requests)  # by RPC or message code, of which there are only so many
LAGS: dict[str, int] = {}  # in log entries, by the service followed


def count(operation: str, outcome: str, seconds: float) -> None:
    requests = REQUESTS[operation]
    requests.outcomes[outcome] += 1
    requests.buckets[bisect_left(BOUNDS, seconds)] += 1
    requests.seconds += seconds
    if seconds < requests.shortest:
        requests.shortest = seconds
    if seconds > requests.longest:
        requests.longest = seconds


def outcome_of(error: BaseException) -> str:
    return REFUSED if isinstance(error, Refusal) else FAILED
