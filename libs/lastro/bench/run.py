"""Measures each chosen path, in turns with what it is compared with, and audits it."""

import asyncio
import signal
import tempfile
from contextlib import AsyncExitStack
from pathlib import Path

import uvloop

from lastro.bench import machine, progress, queues, transports
from lastro.bench.options import IN_FLIGHT, QUEUE, TRACED, BenchError, Options
from lastro.bench.paths import PATHS, LoadPath
from lastro.bench.results import ECHO, LASTRO, RSA, UNTRACED, USUAL, Audit, Results, Row
from lastro.bench.starting import Starter
from lastro.bench.subject import Subject
from lastro.bench.system import System
from lastro.bench.workloads.base import Echoes, Workload
from lastro.bench.workloads.contracts import fill
from lastro.testing.local import CannotStart
from lastro_market.failures import ServiceError, StartupError, Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.settings import is_loopback

_SPAN_EXPORT_SECONDS = 0.4
_TROUBLES = (Refusal, ServiceError, Unavailable)


def run(options: Options) -> Results:
    """Raises KeyboardInterrupt if it is told to stop, once all that it started has ended."""

    async def main(folder: Path) -> Results:
        task = asyncio.current_task()
        assert task
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        async with AsyncExitStack() as stack:
            return await _Run(options, folder, stack).all_paths()

    try:
        with tempfile.TemporaryDirectory(prefix="lastro-bench-") as folder:
            return uvloop.run(main(Path(folder)))
    except asyncio.CancelledError:
        raise KeyboardInterrupt from None


class _Run:
    def __init__(self, options: Options, folder: Path, stack: AsyncExitStack) -> None:
        self._options, self._starter, self._stack = options, Starter(options, folder), stack
        self._results = Results(machine.describe(folder), seconds_to_healthy=self._starter.seconds_to_healthy)
        self._whole: System | None = None
        self._echo: System | None = None
        # An open loop has the same rate whatever the server, and another machine is not this one.
        self._compares = options.references and not options.rate and is_loopback(options.host)

    async def all_paths(self) -> Results:
        try:
            await self._measure()
        except (BenchError, CannotStart, StartupError, *_TROUBLES) as error:
            self._results.cut_short_by = str(error)
            if isinstance(error, Unavailable) and (port := self._options.port):
                self._results.cut_short_by += (
                    f"; is Lastro running at {self._options.host} with --port {port}?"
                    " If it runs with --certs, give `lastro --cert` its service.pem"
                )
        for line in () if self._results.passed else self._starter.complaints():
            progress.say(line)
        if not self._results.rows:
            raise BenchError(self._results.cut_short_by)
        return self._results

    async def _measure(self) -> None:
        for name in self._options.paths:
            if name in TRACED and self._options.port:
                continue
            progress.say(f"{name}: starting")
            async with AsyncExitStack() as stack:
                self._results.rows.append(await self._row(name, PATHS[name], stack))
        if self._whole:
            await self._cross_check("the whole system", self._whole)

    async def _row(self, name: str, path: LoadPath, stack: AsyncExitStack) -> Row:
        systems, subjects = await self._systems(name, path, stack), dict[str, Subject]()
        for role, system in systems.items():
            workload = path.workload(system, self._options.seed)
            await workload.begin()
            send = await stack.enter_async_context(path.transport(system))
            linger = _SPAN_EXPORT_SECONDS if name in TRACED and role == LASTRO else 0
            in_flight = path.in_flight_under(self._options)
            subjects[role] = Subject(f"{name}, {role}", workload, send, in_flight, self._options, linger)
            if self._options.port:
                stack.push_async_callback(_tidy, subjects[role])
        if self._compares and name == QUEUE:
            echoes = Echoes(System(self._options.host, [], {}), subjects[LASTRO].workload)
            subjects[RSA] = Subject(f"{name}, {RSA}", echoes, queues.rsa_alone(systems[LASTRO]), 1, self._options)
        elif self._compares and name not in TRACED:
            subjects[ECHO] = await self._echo_of(name, path, next(iter(subjects.values())).workload, stack)

        for subject in subjects.values():
            await subject.warm_up()
        for _ in range(self._options.rounds):
            for subject in subjects.values():
                await subject.measure()
        for subject in subjects.values():
            await subject.audit()
        if name in (*TRACED, QUEUE):
            await self._cross_check(f"the system of {name}", systems[LASTRO])
        return Row(name, path.title, {role: subject.figures for role, subject in subjects.items()})

    async def _systems(self, name: str, path: LoadPath, stack: AsyncExitStack) -> dict[str, System]:
        start, options = stack.enter_async_context, self._options
        if name in TRACED:
            return {LASTRO: await start(self._starter.lastro(traced=True)), UNTRACED: await self._whole_system()}
        if name == QUEUE and options.queues:
            return {LASTRO: await start(self._starter.with_queues(options.queues))}
        if not path.services:
            return {LASTRO: await self._whole_system()}
        systems = {}
        for count in reversed(options.stored) if name == "contracts" else ():
            system = systems[f"{count:,} stored"] = await start(self._starter.lastro(path.services))
            await fill(system, count, options.seed)
        systems = systems or {LASTRO: await start(self._starter.lastro(path.services))}
        if self._compares and path.has_usual_way and not options.database_url:
            systems[USUAL] = await start(self._starter.usual_way(name))
        return systems

    async def _whole_system(self) -> System:
        self._whole = self._whole or await self._stack.enter_async_context(self._starter.lastro())
        return self._whole

    async def _echo_of(self, name: str, path: LoadPath, workload: Workload, stack: AsyncExitStack) -> Subject:
        self._echo = self._echo or await self._stack.enter_async_context(self._starter.echo())
        send = await stack.enter_async_context(transports.unary(self._echo, "gateway", "/lastro.Echo/Echo"))
        in_flight = 1 if path.in_flight == 1 else self._options.concurrency or IN_FLIGHT
        return Subject(f"{name}, {ECHO}", Echoes(self._echo, workload), send, in_flight, self._options)

    async def _cross_check(self, label: str, system: System) -> None:
        progress.say(f"{label}: checking the services against each other")
        try:
            check = await system.cross_check()
            self._results.cross_checks[label] = Audit(len(check.tallies), check.problems())
        except _TROUBLES as error:
            self._results.cross_checks[label] = Audit(0, [f"it could not be made: {error}"])


async def _tidy(subject: Subject) -> None:
    try:
        await subject.tidy()
    except _TROUBLES as error:
        progress.say(f"what the run left half done could not be ended: {error}")
