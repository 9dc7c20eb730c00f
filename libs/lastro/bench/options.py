"""What to measure, and within which bounds. `lastro --help` imports this, so it imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lastro.topology import DOMAIN_SERVICES, HOST

IN_FLIGHT = 64
SECONDS = 1.5
MOST_IN_FLIGHT = 512
MOST_CALLS = 200_000  # in a round, whose requests and replies are all in memory
MOST_SECONDS = 600
MOST_ROUNDS = 25
MOST_STORED = 10_000_000
MOST_REPLICAS = 4

TRACED = ("traced", "traced-bulk")
QUEUE = "queue"
_IN_ORDER = ("day", "markets")  # their messages depend on earlier ones, which an open loop may send later
_OF_THE_GATEWAY = (*_IN_ORDER, "http", "bulk", "settle", "single", *TRACED, QUEUE)
TARGETS = {
    **{service: (service,) for service in DOMAIN_SERVICES},
    "gateway": _OF_THE_GATEWAY,
    "all": ("contracts", "rde", "selic", "guarantees", "position", "liquidation", *_OF_THE_GATEWAY),
}


class BenchError(Exception):
    """The run cannot be made, and why."""


@dataclass(frozen=True, kw_only=True)
class Options:
    paths: tuple[str, ...]
    host: str = HOST
    port: int | None = None  # of a running system
    certificate: Path | None = None
    concurrency: int | None = None
    rate: int | None = None
    count: int | None = None
    seconds: float | None = None
    rounds: int = 3
    seed: int = 1
    references: bool = True
    stored: tuple[int, ...] = ()
    database_url: str | None = None
    replicas: int = 1
    queues: str | None = None  # a broker's URL

    def __post_init__(self) -> None:
        through_the_gateway = not set(self.paths).isdisjoint(_OF_THE_GATEWAY)
        for wrong, words in (
            (self.port and (self.database_url or self.stored), "--port excludes --database-url and --stored"),
            (
                self.port and set(self.paths) <= set(TRACED),
                "a traced path starts its own systems: no --port",
            ),
            (QUEUE in self.paths and not self.queues, "the path queue needs a broker: give --queues amqp://HOST:PORT"),
            (self.queues and QUEUE not in self.paths, "--queues is for the gateway's path queue"),
            (self.queues and self.port, "the path queue starts its own system: no --port"),
            (self.rate and set(self.paths) & set(_IN_ORDER), "the paths day and markets keep their order: no --rate"),
            (self.replicas > 1 and not self.database_url, "--replicas needs --database-url"),
            (self.stored and "contracts" not in self.paths, "--stored is for `lastro bench contracts`"),
            (
                self.certificate and through_the_gateway,
                "under mutual TLS only a service can be loaded, not the gateway",
            ),
            (
                self.rate and (self.planned_calls or 0) > MOST_CALLS,
                f"--rate times --seconds must be at most {MOST_CALLS:,}; give more --rounds instead",
            ),
            (
                self.rate and (self.planned_calls or 0) / self.rate > MOST_SECONDS,
                f"--count over --rate must be at most {MOST_SECONDS} seconds",
            ),
        ):
            if wrong:
                raise BenchError(words)

    @property
    def round_seconds(self) -> float:
        return self.seconds or (MOST_SECONDS if self.count else SECONDS)

    @property
    def planned_calls(self) -> int | None:
        """The calls of an open loop's round."""
        if not self.rate:
            return None
        if self.count and not self.seconds:
            return self.count
        in_time = max(1, round(self.rate * self.round_seconds))
        return min(self.count or in_time, in_time)

    @property
    def is_standard(self) -> bool:
        """Whether these are the conditions that the targets were set for."""
        return not (self.port or self.rate or self.database_url or self.concurrency not in (None, IN_FLIGHT))


def paths_of(
    target: str, chosen: Sequence[str], *, has_broker: bool = False, has_rate: bool = False
) -> tuple[str, ...]:
    if target not in TARGETS:
        raise BenchError(f"there is no target {target}; choose from {', '.join(TARGETS)}")
    for path in chosen:
        if path not in TARGETS[target]:
            raise BenchError(f"{target} has no path {path}; choose from {', '.join(TARGETS[target])}")
    unfit = (*(() if has_broker else (QUEUE,)), *(_IN_ORDER if has_rate else ()))
    wanted = chosen or [path for path in TARGETS[target] if path not in unfit]
    return tuple(path for path in TARGETS[target] if path in wanted)
