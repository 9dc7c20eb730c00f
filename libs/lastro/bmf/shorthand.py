"""Columns that stand for others: a ticker for its series, and annex III's three codes for a client."""

import re
from collections.abc import Collection, Iterator, Mapping

from lastro.bmf.cells import shown
from lastro.bmf.mistakes import FileFault
from lastro.bmf.spreadsheet import Table

_SERIES = "market", "commodity", "series"
_PARTIES = "member", "broker"
_BESIDE = "ticker", "trading_day", *_PARTIES
_FUTURE = re.compile("([A-Z][A-Z0-9]{1,4})([FGHJKMNQUVXZ][0-9]{2})")  # the month's letter and the year
_SPOT_GOLD = re.compile("(OZ[0-9])D()")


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
            try:
                row |= _series_of(ticker, row)
            except ValueError as error:
                table.faults.append(FileFault(line, "ticker", str(error)))
                continue
        table.rows.append((line, [row.get(name, "") for name in table.columns]))
    return days


def _series_of(ticker: str, row: Mapping[str, str]) -> dict[str, str]:
    """The cells that the ticker fills."""
    if not (parts := _FUTURE.fullmatch(ticker) or _SPOT_GOLD.fullmatch(ticker)):
        if row.get("market") and row.get("commodity"):
            return {}
        raise ValueError(f"expected a future such as DOLF25, found {shown(ticker)}; or give {', '.join(_SERIES)}")
    named = {"commodity": parts[1], "series": parts[2]}
    for name, value in named.items():
        if value and (row.get(name) or value).upper() != value:
            raise ValueError(f"{shown(ticker)} disagrees with the {name}, {shown(row[name])}")
    return {**named, "market": row.get("market") or ("future" if parts[2] else "spot")}
