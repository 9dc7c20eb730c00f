"""Starts what is to be measured, or finds it running. All that is started ends with its block."""

import asyncio
import itertools
import re
import subprocess
import sys
from collections import deque
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from pathlib import Path

import psutil

from lastro.bench import queues
from lastro.bench.options import BenchError, Options
from lastro.bench.postgres import scratch_database
from lastro.bench.system import System
from lastro.bench.world import FIRST_DAY, world_text
from lastro.testing.local import Local, answers, claim_ports, clean_environment
from lastro.tls import Certificate
from lastro.topology import HOST, SERVICES, address_of, port_of
from lastro_runtime.amqp.broker import Broker
from lastro_runtime.settings import VARIABLE, Settings, is_loopback

_UNTRACED = {"OTEL_TRACES_SAMPLER": "always_off"}
_TRACED = {"OTEL_TRACES_SAMPLER": "always_on"}
_START_SECONDS = 120
_COMPLAINT = re.compile(r'"level": ?"(warning|error|critical)"')
_MOST_COMPLAINTS = 5


class Starter:
    def __init__(self, options: Options, folder: Path) -> None:
        self._options, self._folder = options, folder
        self._folders = (folder / str(number) for number in itertools.count(1))
        self._world = folder / "world.toml"
        self._world.write_text(world_text(), "utf-8")
        self.seconds_to_healthy: list[float] = []  # of each whole system

    @asynccontextmanager
    async def lastro(self, services: Sequence[str] = (), *, traced: bool = False) -> AsyncIterator[System]:
        """These services, or the whole system: the one on --port if it was given, and else a new one."""
        async with AsyncExitStack() as stack:
            if self._options.port:
                system = self._running(self._options.port, services or ["gateway"])
            else:
                system = await self._started(stack, services, _TRACED if traced else _UNTRACED, self._world)
            yield await stack.enter_async_context(system.connected(services[0] if services else "gateway"))

    @asynccontextmanager
    async def with_queues(self, url: str) -> AsyncIterator[System]:
        """A whole system whose banks have queues on this broker."""
        Broker.at(url)  # a mistake in it, or a missing extra, is told before anything starts
        world = self._folder / "queues.toml"
        world.write_text(world_text(channel="mq"), "utf-8")
        async with AsyncExitStack() as stack:
            env = _UNTRACED | queues.environment(url, self._folder / "rsfn")
            system = await self._started(stack, (), env, world)
            system.environment = env
            yield await stack.enter_async_context(system.connected("gateway"))

    @asynccontextmanager
    async def usual_way(self, service: str) -> AsyncIterator[System]:
        async with self._reference("usual", service) as system, system.connected(service):
            yield system

    def echo(self) -> AbstractAsyncContextManager[System]:
        """It listens on the gateway's gRPC port."""
        return self._reference("echo", "gateway")

    def complaints(self) -> list[str]:
        """The last lines above INFO in the logs, which go when the run ends."""
        last: deque[str] = deque(maxlen=_MOST_COMPLAINTS)
        for log in sorted(self._folder.glob("*/log")):
            with log.open(encoding="utf-8", errors="replace") as lines:
                last.extend(line.rstrip() for line in lines if _COMPLAINT.search(line))
        return list(last)

    async def _started(
        self, stack: AsyncExitStack, services: Sequence[str], env: dict[str, str], world: Path
    ) -> System:
        if url := self._options.database_url:
            env = env | {"LASTRO_DATABASE_URL": await stack.enter_async_context(scratch_database(url))}
        ports, pids = [], dict[str, int]()
        for replica in range(1, self._options.replicas + 1):
            local = Local(next(self._folders), world=world, date=FIRST_DAY, services=services, env=env)
            ports.append(stack.enter_context(local).port)
            own = local.pids()
            if not services:
                self.seconds_to_healthy.append(local.startup_seconds)
                own["up"] = psutil.Process(own["gateway"]).ppid()
            pids |= {name if replica == 1 else f"{name}-{replica}": pid for name, pid in own.items()}
        return System(HOST, ports, pids)

    def _running(self, port: int, services: Sequence[str]) -> System:
        host = self._options.host
        try:
            certificate = Certificate.checked(self._options.certificate)
        except ValueError as error:
            raise BenchError(str(error)) from None
        if not is_loopback(host):
            return System(host, [port], {}, certificate)
        listeners = _listeners()
        wanted = SERVICES if "gateway" in services else services
        pids = {service: pid for service in wanted if (pid := listeners.get(port_of(service, port)))}
        return System(host, [port], pids, certificate)

    @asynccontextmanager
    async def _reference(self, module: str, service: str) -> AsyncIterator[System]:
        folder, (port, claim) = next(self._folders), claim_ports()
        folder.mkdir()
        settings = Settings(data=folder / "data", port=port, world=self._world, first_day=FIRST_DAY)
        env = clean_environment() | _UNTRACED | {VARIABLE: settings.model_dump_json()}
        with claim, _spawn([f"lastro_references.{module}", service], env, folder / "log") as process:
            try:
                await _wait_for(process, service, port, folder / "log")
                yield System(HOST, [port], {module: process.pid})
            finally:
                process.kill()


def _spawn(words: list[str], env: dict[str, str], log: Path) -> subprocess.Popen[bytes]:
    """A reference ends when its input closes, so it does not outlive this process even if that is killed."""
    with log.open("wb") as output:
        command = [sys.executable, "-P", "-m", *words]
        return subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=output, stderr=output, process_group=0)


async def _wait_for(process: subprocess.Popen[bytes], service: str, port: int, log: Path) -> None:
    deadline = asyncio.get_running_loop().time() + _START_SECONDS
    while not answers(service, port):
        if process.poll() is not None or asyncio.get_running_loop().time() > deadline:
            words = (await asyncio.to_thread(log.read_text, "utf-8", "replace"))[-2000:]
            raise BenchError(f"the reference at {address_of(service, port)} could not start:\n{words}")
        await asyncio.sleep(0.05)


def _listeners() -> dict[int, int | None]:
    """The process that listens on each port, as far as this user may know."""
    try:
        sockets = psutil.net_connections("tcp")
    except psutil.AccessDenied:
        return {}
    return {one.laddr.port: one.pid for one in sockets if one.laddr and one.status == psutil.CONN_LISTEN}
