"""The files of messages that a command is given. There may be tens of thousands, so they are plain strings."""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from lastro.cli.common import fail
from lastro.cli.files import STANDARD_STREAM, beginning_of

MessagePaths = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE|FOLDER|-...",
        help="Messages. A folder stands for the .xml files in and below it, by name; - is standard input.",
    ),
]

_DIGITS = re.compile(r"([0-9]+)")


def files_in(paths: Iterable[Path]) -> list[str]:
    files: list[str] = []
    for path in paths:
        if path != STANDARD_STREAM and _is_folder(path):
            files += list(_below(path)) or fail(f"{path} has no .xml files")
        else:
            files.append(str(path))
    return files


def documents_in(files: Iterable[str]) -> Iterator[bytes]:
    """Each file's content, up to one byte past the limit, which is enough to tell that a message is too large."""
    from lastro_rsfn.envelope import LARGEST_DOCUMENT

    for file in files:
        yield beginning_of(file, LARGEST_DOCUMENT + 1)


def _is_folder(path: Path) -> bool:
    try:
        return stat.S_ISDIR(path.stat().st_mode)
    except FileNotFoundError:
        fail(f"{path}: no such file or folder")
    except OSError as error:
        fail(f"{path}: cannot read it: {error.strerror}")


def _below(folder: Path) -> Iterator[str]:
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=_natural_order)
    except OSError as error:
        fail(f"{folder}: cannot read it: {error.strerror}")
    prefix = "" if folder == Path() else f"{folder}{os.sep}"
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _below(folder / entry.name)
        elif entry.name[-4:].lower() == ".xml" and entry.name[0] != "." and entry.is_file():
            yield prefix + entry.name


def _natural_order(entry: os.DirEntry[str]) -> list[str | int]:
    """Puts 2.xml before 10.xml."""
    runs: list[str | int] = list(_DIGITS.split(entry.name))
    runs[1::2] = map(int, runs[1::2])
    return runs
