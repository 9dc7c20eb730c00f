"""Reads the sheets of an .xlsx workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import reduce

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lastro.bmf.cells import Typed, tidy
from lastro.bmf.mistakes import BadFile

Rows = Iterator[tuple[int, list[str]]]

_MOST_BYTES = 512 * 2**20  # once unpacked
_MOST_CELLS = 10_000_000  # from A1 to the last row and column that have a value
_CELL_WITH_CONTENT = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Z]+)([0-9]+)["'][^<>/]*>""")
_TYPE_OF_AN_ERROR = re.compile(rb""" t=["']e["'](?=[^<>]*>)""")
_FORMULA_WITH_NO_VALUE = re.compile(
    rb"""<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"""
)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheets_of(content: bytes) -> Iterator[tuple[str, Rows]]:
    """Each visible sheet's name and rows. A formula gives the value that was saved with it."""
    with _reading():
        book = CalamineWorkbook.from_filelike(_prepared(content))
        kinds = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
        sheets = [book.get_sheet_by_name(one.name) for one in book.sheets_metadata if (one.typ, one.visible) == kinds]
    return ((sheet.name, _rows(sheet)) for sheet in sheets)


def _prepared(content: bytes) -> io.BytesIO:
    """Calamine takes an error such as #N/A, and a formula that was never worked out, for an empty cell.

    So they are made texts, which their columns refuse.
    """
    given, prepared = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    if sum(part.file_size for part in given.infolist()) > _MOST_BYTES:
        raise ValueError(f"it unpacks to more than {_MOST_BYTES // 2**20} MiB")
    with zipfile.ZipFile(prepared, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in given.namelist():
            if b"sheetData" in (part := given.read(name)):
                _require_compact(part)
                part = _TYPE_OF_AN_ERROR.sub(b' t="str"', part)
                part = _FORMULA_WITH_NO_VALUE.sub(rb'<c \1 t="str"><v>a formula with no saved value</v></c>', part)
            copy.writestr(name, part)
    prepared.seek(0)
    return prepared


def _require_compact(sheet: bytes) -> None:
    """Calamine holds the empty cells too, so one stray value could take all the memory there is."""
    columns, last_row = set(), 0
    for cell in _CELL_WITH_CONTENT.finditer(sheet):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"A")
    if last_row * reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, last, 0) > _MOST_CELLS:
        raise ValueError(f"its values reach row {last_row} and column {last.decode()}")


def _rows(sheet: CalamineSheet) -> Rows:
    for line, values in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        yield line, list(map(_text, values))


def _text(value: object) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed.of(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged archive raises almost anything
        raise BadFile.at(0, f"this is no .xlsx workbook that can be read ({error}); save the sheet as CSV") from None
