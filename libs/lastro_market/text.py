"""Decodes text files as editors and spreadsheets save them."""

import codecs
import re

_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\xa0-\xbc]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode_file(content: bytes) -> str:
    """The file's text with LF line ends. Without a byte-order mark it is UTF-16, UTF-8 or Windows-1252, as it fits.

    Raises UnicodeDecodeError if the bytes are none of these.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or _ACCENT_IN_UTF8.search(content):  # damaged UTF-8 would be misread as Windows-1252
            raise
        text = content.decode("cp1252")
    # 0x1A is the end-of-file mark of DOS tools.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
