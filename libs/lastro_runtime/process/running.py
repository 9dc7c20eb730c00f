"""The life of a service's process, from its settings to its exit code."""

import asyncio
import gc
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import NoReturn

import uvloop

from lastro_market.failures import StartupError
from lastro_runtime.settings import Settings
from lastro_runtime.telemetry import logs

log = logging.getLogger(__name__)

# At Python's 700, the requests in flight outlive several collections and are scanned again and again.
_OBJECTS_A_COLLECTION = 20_000


def run_process(name: str, serving: Callable[[Settings], AbstractAsyncContextManager[None]]) -> NoReturn:
    """Stay within `serving` until SIGTERM or SIGINT."""
    settings = Settings.from_environment()
    logs.configure(name)

    async def main() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGTERM,) if settings.supervised else (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        async with serving(settings):
            gc.freeze()  # what start-up made stays for good, and need not be scanned again
            gc.set_threshold(_OBJECTS_A_COLLECTION)
            gc.enable()
            level = logging.DEBUG if settings.supervised else logging.INFO
            log.log(level, "serving gRPC", extra={"address": settings.listening_address(name)})
            await stop.wait()

    try:
        settings.check()
        uvloop.run(main())
    except StartupError as error:
        if settings.supervised:
            raise
        sys.exit(f"lastro {name}: {error}")
    sys.stdout.flush()
    os._exit(0)  # all is closed, and taking the interpreter apart would only delay the stop
