"""The kinds of sheet that can be imported. A column fills the protobuf field of the same name."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from lastro.api.guarantees.v1.business_pb2 import Entry, SettlementPrice
from lastro.api.guarantees.v1.collateral_pb2 import CollateralOrder
from lastro.api.guarantees.v1.srca_pb2 import CprEvent
from lastro.bmf import cells, exchange, shorthand
from lastro.bmf.batch import Batch, Progress
from lastro.bmf.headings import Headings, meaning_of
from lastro.bmf.mistakes import FileFault
from lastro.bmf.spreadsheet import read_table

MONTH_FIRST = "month-first"
_MOVEMENT = "movement"  # the column that says what a row is, where a file mixes several things


@dataclass(frozen=True)
class Sheet:
    row_type: Any
    required: str  # the columns that the header must have; each needs a value, except a series and a list's price
    member: str = ""  # of the row's oneof, if the file has only one
    movements: Mapping[str, str] = field(default_factory=dict)  # or else the member for each movement


def _same(names: str) -> dict[str, str]:
    return {name: name for name in names.split()}


SHEETS = {
    "trades": Sheet(Entry, "client market commodity series side quantity price", "trade"),
    "prices": Sheet(SettlementPrice, "market commodity series price"),
    "exercises": Sheet(Entry, "client market commodity series right strike quantity", "exercise"),
    "conversions": Sheet(Entry, "client commodity series quantity", "conversion"),
    "otc": Sheet(Entry, "client commodity opened_on amount", "otc_flow"),
    "costs": Sheet(Entry, "client amount", "cost"),
    "gold": Sheet(
        Entry, "client movement commodity quantity", movements={"deposit": "gold_deposit", "transfer": "gold_transfer"}
    ),
    "transfers": Sheet(Entry, "client movement amount", movements={"to_cci": "cci_funding", **_same("remittance")}),
    "collateral": Sheet(
        CollateralOrder,
        "client movement",
        movements=_same("deposit withdrawal specification valuation income requirement forecast"),
    ),
    "cprs": Sheet(CprEvent, "client movement", movements=_same("enrolment custody sale redemption")),
}

_NUMBERS = frozenset(("quantity", "price", "strike", "amount", "ccd", "cci", "previous", "adjustment", "point_value"))
_DATES = frozenset(("acquired_on", "opened_on", "trade_date", "maturity"))
_BY_MESSAGE = {"Cost": cells.charge, "SettlementPrice": cells.quote}  # the readers of their numbers


def read_sheet(
    sheet: Sheet, content: bytes, mark: str | None = None, progress: Progress | None = None, dates: str | None = None
) -> Batch:
    """`mark` is the decimal mark, and `dates` the order of day and month, if the user gave them."""
    if sheet.row_type is SettlementPrice and (published := exchange.read(content, mark)):
        return published
    required = sheet.required.split()
    members = list(sheet.movements.values()) or [sheet.member]
    leaves = {member: dict(_leaves(sheet.row_type.DESCRIPTOR, member)) for member in members}
    columns = {*required, *(name for one in leaves.values() for name in one)}
    table = read_table(content, Headings({*columns, *shorthand.columns_beside(columns)}), required)
    days = set(table.cells_in(["trading_day"]))
    shorthand.spell_out(table)
    table.require(required)
    found = mark or cells.decimal_mark(set(table.cells_in(_NUMBERS)))
    batch = Batch(sheet.row_type, faults=table.faults, warnings=table.warnings)
    if not dates and (doubtful := cells.doubtful_date(table.cells_in(_DATES))):
        batch.warnings.append(f"dates such as {doubtful} are read with the day first; --dates settles the order")
    day = partial(cells.day, month_first=dates == MONTH_FIRST)
    for cell in days:
        with suppress(ValueError):
            batch.dated.add(day(cell))
    targets = {
        member: {name: (path, cache(_reader(leaf, day, found, bool(mark)))) for name, (path, leaf) in one.items()}
        for member, one in leaves.items()
    }
    needed = [name for name in required if name != "series" and (name, sheet.row_type) != ("price", SettlementPrice)]
    for line, row in progress.track(table.rows, "reading") if progress else table.rows:
        fields, faults = _row(sheet, targets, needed, dict(zip(table.columns, row, strict=True)))
        if faults:
            batch.faults += (FileFault(line, column, words) for column, words in faults)
        else:
            batch.add(line, fields)
    return batch


_Targets = Mapping[str, Mapping[str, tuple[tuple[str, ...], Callable[[str], Any]]]]


def _row(
    sheet: Sheet, targets: _Targets, needed: list[str], row: dict[str, str]
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """The fields of a row's message, and the faults of its cells."""
    faults = [(column, "it needs a value") for column in needed if not row[column]]
    member, movement = sheet.member, row.pop(_MOVEMENT, "")
    if sheet.movements:
        try:
            member = sheet.movements[meaning_of(movement, tuple(sheet.movements))]
        except ValueError as error:
            return {}, faults if not movement else [*faults, (_MOVEMENT, str(error))]
    fields: dict[str, Any] = {member: {}} if member else {}
    for column, cell in row.items():
        if cell and column not in targets[member]:
            faults.append((column, f"the movement {movement.lower()} takes only {', '.join(targets[member])}"))
        elif cell:
            (*parents, name), read = targets[member][column]
            holder = fields
            for parent in parents:
                holder = holder.setdefault(parent, {})
            try:
                holder[name] = read(cell)
            except ValueError as error:
                faults.append((column, str(error)))
    return fields, faults


def _leaves(message: Any, member: str, path: tuple[str, ...] = ()) -> Iterator[tuple[str, tuple[tuple[str, ...], Any]]]:
    """Each plain field of a row by its name, with its path. Of a oneof, only those of one member."""
    for one in message.fields:
        if not one.message_type:
            yield one.name, ((*path, one.name), one)
        elif not one.containing_oneof or one.name == member:
            yield from _leaves(one.message_type, member, (*path, one.name))


def _reader(leaf: Any, day: Callable[[str], str], mark: str | None, insist: bool) -> Callable[[str], Any]:
    if leaf.enum_type:
        return _enum_reader(leaf.enum_type)
    if leaf.type == leaf.TYPE_BOOL:
        return cells.yes_or_no
    if leaf.name in _NUMBERS:
        read = cells.number if leaf.type == leaf.TYPE_STRING else cells.whole_number
        return partial(_BY_MESSAGE.get(leaf.containing_type.name, read), mark=mark, insist=insist)
    if leaf.name == "trade_number":
        return _trade_number
    if leaf.name in ("client", "buyer"):
        return _client
    return day if leaf.name in _DATES else cells.code


def _enum_reader(enum: Any) -> Callable[[str], int]:
    unspecified, *names = (value.name for value in enum.values)
    prefix = unspecified.removesuffix("UNSPECIFIED")
    return lambda cell: enum.values_by_name[meaning_of(cell, tuple(names), prefix)].number


def _client(cell: str) -> str:
    if not (parts := re.fullmatch(r"\s*[-/]\s*".join(["([0-9]{1,6})"] * 3), cell)):
        raise ValueError(f"expected member-broker-client, such as 258-388-1, found {cells.shown(cell)}")
    return "-".join(str(int(part)) for part in parts.groups())


def _trade_number(cell: str) -> str:
    """A spreadsheet drops a number's leading zeros, and may group its digits or add decimals."""
    whole = re.fullmatch("([0-9]+(?:[., ][0-9]{3})*)([.,]00?)?", cell)
    return re.sub("[., ]", "", whole[1]).lstrip("0") or "0" if whole else cell.upper()
