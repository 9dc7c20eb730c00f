"""The drop folders' part in a snapshot. Files are replaced and folders stay, since a bank's system may watch them."""

import fcntl
import os
import shutil
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

from lastro_runtime.process.data_folder import SNAPSHOTS
from lastro_runtime.storage.generations import Generation

# As a file moves, and then its replies: one on its way may be copied twice, which is a resend, but never missed.
_STAGES = ("in", "taking", "taken", "out")


class Folders:
    def __init__(self, data: Path) -> None:
        self._live, self._saved = data / "psta", data / SNAPSHOTS

    def save(self, number: int) -> None:
        shutil.rmtree(self._saved / str(number), ignore_errors=True)
        _copy(self._live, self._saved / str(number))

    def bring_to(self, generation: Generation) -> None:
        """Make the files those that a generation began with, once. After a crash it begins again."""
        self._live.mkdir(exist_ok=True)
        with (self._live / ".generation").open("a+") as stamp:
            fcntl.flock(stamp, fcntl.LOCK_EX)  # replicas share the folders
            stamp.seek(0)
            last = stamp.read().split()[-1:]  # folders with no stamp are new, or a backup's
            if last and int(last[0]) < generation.number:
                for file in _files(self._live):
                    (self._live / file).unlink(missing_ok=True)
                if generation.copy:
                    _copy(self._saved / str(generation.copy), self._live)
            if last != [str(generation.number)]:
                stamp.write(f"{generation.number}\n")

    def drop(self, up_to: int, keep: Container[int]) -> None:
        for folder in self._saved.glob("*"):
            if folder.name.isdecimal() and int(folder.name) <= up_to and int(folder.name) not in keep:
                shutil.rmtree(folder, ignore_errors=True)


def _copy(source: Path, target: Path) -> None:
    for file in _files(source):
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            shutil.copy2(source / file, target / file)


def _files(root: Path) -> Iterator[Path]:
    for owner in _entries(root):
        for stage in _STAGES:
            for entry in _entries(f"{owner.path}/{stage}"):
                if entry.is_file(follow_symlinks=False):
                    yield Path(owner.name, stage, entry.name)


def _entries(folder: Path | str) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
