"""The compression of a sealed file. The manual's is ZIP, and clearing houses use gzip."""

import gzip
import io
import zipfile
import zlib

from lastro_market.errors.general import Fault
from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal

_GZIP = b"\x1f\x8b"
_DAMAGE = zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError, OverflowError


def compress(content: bytes, name: str = "message.xml") -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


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
