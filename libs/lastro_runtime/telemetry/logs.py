"""Logs as JSON lines on standard error, each with the trace that it was written in."""

import asyncio
import contextlib
import json
import logging
import os
import sys
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache

from lastro_runtime.telemetry import tracing

_STANDARD_ATTRIBUTES = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_encode = json.JSONEncoder(default=str).encode


class JsonFormatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        facts = {name: value for name, value in vars(record).items() if name not in _STANDARD_ATTRIBUTES}
        if record.exc_info:
            facts["exception"] = self.formatException(record.exc_info)
        return _line(record.created, record.levelname.lower(), self._service, record.getMessage(), facts)


class RequestLog:
    """An info line for each request, at a fraction of `logging`'s cost: a turn of the event loop makes one write."""

    def __init__(self, service: str) -> None:
        self._service, self._logger = service, logging.getLogger(f"lastro_{service}")
        self._lines: list[str] = []

    def info(self, message: str, facts: Mapping[str, object]) -> None:
        if self._logger.isEnabledFor(logging.INFO):
            if not self._lines:
                asyncio.get_running_loop().call_soon(self._write)
            self._lines.append(_line(time.time(), "info", self._service, message, facts))

    def _write(self) -> None:
        lines, self._lines = self._lines, []
        with contextlib.suppress(OSError):  # as in `logging`, a closed log stops nothing
            sys.stderr.write("\n".join(lines) + "\n")


def _line(when: float, level: str, service: str, message: str, facts: Mapping[str, object]) -> str:
    second, millisecond = divmod(int(when * 1000), 1000)
    line = {"time": f"{_second(second)}.{millisecond:03}+00:00", "level": level, "service": service, "message": message}
    if parent := tracing.traceparent():
        return _encode({**line, **facts, "trace_id": parent[3:35], "span_id": parent[36:52]})
    return _encode({**line, **facts})


@lru_cache(1)
def _second(second: int) -> str:
    return f"{datetime.fromtimestamp(second, UTC):%Y-%m-%dT%H:%M:%S}"


def configure(service: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(service))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    level = logging.getLevelNamesMapping().get(os.environ.get("LASTRO_LOG_LEVEL", "").upper(), logging.INFO)
    for package in ("lastro_runtime", f"lastro_{service}"):
        logging.getLogger(package).setLevel(level)
