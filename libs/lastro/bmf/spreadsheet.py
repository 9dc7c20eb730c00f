"""Finds the table in a CSV file or a workbook, whatever its delimiter and whatever stands above it."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from lastro.bmf import workbook
from lastro.bmf.cells import shown, tidy
from lastro.bmf.headings import Headings
from lastro.bmf.mistakes import BadFile, FileFault, text_of

_DELIMITERS = ";,\t|"
_ROWS_SEARCHED = 50
_COMMA_HINT = "; a decimal comma needs quotes, or semicolons between the columns"

Row = tuple[int, list[str]]  # with the line on which it begins


@dataclass
class Table:
    columns: list[str]
    header_line: int
    title: str  # what stands above the header
    rows: list[Row] = field(default_factory=list)  # each with a cell for each column
    faults: list[FileFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cells_in(self, columns: Collection[str]) -> Iterator[str]:
        places = [place for place, column in enumerate(self.columns) if column in columns]
        return (row[place] for _, row in self.rows for place in places)

    def require(self, columns: Iterable[str]) -> None:
        if missing := [column for column in columns if column not in self.columns]:
            lacking = [FileFault(self.header_line, column, "the header lacks this column") for column in missing]
            raise BadFile([*lacking, *(FileFault(0, "", words) for words in self.warnings)])
        if not self.rows and not self.faults:
            raise BadFile.at(self.header_line, "there are no rows below the header")


@dataclass(frozen=True)
class _Candidate:
    """One way to read a file: by a delimiter, or as one of its sheets."""

    top: list[Row]
    rows: Iterable[Row]
    delimiter: str = ""
    sheet: str = ""


def read_table(content: bytes, known: Headings, expected: Collection[str]) -> Table:
    """The header is the row in which the most columns are recognised."""
    scored = [(known.count_in(row[1]), one, row) for one in _candidates(content) for row in one.top]
    most, found, (header_line, headings) = max(scored, key=lambda one: one[0], default=(0, _Candidate([], ()), (0, [])))
    if most < 2:
        raise BadFile.at(0, f"no header was found; expected the columns {', '.join(expected)}")
    places = known.places_in(headings, header_line)
    title = " ".join(cell for line, cells in found.top if line < header_line for cell in cells)
    table = Table(list(places), header_line, title)
    for place, heading in enumerate(headings):
        if heading and place not in places.values():
            nearest = f"; the nearest known is {near}" if (near := known.nearest(heading, places)) else ""
            table.warnings.append(f"line {header_line}: the column {shown(heading)} is not read{nearest}")
    others = dict.fromkeys(one.sheet for count, one, _ in scored if count == most and one.sheet != found.sheet)
    table.warnings += (f"only the sheet {shown(found.sheet)} is read, and not {shown(name)}" for name in others)
    width = max(place for place, heading in enumerate(headings) if heading) + 1
    for line, cells in found.rows:
        if line <= header_line or not any(cells) or cells == headings:
            continue
        if any(cells[width:]):
            hint = _COMMA_HINT if found.delimiter == "," else ""
            table.faults.append(FileFault(line, "", f"the row has more cells than the header's {width}{hint}"))
        else:
            table.rows.append((line, [cells[place] if place < len(cells) else "" for place in places.values()]))
    return table


def _candidates(content: bytes) -> Iterator[_Candidate]:
    if workbook.is_workbook(content):
        for name, rows in workbook.sheets_of(content):
            top = list(islice(rows, _ROWS_SEARCHED))
            yield _Candidate(top, chain(top, rows), sheet=name)
        return
    text = text_of(content)
    for delimiter in _DELIMITERS:
        top = list(islice(_rows(text, delimiter, strict=False), _ROWS_SEARCHED))
        yield _Candidate(top, _rows(text, delimiter), delimiter)


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if strict and reader.line_num > line and any(delimiter in cell and "\n" in cell for cell in cells):
                raise csv.Error  # an open quote would otherwise swallow the rows after it
            yield line, list(map(tidy, cells))
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise BadFile.at(line, "a quote is opened here and not closed") from None
