"""Reads and writes the files that a command is given. A failure ends the command with the reason."""

import io
import sys
from pathlib import Path

from lastro.cli.common import fail

STANDARD_STREAM = Path("-")
LARGEST_IMPORT = 128 * 2**20
_BLOCK = 2**16


def beginning_of(file: Path | str, size: int) -> bytes:
    """Up to so many bytes of a file, or of standard input."""
    try:
        if str(file) == str(STANDARD_STREAM):
            return sys.stdin.buffer.read(size)
        with io.FileIO(file) as stream:
            # In blocks, since one read of `size` would allocate all of it for each small file.
            blocks = []
            while size and (block := stream.read(min(size, _BLOCK))):
                blocks.append(block)
                size -= len(block)
            return b"".join(blocks)
    except OSError as error:
        fail(f"{file}: cannot read it: {error.strerror}")


def content_of(file: Path) -> bytes:
    """The whole of a file to import."""
    content = beginning_of(file, LARGEST_IMPORT + 1)
    if len(content) > LARGEST_IMPORT:
        fail(f"{file}: it has more than {LARGEST_IMPORT // 2**20} MiB; split it")
    return content


def write_text(file: Path, text: str, mode: str = "w") -> None:
    try:
        with file.open(mode, encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        fail(f"{file}: cannot write it: {error.strerror}")
