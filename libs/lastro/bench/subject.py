"""One server under one workload: its rounds, and then its audit."""

import asyncio
import os

from google.protobuf.message import DecodeError

from lastro.bench import progress
from lastro.bench.load import Load
from lastro.bench.options import MOST_CALLS, Options
from lastro.bench.results import CLIENT, Figures, Round, percentile
from lastro.bench.transports import Failed, Send
from lastro.bench.usage import Usage, usage_of
from lastro.bench.workloads.base import Call, Workload

_WARM_UP_CALLS = 1_000
_WARM_UP_SECONDS = 0.5
_SPARE = 1.5  # prepared beyond what the last round's rate calls for


class Subject:
    def __init__(
        self, label: str, workload: Workload, send: Send, in_flight: int, options: Options, linger: float = 0
    ) -> None:
        """`linger` is how long the server goes on working after its last reply."""
        self._label, self.workload, self._send, self._options, self._linger = label, workload, send, options, linger
        self._pids = workload.system.pids | {CLIENT: os.getpid()}
        self._prepared: list[Call] = []
        self._last_rate = 0.0
        self.figures = Figures(in_flight)

    async def warm_up(self) -> None:
        """Open connections and fill caches, and learn how many requests a round needs."""
        count, rate = min(self._options.count or MOST_CALLS, _WARM_UP_CALLS), self._options.rate
        if rate:
            count = min(count, max(1, int(rate * _WARM_UP_SECONDS)))
        await self._round("warm-up", count, _WARM_UP_SECONDS)

    async def measure(self) -> None:
        options, figures = self._options, self.figures
        likely = max(int(self._last_rate * options.round_seconds * _SPARE), 2 * figures.in_flight)
        count = options.planned_calls or options.count or min(likely, MOST_CALLS)
        name = f"round {len(figures.rounds) + 1} of {options.rounds}"
        made, before, after = await self._round(name, count, options.round_seconds)
        figures.rounds.append(made)
        for process in filter(before.__contains__, after):
            spent = after[process].cpu_seconds - before[process].cpu_seconds
            figures.cpu_seconds[process] = figures.cpu_seconds.get(process, 0) + spent
            figures.megabytes[process] = max(figures.megabytes.get(process, 0), after[process].megabytes)
        progress.say(f"{self._label}: {name}, {made.rate:,.0f} a second, p50 {made.p50_ms:.2f} ms")

    async def audit(self) -> None:
        with progress.showing(lambda: f"{self._label}: auditing"):
            self.figures.audit = await self.workload.audit()

    async def tidy(self) -> None:
        await self.workload.tidy(self._prepared)

    async def _round(self, name: str, count: int, seconds: float) -> tuple[Round, dict[str, Usage], dict[str, Usage]]:
        if count > len(self._prepared):
            self._prepared += await self.workload.calls(count - len(self._prepared))
        payloads = [call.payload for call in self._prepared[:count]]
        load = Load(payloads, in_flight=self.figures.in_flight, seconds=seconds, rate=self._options.rate)
        before = usage_of(self._pids)
        try:
            with progress.showing(lambda: f"{self._label}: {name}, {len(load.latencies):,} answered"):
                await load.run(self._send)
            await asyncio.sleep(self._linger)
            after = usage_of(self._pids)
        finally:
            succeeded = self._check(load.outcomes)
        ordered = sorted(1000 * latency for latency in load.latencies)
        made = Round(succeeded, load.elapsed, percentile(ordered, 50), percentile(ordered, 99))
        self._last_rate = made.rate
        return made, before, after

    def _check(self, outcomes: list[bytes | Failed]) -> int:
        """Read each reply in full, now that the clock has stopped. Returns how many are right."""
        calls, self._prepared = self._prepared[: len(outcomes)], self._prepared[len(outcomes) :]
        causes = [cause for pair in zip(calls, outcomes, strict=True) if (cause := self._fault_of(*pair))]
        self.figures.errors.update(causes)
        return len(outcomes) - len(causes)

    def _fault_of(self, call: Call, outcome: bytes | Failed) -> str | None:
        if isinstance(outcome, Failed):
            return str(outcome)
        try:
            self.workload.acknowledge(call.request, outcome)
        except Failed as failure:
            return str(failure)
        except DecodeError:
            return "a reply that cannot be read"
        return None
