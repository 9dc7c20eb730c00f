"""Finds the table in a CSV file, whatever its delimiter and whatever stands above it."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from lastro.bmf.cells import folded, shown, tidy
from lastro.bmf.mistakes import BadFile, FileFault, text_of

_DELIMITERS = ";,\t|"
_ROWS_SEARCHED = 50
_UNIT = re.compile(r"\s*\((R\$|BRL|reais)\)", re.IGNORECASE)


@dataclass
class Table:
    columns: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # each with its line, and a cell for each column
    faults: list[FileFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cells_in(self, columns: Collection[str]) -> Iterator[str]:
        places = [place for place, column in enumerate(self.columns) if column in columns]
        return (row[place] for _, row in self.rows for place in places)


def read_table(content: bytes, names: Mapping[str, str], required: Collection[str]) -> Table:
    """`names` gives the column that each folded heading stands for."""
    text = text_of(content)
    delimiter, header_line, headings = _header(text, names, required)
    places = _places(headings, names, header_line)
    if missing := [column for column in required if column not in places]:
        raise BadFile(FileFault(header_line, column, "the header lacks this column") for column in missing)
    table, width = Table(list(places)), max(place for place, heading in enumerate(headings) if heading) + 1
    strangers = (heading for place, heading in enumerate(headings) if heading and place not in places.values())
    table.warnings += (f"line {header_line}: the column {shown(heading)} is not read" for heading in strangers)
    for line, cells in _rows(text, delimiter):
        if line <= header_line or not any(cells) or cells == headings:
            continue
        if any(cells[width:]):
            hint = "; a decimal comma needs quotes, or semicolons between the columns" if delimiter == "," else ""
            table.faults.append(FileFault(line, "", f"the row has more cells than the header's {width}{hint}"))
        else:
            table.rows.append((line, [cells[place] if place < len(cells) else "" for place in places.values()]))
    if not table.rows and not table.faults:
        raise BadFile.at(header_line, "there are no rows below the header")
    return table


def _header(text: str, names: Mapping[str, str], required: Collection[str]) -> tuple[str, int, list[str]]:
    """The delimiter and the row with which the most columns are recognised."""
    best, most = (",", 0, list[str]()), 1
    for delimiter in _DELIMITERS:
        for line, cells in islice(_rows(text, delimiter, strict=False), _ROWS_SEARCHED):
            if (known := len({names[key] for key in map(_key, cells) if key in names})) > most:
                best, most = (delimiter, line, cells), known
    if not best[1]:
        raise BadFile.at(0, f"no header was found; expected the columns {', '.join(required)}")
    return best


def _places(headings: list[str], names: Mapping[str, str], line: int) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        if (column := names.get(_key(heading))) and places.setdefault(column, place) != place:
            raise BadFile([FileFault(line, column, "the header has this column twice")])
    return places


def _key(heading: str) -> str:
    return folded(_UNIT.sub("", heading))


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it begins."""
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
