"""Where a participant's drop folder is, and how a file gets into it."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def folder_of(data: Path, ispb: str) -> Path:
    return data / "psta" / ispb


@contextlib.contextmanager
def delivering(folder: Path, name: str) -> Iterator[BinaryIO]:
    """A file to write, which then appears whole in the folder's out/."""
    target = folder / "out" / name
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{name}.{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
