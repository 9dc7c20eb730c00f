"""One codec for fixed-width records, whose layouts are data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from lastro.bmf.cells import shown
from lastro.bmf.mistakes import BadFile, FileFault, text_of

Record = dict[str, Any]

_DIGITS = re.compile(" *[0-9]+")
_DATE_FORMATS = {6: "%y%m%d", 8: "%Y%m%d"}


@dataclass(frozen=True)
class Alpha:
    """Text, to the left and padded with blanks. With `choices` it is one of those letters."""

    name: str
    width: int
    choices: str = ""

    def read(self, text: str) -> str:
        value = text.strip().upper() if self.choices else text.strip()
        if self.choices and (value or " ") not in self.choices:
            raise ValueError(f"expected {' or '.join(self.choices.strip())}, found {shown(text)}")
        return value

    def write(self, value: str | None) -> str:
        if not (value or "").isprintable():
            raise ValueError("the value has a control character")
        return (value or "").ljust(self.width)


@dataclass(frozen=True)
class Numeric:
    """Digits, to the right and padded with zeros. The last `places` of them are decimals."""

    name: str
    width: int
    places: int = 0
    optional: bool = False

    def read(self, text: str) -> int | Decimal:
        if self.optional and not text.strip():
            return 0
        if not _DIGITS.fullmatch(text):
            raise ValueError(f"expected {self.width} digits, found {shown(text)}")
        return Decimal(text).scaleb(-self.places) if self.places else int(text)

    def write(self, value: int | Decimal | None) -> str:
        whole, _, decimals = f"{Decimal(value or 0):f}".partition(".")
        if whole.startswith("-") or len(decimals.rstrip("0")) > self.places:
            raise ValueError(f"{value} is negative or has more than {self.places} decimals")
        return (whole + decimals.ljust(self.places, "0")[: self.places]).zfill(self.width)


@dataclass(frozen=True)
class Day:
    """AAMMDD or AAAAMMDD. An optional one may be zeros."""

    name: str
    width: int
    optional: bool = False

    def read(self, text: str) -> date | None:
        if self.optional and not text.strip("0 "):
            return None
        try:
            return datetime.strptime(f"{text}Z" if text.isdigit() else "", f"{_DATE_FORMATS[self.width]}%z").date()
        except ValueError:
            raise ValueError(f"expected a date as {'A' * (self.width - 4)}MMDD, found {shown(text)}") from None

    def write(self, value: date | None) -> str:
        return value.strftime(_DATE_FORMATS[self.width]) if value else "0" * self.width


Field = Alpha | Numeric | Day


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[Field, ...]
    slack: int = 0  # columns by which the last field may be wider when it is read

    @cached_property
    def width(self) -> int:
        return sum(field.width for field in self.fields)

    def columns(self) -> Iterator[tuple[Field, int, int]]:
        """Each field with its first and last column, from 1."""
        first = 1
        for field in self.fields:
            yield field, first, first + field.width - 1
            first += field.width

    def write(self, record: Mapping[str, Any]) -> str:
        """A value that does not fit raises ValueError: nothing is ever cut."""
        parts = []
        for field, first, last in self.columns():
            try:
                parts.append(text := field.write(record.get(field.name)))
                if len(text) > field.width:
                    raise ValueError(f"the value takes {len(text)} columns, and the field has {field.width}")
            except ValueError as error:
                raise ValueError(f"column {_label(field, first, last)} of {self.name}: {error}") from None
        return "".join(parts)

    def read(self, content: bytes) -> tuple[list[tuple[int, Record]], list[FileFault]]:
        """The good records, each with its line, and the faults of the others."""
        records, faults = [], list[FileFault]()
        for line, text in enumerate(text_of(content).split("\n"), 1):
            if text.strip():
                readings = [self._read_line(line, columns) for columns in self._ways_to_count(text)]
                if good := [one for one in readings if not isinstance(one, FileFault)]:
                    records.append((line, good[0]))
                else:
                    faults += [one for one in readings if isinstance(one, FileFault)][:1]
        if not records and not faults:
            raise BadFile.at(0, "the file has no records")
        return records, faults

    def _ways_to_count(self, text: str) -> list[str | bytes]:
        """Some programs pad UTF-8 to so many bytes rather than characters. The likelier way comes first."""
        if text.isascii():
            return [text]
        encoded = text.encode()
        return [encoded, text] if len(text) < self.width <= len(encoded) else [text, encoded]

    def _read_line(self, line: int, text: str | bytes) -> Record | FileFault:
        """Only its first fault, since a shifted line would fault on every field after that."""
        if len(text := text.rstrip()) > self.width + self.slack:
            return FileFault(line, "", f"the line has {len(text)} columns, and {self.name} has {self.width}")
        text, record = text.ljust(self.width), {}  # editors trim trailing blanks
        for field, first, last in self.columns():
            try:
                cell = text[first - 1 : None if last == self.width else last]
                record[field.name] = field.read(cell if isinstance(cell, str) else cell.decode())
            except ValueError as error:
                return FileFault(line, _label(field, first, last), str(error))
        return record


def _label(field: Field, first: int, last: int) -> str:
    return f"{first}{f'-{last}' if last > first else ''} ({field.name})"
