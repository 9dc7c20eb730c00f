"""Columns that stand for others: a ticker for its series, and annex III's three codes for a client."""

import re
from collections.abc import Collection, Iterator

from lastro.bmf.cells import shown
from lastro.bmf.mistakes import FileFault
from lastro.bmf.spreadsheet import Table

_SERIES = "market", "commodity", "series"
_PARTIES = "member", "broker"
_BESIDE = "ticker", "trading_day", *_PARTIES
_FUTURE = re.compile("([A-Z][A-Z0-9]{1,4})([FGHJKMNQUVXZ][0-9]{2})")  # the month's letter and the year
_SPOT_GOLD = re.compile("(OZ[0-9])D")


def columns_beside(columns: Collection[str]) -> Iterator[str]:
    """Those that a sheet with these fields may have too."""
    yield from _PARTIES if "client" in columns else ()
    yield from ("ticker",) if all(name in columns for name in _SERIES) else ()
    yield "trading_day"


def spell_out(table: Table) -> set[str]:
    """Leave only the columns that fill a field. Returns the trading days that the rows name."""
    if not any(name in table.columns for name in _BESIDE):
        return set()
    days, given, rows = set(table.cells_in(["trading_day"])), table.columns, table.rows
    implied = _SERIES if "ticker" in given else ()
    table.columns, table.rows = [name for name in dict.fromkeys((*given, *implied)) if name not in _BESIDE], []
    for line, cells in rows:
        row = dict(zip(given, cells, strict=True))
        if all(row.get(name, "").isdigit() for name in (*_PARTIES, "client")):
            row["client"] = "{member}-{broker}-{client}".format_map(row)
        if (ticker := row.get("ticker", "").upper()) and not all(row.get(name) for name in _SERIES):
            if series := _series_of(ticker):
                row |= {name: row.get(name) or value for name, value in zip(_SERIES, series, strict=True)}
            elif not (row.get("market") and row.get("commodity")):
                words = f"expected a future such as DOLF25, found {shown(ticker)}; or give {', '.join(_SERIES)}"
                table.faults.append(FileFault(line, "ticker", words))
                continue
        table.rows.append((line, [row.get(name, "") for name in table.columns]))
    return days


def _series_of(ticker: str) -> tuple[str, str, str] | None:
    if future := _FUTURE.fullmatch(ticker):
        return "future", future[1], future[2]
    return ("spot", gold[1], "") if (gold := _SPOT_GOLD.fullmatch(ticker)) else None
