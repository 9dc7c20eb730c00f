"""Turns a process into a service."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import runpy
import signal
import sys
import threading
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import IO

from setproctitle import setproctitle

from lastro_market.failures import StartupError
from lastro_runtime.settings import VARIABLE, Settings
from lastro_runtime.telemetry import environment

# Importing these is most of a service's start, so the supervisor does it once and forks. macOS's system libraries do
# not survive a fork, so there each service starts afresh.
FORKS = sys.platform == "linux"
SHARED_IMPORTS = (
    "lastro_runtime.service",
    "lastro_runtime.rpc.web_server",
    "alembic.command",
    "holidays.countries.brazil",
    "opentelemetry.exporter.otlp.proto.grpc.trace_exporter",
    "opentelemetry.exporter.otlp.proto.grpc.metric_exporter",
)


def start_logs(service: str) -> None:
    """Importing them makes a tracer, which some settings would keep from being made."""
    environment.tidy(os.environ, environment.READ_ON_IMPORT)
    from lastro_runtime.telemetry import logs

    logs.configure(service)


def become(service: str, settings: Settings) -> None:
    """Run a service in this process, to its end."""
    gc.disable()  # while importing there is nothing to collect; `run_process` turns it on again
    os.environ[VARIABLE] = settings.model_dump_json()
    setproctitle(f"lastro_{service}")
    start_logs(service)
    environment.tidy(os.environ)
    runpy.run_module(f"lastro_{service}", run_name="__main__", alter_sys=True)


class Launcher:
    """Starts children that end when this process does, however it ends. It must have no threads and no gRPC objects."""

    def __init__(self, lock: IO[bytes], world: str = "") -> None:
        """`world` is the one that the services are likely to have, which is then parsed once for all of them."""
        environment.tidy(os.environ)
        self._lifeline = multiprocessing.Pipe(duplex=False)
        self._complaints, self._complain = multiprocessing.Pipe(duplex=False)
        self._context = multiprocessing.get_context("fork") if FORKS else multiprocessing.get_context("spawn")
        if FORKS:
            gc.disable()
            for name in SHARED_IMPORTS:
                importlib.import_module(name)
            from lastro_runtime.duties.world import stored

            with contextlib.suppress(StartupError):  # a service that has this world will say what is wrong
                stored.parse(world)
            gc.freeze()
            gc.enable()
            os.register_at_fork(after_in_child=lock.close)

    def start(self, service: str, settings: Settings) -> BaseProcess:
        child = self._context.Process(target=_run_child, args=(service, settings, self._complain, *self._lifeline))
        child.start()
        return child

    def complaint(self) -> str | None:
        """Why a child could not start, if one has said."""
        return str(self._complaints.recv()) if self._complaints.poll() else None


def _run_child(
    service: str, settings: Settings, complain: Connection, lifeline: Connection, parents_end: Connection
) -> None:
    # Ctrl-C and a hang-up reach the whole process group, and the supervisor stops the services in its own order.
    for number, action in (
        (signal.SIGINT, signal.SIG_IGN),
        (signal.SIGHUP, signal.SIG_IGN),
        (signal.SIGTERM, signal.SIG_DFL),
    ):
        signal.signal(number, action)
    parents_end.close()
    threading.Thread(target=_die_with, args=(lifeline,), daemon=True).start()
    try:
        become(service, settings)
    except StartupError as error:
        complain.send(f"{service}: {error}")
        sys.exit(1)


def _die_with(lifeline: Connection) -> None:
    lifeline.poll(None)  # nothing is ever sent, so this returns when the other end closes
    os._exit(1)  # Nothing is lost: only what is committed has been answered.
