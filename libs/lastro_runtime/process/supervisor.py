"""`lastro up`: runs each service as a child process, restarts one that dies, and stops them all together."""

import contextlib
import errno
import http.client
import json
import logging
import signal
import socket
import ssl
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from multiprocessing.process import BaseProcess

from lastro.topology import DOMAIN_SERVICES, PORTS_A_REPLICA, SERVICES, address_of, console_page_port, port_of
from lastro_market.failures import StartupError
from lastro_runtime.process import data_folder
from lastro_runtime.process.launch import Launcher
from lastro_runtime.settings import Settings

log = logging.getLogger(__name__)

_TICK = 0.05
_STOP_SECONDS = 6.0
_LONGEST_PAUSE = 5.0
_STEADY_SECONDS = 10.0
_FAILED_STARTS_ALLOWED = 3
# The gateway first, while those it waits for still answer; the console last, to take everyone's final spans.
_STOP_ORDER = (("gateway",), DOMAIN_SERVICES, ("console",))


@dataclass
class _Child:
    service: str
    settings: Settings
    process: BaseProcess | None = None
    start_at: float = 0.0
    failures: int = 0  # in a row; a kill is not one


class Supervisor:
    def __init__(self, settings: Settings, replicas: Mapping[str, int]) -> None:
        settings.check()
        if max(replicas.values(), default=1) > 1 and not settings.database_url:
            raise StartupError("--replicas needs --database-url: a SQLite file has one writer")
        if replicas.get("console", 1) > 1:
            raise StartupError("the console keeps its traces in memory, so it has no replicas")
        bases = {s: [settings.port + n * PORTS_A_REPLICA for n in range(replicas.get(s, 1))] for s in SERVICES}
        peers = {s: [address_of(s, base, settings.own_host) for base in bases[s]] for s in SERVICES}
        self.settings = settings.model_copy(update={"supervised": True, "peers": peers})
        self._children = [_Child(s, self.settings.model_copy(update={"port": b})) for s in SERVICES for b in bases[s]]
        self._ports = [*bases["gateway"], *(port_of(service, base) for service in SERVICES for base in bases[service])]
        self._ports.append(console_page_port(settings.port))
        self._stopping = False

    def run(self, ready: Callable[[str], None]) -> None:
        """Run until SIGINT or SIGTERM. Calls `ready` with the business day when the system is first healthy."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._ask_to_stop)
        if not data_folder.is_set_up(self.settings.data):  # once made, a folder would ignore --world and --date
            _require_free(self.settings.host, self._ports)
        origin = data_folder.origin_of(self.settings)
        with data_folder.lock(self.settings.data, "up") as lock:
            _require_free(self.settings.host, self._ports)
            launcher, healthy = Launcher(lock, origin.world), False
            try:
                while not self._stopping:
                    for child in self._children:
                        self._tend(child, launcher, patient=healthy)
                    if not healthy and (today := self._day_if_healthy()):
                        healthy = True
                        ready(today)
                    time.sleep(_TICK)
            finally:
                self._stop_all()

    def _ask_to_stop(self, *_: object) -> None:
        self._stopping = True

    @staticmethod
    def _tend(child: _Child, launcher: Launcher, *, patient: bool) -> None:
        now = time.monotonic()
        if child.process is None:
            if now >= child.start_at:
                child.process, child.start_at = launcher.start(child.service, child.settings), now
            return
        if (code := child.process.exitcode) is None:
            return
        child.process.close()
        child.process = None
        child.failures = child.failures + 1 if code > 0 and now - child.start_at < _STEADY_SECONDS else 0
        complaint = launcher.complaint()
        if not patient and (complaint or child.failures >= _FAILED_STARTS_ALLOWED):
            raise StartupError(complaint or f"{child.service} could not start")
        child.start_at = now + min(0.5 * child.failures, _LONGEST_PAUSE)
        log.warning("restarting %s", child.service, extra={"exit_code": code, "cause": complaint})

    def _day_if_healthy(self) -> str | None:
        host, port, certificate = self.settings.own_host, self.settings.port, self.settings.certificate
        connection = http.client.HTTPConnection(host, port, timeout=3)
        if certificate:
            context = certificate.context(ssl.Purpose.SERVER_AUTH)
            connection = http.client.HTTPSConnection(host, port, timeout=3, context=context)
        with contextlib.closing(connection):
            try:
                connection.request("GET", "/healthz")
                today: str | None = json.load(connection.getresponse()).get("business_day")
            except (OSError, ValueError, http.client.HTTPException):
                return None
        return today

    def _stop_all(self) -> None:
        for services in _STOP_ORDER:
            running = [child.process for child in self._children if child.process and child.service in services]
            for process in running:
                process.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            for process in running:
                process.join(max(0, deadline - time.monotonic()))
                process.kill()
                process.join()


def _require_free(host: str, ports: Iterable[int]) -> None:
    deadline = time.monotonic() + 1  # the children of a killed supervisor take a moment to go
    for port in ports:
        while True:
            try:
                socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
                break
            except (OSError, OverflowError) as error:
                if time.monotonic() > deadline:
                    cause = (
                        "is in use" if getattr(error, "errno", 0) == errno.EADDRINUSE else f"cannot be opened on {host}"
                    )
                    raise StartupError(f"port {port} {cause}; choose another --port") from None
                time.sleep(_TICK)
