"""The life of a service's process, from its settings to its exit code."""

import asyncio
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import NoReturn

import uvloop

from lastro_runtime import logs
from lastro_runtime.failures import CANNOT_START, StartupError
from lastro_runtime.settings import Settings

log = logging.getLogger(__name__)


def run_process(name: str, serving: Callable[[Settings], AbstractAsyncContextManager[None]]) -> NoReturn:
    """Stay within `serving` until SIGTERM or SIGINT."""
    settings = Settings.from_environment()
    logs.configure(name)
    if settings.supervised:
        threading.Thread(target=_die_with_supervisor, daemon=True).start()

    async def main() -> None:
        stop = asyncio.Event()
        # Ctrl-C reaches the whole process group, and the supervisor stops the services in its own order.
        for number in (signal.SIGTERM,) if settings.supervised else (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        async with serving(settings):
            level = logging.DEBUG if settings.supervised else logging.INFO
            log.log(level, "serving gRPC", extra={"address": settings.listening_address(name)})
            await stop.wait()

    try:
        settings.check()
        uvloop.run(main())
    except StartupError as error:
        print(f"lastro {name}: {error}", file=sys.stderr)
        sys.exit(CANNOT_START)
    sys.exit(0)


def _die_with_supervisor() -> None:
    while os.read(0, 1024):
        pass
    os._exit(1)  # Nothing is lost: only what is committed has been answered.
