"""The kinds of CSV that can be imported. A column fills the protobuf field of the same name."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from lastro.api.guarantees.v1.business_pb2 import Entry, SettlementPrice
from lastro.api.guarantees.v1.collateral_pb2 import CollateralOrder
from lastro.api.guarantees.v1.srca_pb2 import CprEvent
from lastro.bmf import cells
from lastro.bmf.batch import Batch, Progress
from lastro.bmf.mistakes import FileFault
from lastro.bmf.spreadsheet import read_table

_MOVEMENT = "movement"  # the column that says what a row is, where a file mixes several things


@dataclass(frozen=True)
class Sheet:
    row_type: Any
    required: str  # the columns that the header must have; each needs a value, except series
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

_NUMBERS = frozenset(("quantity", "price", "strike", "amount", "ccd", "cci"))
_DATES = frozenset(("acquired_on", "opened_on", "trade_date", "maturity"))
_OTHER_HEADINGS = {
    "client": "cliente",
    "market": "mercado",
    "commodity": "mercadoria",
    "series": "serie",
    "side": "lado natureza cv",
    "quantity": "quantidade qtd qtde",
    "price": "preco",
    "amount": "valor",
    "movement": "movimento",
    "asset_type": "asset ativo",
    "code": "codigo",
    "maturity": "vencimento",
}
_OTHER_WORDS = {
    "SIDE_BUY": "c compra",
    "SIDE_SELL": "v venda",
    "MARKET_SPOT": "1 disponivel",
    "MARKET_FUTURE": "2 futuro",
    "MARKET_OPTION_SPOT": "3",
    "MARKET_OPTION_FUTURE": "4",
    "MARKET_FORWARD": "5 termo",
}
_EXPECTED = {"Side": "C or V"}


def read_sheet(sheet: Sheet, content: bytes, mark: str | None = None, progress: Progress | None = None) -> Batch:
    """`mark` is the decimal mark, if the user gave one."""
    required = sheet.required.split()
    members = list(sheet.movements.values()) or [sheet.member]
    leaves = {member: dict(_leaves(sheet.row_type.DESCRIPTOR, member)) for member in members}
    table = read_table(content, _headings({*required, *(name for one in leaves.values() for name in one)}), required)
    found = mark or cells.decimal_mark(set(table.cells_in(_NUMBERS)))
    batch = Batch(sheet.row_type, faults=table.faults, warnings=table.warnings)
    if doubtful := cells.doubtful_date(table.cells_in(_DATES)):
        batch.warnings.append(f"dates such as {doubtful} are read with the day first; YYYY-MM-DD leaves no doubt")
    targets = {
        member: {name: (path, cache(_reader(leaf, found, insist=bool(mark)))) for name, (path, leaf) in one.items()}
        for member, one in leaves.items()
    }
    for line, row in progress.track(table.rows, "reading") if progress else table.rows:
        fields, faults = _row(sheet, targets, required, dict(zip(table.columns, row, strict=True)))
        if faults:
            batch.faults += (FileFault(line, column, words) for column, words in faults)
        else:
            batch.add(line, fields)
    return batch


_Targets = Mapping[str, Mapping[str, tuple[tuple[str, ...], Callable[[str], Any]]]]


def _row(
    sheet: Sheet, targets: _Targets, required: list[str], row: dict[str, str]
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """The fields of a row's message, and the faults of its cells."""
    faults = [(column, "it needs a value") for column in required if not row[column] and column != "series"]
    member, movement = sheet.member, row.pop(_MOVEMENT, "")
    if sheet.movements:
        meanings = {cells.folded(name): meaning for name, meaning in sheet.movements.items()}
        try:
            member = cells.word(movement, meanings, _listed(list(sheet.movements)))
        except ValueError as error:
            return {}, faults if not movement else [*faults, (_MOVEMENT, str(error))]
    fields: dict[str, Any] = {member: {}} if member else {}
    for column, cell in row.items():
        if cell and column not in targets[member]:
            faults.append((column, f"the movement {movement.lower()} does not take it"))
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


def _headings(columns: set[str]) -> dict[str, str]:
    return {cells.folded(name): one for one in columns for name in (one, *_OTHER_HEADINGS.get(one, "").split())}


def _reader(leaf: Any, mark: str | None, *, insist: bool) -> Callable[[str], Any]:
    if leaf.enum_type:
        return _enum_reader(leaf.enum_type)
    if leaf.type == leaf.TYPE_BOOL:
        return cells.yes_or_no
    if leaf.name in _NUMBERS:
        return partial(cells.number if leaf.type == leaf.TYPE_STRING else cells.whole_number, mark=mark, insist=insist)
    if leaf.name in ("client", "buyer"):
        return _client
    return cells.day if leaf.name in _DATES else cells.code


def _enum_reader(enum: Any) -> Callable[[str], int]:
    unspecified, *values = enum.values
    names = {value.name.removeprefix(unspecified.name.removesuffix("UNSPECIFIED")).lower(): value for value in values}
    meanings = {
        cells.folded(spelling): value.number
        for name, value in names.items()
        for spelling in (name, *_OTHER_WORDS.get(value.name, "").split())
    }
    return partial(cells.word, meanings=meanings, expected=_EXPECTED.get(enum.name) or _listed(list(names)))


def _client(cell: str) -> str:
    if not (parts := re.fullmatch(r"\s*[-/]\s*".join(["([0-9]{1,6})"] * 3), cell)):
        raise ValueError(f"expected member-broker-client, such as 258-388-1, found {cells.shown(cell)}")
    return "-".join(str(int(part)) for part in parts.groups())


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"
