"""What processes cost."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    megabytes: float  # resident, with the pages that it shares with others


def usage_of(pids: Mapping[str, int]) -> dict[str, Usage]:
    """So far. A process that has ended, or that is another user's secret, is left out."""
    found = {}
    for name, pid in pids.items():
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(pid)
            times = process.cpu_times()
            found[name] = Usage(times.user + times.system, process.memory_info().rss / 10**6)
    return found
