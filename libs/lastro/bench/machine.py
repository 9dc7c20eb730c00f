"""The hardware and the versions that a run's figures belong to."""

import contextlib
import os
import platform
import re
import sqlite3
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import psutil

_PACKAGES = ("lastro", "grpcio", "protobuf", "uvloop", "aiohttp", "sqlalchemy", "aiosqlite", "psycopg", "lxml")


def describe(data: Path) -> dict[str, object]:
    versions = {"python": platform.python_version(), "sqlite": sqlite3.sqlite_version}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    hardware = {
        "processor": _processor(),
        "cores": len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count(),
        "memory_mb": psutil.virtual_memory().total // 10**6,
        "system": platform.platform(),
        "file_system": _file_system(data.resolve()),
        "load_average_at_start": round(os.getloadavg()[0], 2),
    }
    return {"started_at": datetime.now(UTC).isoformat(timespec="seconds"), "hardware": hardware, "versions": versions}


def _processor() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8")):
            return found[1]
    return platform.processor() or platform.machine()


def _file_system(folder: Path) -> str:
    """It decides what a commit costs: on tmpfs, nothing."""
    mounts = [mount for mount in psutil.disk_partitions(all=True) if folder.is_relative_to(mount.mountpoint)]
    return max(reversed(mounts), key=lambda mount: len(mount.mountpoint)).fstype if mounts else "unknown"
