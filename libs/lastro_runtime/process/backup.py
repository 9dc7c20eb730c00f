"""Copies a data folder while its services run."""

import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from lastro_market.failures import StartupError
from lastro_runtime.process.data_folder import ORIGIN, SNAPSHOTS, is_set_up

_LOCK_SECONDS = 30


def back_up(data: Path, target: Path) -> None:
    """Copy every database as it was at one instant: the state after a crash, which the services recover from."""
    if not is_set_up(data):
        raise StartupError(f"{data} is not a data folder")
    if not (databases := sorted(data.glob("*.sqlite"))):
        raise StartupError(f"{data} has no SQLite databases; copy PostgreSQL with pg_dump, which is as consistent")
    if target.exists():
        raise StartupError(f"{target} exists already")
    draft = target.with_name(f"{target.name}.incomplete")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise StartupError(f"cannot make {draft}: {error.strerror}") from None
    try:
        shutil.copy(data / ORIGIN, draft)
        _copy_waiting_files(data, draft)
        _copy_databases(databases, draft)
        if (data / SNAPSHOTS).is_dir():
            shutil.copytree(data / SNAPSHOTS, draft / SNAPSHOTS)
        draft.rename(target)
    except (OSError, sqlite3.Error) as error:
        shutil.rmtree(draft, ignore_errors=True)
        raise StartupError(f"the backup failed: {error}") from None


def _copy_waiting_files(data: Path, draft: Path) -> None:
    """In the order in which dropped files move, and before the databases: one may be copied twice, but never missed."""
    for stage in ("in", "taking"):
        for file in data.glob(f"psta/*/{stage}/*"):
            copy = draft / file.relative_to(data)
            copy.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError, IsADirectoryError):
                shutil.copy(file, copy)


def _copy_databases(databases: list[Path], draft: Path) -> None:
    def connect(stack: ExitStack, path: Path) -> sqlite3.Connection:
        return stack.enter_context(closing(sqlite3.connect(path, timeout=_LOCK_SECONDS, isolation_level=None)))

    with ExitStack() as stack:
        readers = [connect(stack, path) for path in databases]
        with ExitStack() as locks:  # writers wait only while the snapshots are opened, not while they are copied
            for path in databases:
                connect(locks, path).execute("BEGIN IMMEDIATE")
            for reader in readers:
                reader.execute("BEGIN")
                reader.execute("SELECT count(*) FROM sqlite_master").fetchall()
        for path, reader in zip(databases, readers, strict=True):
            reader.backup(connect(stack, draft / path.name))
