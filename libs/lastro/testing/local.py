"""A Lastro of one's own: real processes on free loopback ports, for as long as a `with` block lasts."""

import contextlib
import itertools
import os
import random
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Self

import psutil

from lastro.calling.errors import NOT_ON_WINDOWS, CannotStart
from lastro.calling.web import is_healthy
from lastro.tls import SERVICE, Certificate
from lastro.topology import HOST, PORTS_A_REPLICA, SERVICES, address_of, port_of

__all__ = ["CannotStart", "Local", "answers", "claim_ports", "clean_environment", "services_under"]

_PORTS = range(10_000, 20_000, 2 * PORTS_A_REPLICA)  # below those that the kernel hands out by itself
_START_SECONDS = 120
_STOP_SECONDS = 30
_TICK = 0.02
_LOG_LINES = 40
# Leads the system's process group, and kills the group when its input closes: this process has ended, however it did.
_KEEPER = ("/bin/sh", "-c", "read _; kill -s KILL 0")


class Local:
    """Runs `lastro up`, or `lastro serve` for each of `services`, with its data and its log in `folder`.

    `options` are further words of that command, and `env` further variables. Without `port`, free ports are found.
    Entering again carries on with the data.
    """

    port: int
    startup_seconds: float

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        world: Path | None = None,
        date: date | None = None,
        services: Sequence[str] = (),
        options: Sequence[str] = (),
        env: Mapping[str, str] | None = None,
        port: int | None = None,
    ) -> None:
        self.folder = Path(folder).absolute()
        self._services, self._chosen_port = tuple(services), port
        self._options = ["--data", str(self.folder / "data"), *options]
        self._options += ["--world", str(world)] if world else []
        self._options += ["--date", str(date)] if date else []
        self._env = clean_environment() | dict(env or {})
        certs = dict(itertools.pairwise(options)).get("--certs")
        self._certificate = Certificate(Path(certs, f"{SERVICE}.pem")) if certs else None
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._started = contextlib.ExitStack()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> Self:
        """Start it and wait until it is healthy, or raise CannotStart."""
        if sys.platform == "win32":
            raise CannotStart(NOT_ON_WINDOWS)
        self.folder.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as started:
            if self._chosen_port:
                self.port = self._chosen_port
                self._require_free_ports()
            else:
                self.port, claim = claim_ports()
                started.enter_context(claim)
            began = time.monotonic()
            keeper = started.enter_context(subprocess.Popen(_KEEPER, stdin=subprocess.PIPE, process_group=0))
            started.callback(self._end_processes, keeper.pid)
            commands = {service: ["serve", service] for service in self._services} or {"up": ["up"]}
            for name, words in commands.items():
                self._processes[name] = self._spawn(words, keeper.pid)
            self._wait_until_healthy(began + _START_SECONDS)
            self.startup_seconds = time.monotonic() - began
            self._started = started.pop_all()
        return self

    def stop(self) -> None:
        self._started.close()

    def pids(self) -> dict[str, int]:
        """Each running service's process. A second replica of contracts is "contracts-2"."""
        if up := self._processes.get("up"):
            return {name: child.pid for name, child in services_under(up.pid).items()}
        return {name: process.pid for name, process in self._processes.items()}

    def log(self) -> str:
        """All that the system has written to its standard output and error."""
        return (self.folder / "log").read_text("utf-8", errors="replace")

    def _require_free_ports(self) -> None:
        """Or a system that is already there would pass the health check, and be taken for this one."""
        for service in filter(SERVICES.__contains__, self._services or SERVICES):
            try:
                socket.create_server((HOST, port_of(service, self.port))).close()
            except (OSError, OverflowError) as error:
                raise CannotStart(f"{service} cannot listen on {address_of(service, self.port)}: {error}") from None

    def _spawn(self, words: list[str], group: int) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "lastro", *words, "--port", str(self.port), *self._options]
        with (self.folder / "log").open("ab") as log:
            return subprocess.Popen(
                command, env=self._env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=group
            )

    def _wait_until_healthy(self, deadline: float) -> None:
        while not self._healthy():
            ended = any(process.poll() is not None for process in self._processes.values())
            if ended or time.monotonic() > deadline:
                what = "could not start" if ended else f"was not healthy after {_START_SECONDS} s"
                raise CannotStart("\n".join([f"Lastro {what}:", *self.log().splitlines()[-_LOG_LINES:]]))
            time.sleep(_TICK)

    def _healthy(self) -> bool:
        if self._services:
            return all(answers(service, self.port, self._certificate) for service in self._services)
        return is_healthy(HOST, self.port, self._certificate)

    def _end_processes(self, group: int) -> None:
        try:
            for process in self._processes.values():
                process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                for process in self._processes.values():
                    process.wait(_STOP_SECONDS)
        finally:
            os.killpg(group, signal.SIGKILL)
            while self._processes:
                self._processes.popitem()[1].wait()


def clean_environment() -> dict[str, str]:
    """This process's variables, less those that would point a system at the caller's database, peers or collector."""
    kept = (name for name in os.environ if name == "LASTRO_CODES" or not name.startswith(("LASTRO_", "OTEL_")))
    return {name: os.environ[name] for name in kept}


def claim_ports() -> tuple[int, socket.socket]:
    """A free --port, and a claim that keeps other callers off it, even before anything listens, until it is closed."""
    for base in random.SystemRandom().sample(_PORTS, len(_PORTS)):
        claim = socket.socket(type=socket.SOCK_DGRAM)
        try:
            claim.bind((HOST, base))
            for port in range(base, base + _PORTS.step):
                socket.create_server((HOST, port)).close()
        except OSError:
            claim.close()
        else:
            return base, claim
    raise CannotStart(f"no {_PORTS.step} ports in a row are free from {_PORTS.start} to {_PORTS.stop}")


def answers(service: str, port: int, certificate: Certificate | None = None) -> bool:
    """Whether one service answers a health check, whatever it says of the services that it needs."""
    import grpc
    from grpc_health.v1 import health_pb2, health_pb2_grpc

    from lastro.calling.channels import open_channel

    with open_channel(address_of(service, port), certificate) as channel:
        try:
            health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=5)
        except grpc.RpcError:
            return False
    return True


def services_under(supervisor: int) -> dict[str, psutil.Process]:
    """The processes of the `lastro up` with this id, by service."""
    found: dict[str, psutil.Process] = {}
    for child in sorted(psutil.Process(supervisor).children(), key=lambda child: child.pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            title = "".join(child.cmdline()[:1])
            if title.startswith("lastro_"):
                service = title.removeprefix("lastro_")
                names = itertools.chain([service], (f"{service}-{replica}" for replica in itertools.count(2)))
                found[next(name for name in names if name not in found)] = child
    return found
