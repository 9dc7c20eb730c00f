"""What is wrong with a file, and where."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from lastro_market.text import decode_file

MOST_FAULTS = 50  # to show


@dataclass(frozen=True, slots=True)
class FileFault:
    line: int  # 0 for the file as a whole
    column: str
    words: str

    def __str__(self) -> str:
        named = (("line", self.line), ("column", self.column))
        place = ", ".join(f"{name} {value}" for name, value in named if value)
        return f"{place}: {self.words}" if place else self.words


class BadFile(Exception):
    def __init__(self, faults: Iterable[FileFault]) -> None:
        self.faults = sorted(faults, key=lambda fault: fault.line)
        super().__init__("\n".join(map(str, self.faults)))

    @classmethod
    def at(cls, line: int, words: str) -> "BadFile":
        return cls([FileFault(line, "", words)])


def text_of(content: bytes) -> str:
    """A file's text. Accents are composed, so that each letter takes one column."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadFile.at(0, "this is an archive, or a workbook where none is read; save a sheet as .xlsx or CSV")
    try:
        text = decode_file(content)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise BadFile.at(line, "a byte here is not in the file's encoding; save it as UTF-8") from None
    if (place := text.find("\0")) >= 0:
        raise BadFile.at(text.count("\n", 0, place) + 1, "there is a NUL character here, so the file is not text")
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")
