"""Columns that stand for others, such as a ticker for its series, or annex III's three codes for a client."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from lastro.bmf import cells
from lastro.bmf.cells import shown
from lastro.bmf.headings import meaning_of
from lastro.bmf.mistakes import FileFault
from lastro.bmf.spreadsheet import Table

_Row = Mapping[str, str]

_SERIES = "market", "commodity", "series"
_PARTIES = "member", "broker"
_FUTURE = re.compile("([A-Z][A-Z0-9]{1,4})([FGHJKMNQUVXZ][0-9]{2})")  # the month's letter and the year
_SPOT_GOLD = re.compile("(OZ[0-9])D()")


@dataclass(frozen=True)
class _Shorthand:
    columns: tuple[str, ...]
    fills: tuple[str, ...]
    spell: Callable[[_Row], _Row]  # gives the cells that it fills, or raises ValueError
    replaces: bool = True  # whether a file that has it may lack the columns that it fills


def _client(row: _Row) -> _Row:
    parties, client = [row.get(name, "") for name in _PARTIES], row.get("client", "")
    if all(part.isdecimal() for part in (*parties, client)):
        return {"client": "-".join((*parties, client))}
    if len(parts := re.findall("[0-9]+", client)) == 3:
        for name, given, part in zip(_PARTIES, parties, parts, strict=False):
            if given.isdecimal() and given.lstrip("0") != part.lstrip("0"):
                raise ValueError(f"the {name} {shown(given)} disagrees with the client, {shown(client)}")
    return {}


def _series(row: _Row) -> _Row:
    if not (ticker := row["ticker"].upper()) or all(row.get(name) for name in _SERIES):
        return {}
    if not (parts := _FUTURE.fullmatch(ticker) or _SPOT_GOLD.fullmatch(ticker)):
        if row.get("market") and row.get("commodity"):
            return {}
        raise ValueError(f"expected a future such as DOLF25, found {shown(ticker)}; or give {', '.join(_SERIES)}")
    named = {"commodity": parts[1], "series": parts[2]}
    for name, value in named.items():
        if value and (row.get(name) or value).upper() != value:
            raise ValueError(f"{shown(ticker)} disagrees with the {name}, {shown(row[name])}")
    return {**named, "market": row.get("market") or ("future" if parts[2] else "spot")}


def _side(row: _Row) -> _Row:
    """Annex III counts the contracts bought and those sold in a column each."""
    counts = {side: row[name] for side, name in (("C", "bought"), ("V", "sold")) if row.get(name, "").strip("0.,-")}
    if len(counts) > 1:
        raise ValueError("a row has one price, so its purchases and its sales need a row each")
    return {} if row.get("quantity") else next(({"side": side, "quantity": n} for side, n in counts.items()), {})


def _signed_amount(row: _Row) -> _Row:
    """Annex II's amounts have no sign, and a D or a C in a column of its own."""
    if not (row["debit_or_credit"] and row.get("amount")):
        return {}
    letter = meaning_of(row["debit_or_credit"], ("D", "C"))
    return {"amount": cells.rewritten(row["amount"], f"{row['amount']} {letter}")}


def _part(row: _Row) -> _Row:
    """All of a quantity comes from the account of origin (item 7)."""
    if not row["origin"]:
        return {}
    account = meaning_of(row["origin"], ("ccd", "cci"))
    return {account: row.get(account) or row.get("quantity", "")}


_SHORTHANDS = (
    _Shorthand(_PARTIES, ("client",), _client, replaces=False),
    _Shorthand(("ticker",), _SERIES, _series),
    _Shorthand(("bought", "sold"), ("side", "quantity"), _side),
    _Shorthand(("debit_or_credit",), ("amount",), _signed_amount, replaces=False),
    _Shorthand(("origin",), ("ccd", "cci"), _part),
    _Shorthand(("trading_day",), (), lambda row: {}),  # it is only compared with the open day
)


def columns_beside(columns: Collection[str]) -> Iterator[str]:
    """Those that a sheet with these fields may have too."""
    return (name for one in _SHORTHANDS if all(filled in columns for filled in one.fills) for name in one.columns)


def spell_out(table: Table) -> None:
    """Leave only the columns that fill a field."""
    given, rows = table.columns, table.rows
    if not (used := {own[0]: one for one in _SHORTHANDS if (own := [name for name in one.columns if name in given])}):
        return
    spent = {name for one in used.values() for name in one.columns}
    implied = (name for one in used.values() if one.replaces for name in one.fills)
    table.columns, table.rows = [name for name in dict.fromkeys((*given, *implied)) if name not in spent], []
    for line, values in rows:
        row = dict(zip(given, values, strict=True))
        for column, shorthand in used.items():
            try:
                row |= shorthand.spell(row)
            except ValueError as error:
                table.faults.append(FileFault(line, column, str(error)))
                break
        else:
            table.rows.append((line, [row.get(name, "") for name in table.columns]))
