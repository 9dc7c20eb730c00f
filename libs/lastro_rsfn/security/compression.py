"""The compression of a sealed file. The manual's is ZIP, and clearing houses use gzip."""

import contextlib
import gzip
import io
import zipfile
import zlib

from lastro_market.errors.general import Fault
from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal

_GZIP = b"\x1f\x8b"
_DAMAGE = zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError, OverflowError


class Archive(contextlib.ExitStack):
    """A ZIP of one file that is written in parts. Its `content` is whole once it is closed."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._packed = io.BytesIO()
        archive = self.enter_context(zipfile.ZipFile(self._packed, "w", zipfile.ZIP_DEFLATED))
        self.write = self.enter_context(archive.open(name, "w")).write

    @property
    def content(self) -> bytes:
        return self._packed.getvalue()


def compress(content: bytes) -> bytes:
    with Archive("message.xml") as archive:
        archive.write(content)
    return archive.content


def expand(packed: bytes, most: int) -> bytes:
    """No more than `most` bytes are ever unpacked, whatever the archive says of itself."""
    try:
        content = (
            gzip.GzipFile(fileobj=io.BytesIO(packed)).read(most + 1) if packed[:2] == _GZIP else _unzip(packed, most)
        )
    except _DAMAGE:
        raise Refusal(Security.OTHER, "C04", "the body is neither a ZIP of one deflated file nor gzip") from None
    if len(content) > most:
        raise Refusal(Fault.TOO_LARGE, hint=f"it expands to more than {most} bytes")
    return content


def _unzip(packed: bytes, most: int) -> bytes:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        (entry,) = archive.infolist()
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile bounds no other method
            raise ValueError(entry.compress_type)
        return archive.open(entry).read(most + 1)
