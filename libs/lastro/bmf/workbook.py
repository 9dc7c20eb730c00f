"""Reads the sheets of an .xlsx workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from lastro.bmf.cells import Typed, tidy
from lastro.bmf.mistakes import BadFile

Rows = Iterator[tuple[int, list[str]]]

_MOST_BYTES = 512 * 2**20  # once unpacked
_MOST_COLUMNS = 256


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheets_of(content: bytes) -> Iterator[tuple[str, Rows]]:
    """Each visible sheet's name and rows. A formula gives the value that was saved with it."""
    import openpyxl

    with _reading():
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > _MOST_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):  # of styles and the like, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return ((sheet.title, _rows(sheet)) for sheet in book.worksheets if sheet.sheet_state == "visible")


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some writers state too few rows
    with _reading():
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield line, list(map(_text, values[:_MOST_COLUMNS]))


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed.of(value)
    return value.isoformat()[:10] if isinstance(value, date) else "" if value is None else tidy(str(value))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged archive raises almost anything
        raise BadFile.at(0, f"this is no .xlsx workbook that can be read ({error}); save the sheet as CSV") from None
