"""From bytes to text. The bytes decide the encoding, because declarations outlive conversions."""

import codecs
import re

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_SINGLE_BYTE = ("iso8859-1", "iso8859-15", "cp1252")


def is_utf16(raw: bytes) -> bool:
    return raw[:2] in (codecs.BOM_UTF16_BE, codecs.BOM_UTF16_LE) or b"\0" in raw[:2]


def detect(raw: bytes) -> str:
    if is_utf16(raw):
        return "utf-16-be" if raw[0] in (0x00, 0xFE) else "utf-16-le"
    if declared := _DECLARED.match(raw):  # never behind a UTF-8 byte-order mark
        try:
            name = codecs.lookup(declared[1].decode()).name
        except LookupError:
            return "utf-8"
        if name in _SINGLE_BYTE:
            return name
    return "utf-8"


def decode(raw: bytes) -> str:
    """The text without its byte-order mark and the NULs that pad it to a cipher's block."""
    if raw.startswith(b"--") and b"content-disposition:" in raw[:500].lower():
        hint = "this is a multipart upload; send the XML alone as the body, as curl does with --data-binary @FILE"
        raise Refusal(Fault.NOT_WELL_FORMED, hint=hint)
    encoding = detect(raw)
    if encoding.startswith("utf-16") and len(raw) % 2 and raw[-1] == 0:
        raw = raw[:-1]
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        hint = f"byte {error.start + 1} is not valid {encoding.upper()}"
        if encoding == "utf-8":
            hint += '; a Latin-1 message must declare encoding="ISO-8859-1"'
        raise Refusal(Fault.NOT_WELL_FORMED, hint=hint) from None
    return text.removeprefix("\ufeff").rstrip("\0 \t\r\n")
