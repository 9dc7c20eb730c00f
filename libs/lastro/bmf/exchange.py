"""The exchange's own price files: the final bulletin (BD_Final) and the table "Ajustes do pregão".

Both give the reais that a carried contract gets, cut to cents and without a sign. A point's worth follows from them.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from typing import Any

from lastro.api.guarantees.v1 import business_pb2 as pb
from lastro.bmf import cells, layouts, workbook
from lastro.bmf.batch import Batch
from lastro.bmf.fixed_width import Record
from lastro.bmf.headings import Headings
from lastro.bmf.mistakes import BadFile, FileFault, text_of
from lastro.bmf.spreadsheet import Table, read_table
from lastro_market.money import ZERO, truncate

_BULLETIN = re.compile(r"\s*[0-9]{19}[A-Z]{2}[A-Z0-9 ]{3}[1-5][*CV]")
_TABLE_COLUMNS = "commodity", "series", "previous", "price", "adjustment", "variation"
_NUMBERS = _TABLE_COLUMNS[2:5]
_UPDATED = re.compile(r"atualizado em:?\s*([0-9/]{8,10})", re.IGNORECASE)
_PLACES_OF_A_POINT = 12


@dataclass(frozen=True)
class _Quote:
    line: int
    instrument: dict[str, Any]
    price: Decimal  # zero for none
    previous: Decimal = ZERO
    published: Decimal | None = None
    size: Decimal | None = None  # the reais that a point is said to be worth
    expires: bool = False

    @property
    def move(self) -> Decimal:
        return self.price - self.previous if self.price and self.previous else ZERO


def read(content: bytes, mark: str | None) -> Batch | None:
    """None if the file is neither of the two."""
    if not workbook.is_workbook(content) and _BULLETIN.match(text_of(content)):
        return _read_bulletin(content)
    try:
        table = read_table(content, Headings({*_TABLE_COLUMNS, "market", "ticker"}), ())
    except BadFile:
        return None
    is_table = set(table.columns) | {"variation"} == set(_TABLE_COLUMNS)
    return _read_table(table, mark) if is_table else None


def _read_bulletin(content: bytes) -> Batch:
    records, faults = layouts.BULLETIN.read(content)
    day = records[0][1]["date"] if records else ""
    faults += (FileFault(line, "date", f"the bulletin is of {day}") for line, one in records if one["date"] != day)
    return _batch(
        [_quote(line, record) for line, record in records], Batch(pb.SettlementPrice, [], faults, day=str(day))
    )


def _quote(line: int, record: Record) -> _Quote:
    def figure(name: str, places: str) -> Decimal:
        return Decimal(record[name]).scaleb(-int(record[places])) if record[f"{name}_sign"] != "-" else ZERO

    market, last_day = int(record["market"]), record["maturity"] == record["date"]
    instrument = {"commodity": record["commodity"], "market": market, "series": record["series"]}
    size, price = record["size"] * (record["dollar"] or 1), figure("price", "price_places")
    if market == pb.MARKET_SPOT:
        return _Quote(line, instrument, figure("average", "quote_places"), size=size)
    if market != pb.MARKET_FUTURE:  # an option's expiry needs the underlying's price, which the bulletin lacks
        return _Quote(line, instrument, ZERO if last_day else price, size=size)
    published = record["adjustment"] if record["open_contracts"] or record["adjustment"] else None
    return _Quote(line, instrument, price, figure("previous", "price_places"), published, size, last_day and price > 0)


def _read_table(table: Table, mark: str | None) -> Batch:
    """A commodity is named on its first row only, as "DOL - Dólar comercial"."""
    table.require(())
    batch, commodity, quotes = Batch(pb.SettlementPrice, [], table.faults, table.warnings), "", []
    found = mark or cells.decimal_mark(set(table.cells_in(_NUMBERS)))
    for line, given in table.rows:
        row = dict(zip(table.columns, given, strict=True))
        commodity = row["commodity"].partition("-")[0].strip() or commodity
        if not any(row[column] for column in ("series", *_NUMBERS)):  # a commodity's own row, or a footnote
            continue
        try:
            instrument: dict[str, Any] = {"market": pb.MARKET_FUTURE}
            for column, cell in (("commodity", commodity), ("series", row["series"])):
                instrument[column] = cells.code(cell)
            figures = []
            for column in _NUMBERS:
                figures.append(Decimal(cells.quote(row[column], found, insist=bool(mark)) or 0))
        except ValueError as error:
            batch.faults.append(FileFault(line, column, str(error)))
            continue
        previous, price, published = figures
        has_value = any(map(str.isdigit, row["adjustment"]))
        quotes.append(
            _Quote(line, instrument, max(price, ZERO), max(previous, ZERO), abs(published) if has_value else None)
        )
    if updated := _UPDATED.search(table.title):
        with suppress(ValueError):
            batch.day = cells.day(updated[1])
    return _batch(quotes, batch)


def _batch(quotes: Sequence[_Quote], batch: Batch) -> Batch:
    groups: dict[tuple[str, int], list[_Quote]] = defaultdict(list)
    for quote in quotes:
        groups[quote.instrument["commodity"], quote.instrument["market"]].append(quote)
    points = {key: _point_value(group) for key, group in groups.items()}
    for quote in quotes:
        point = points[quote.instrument["commodity"], quote.instrument["market"]] or _point_value([quote])
        figures = {"price": quote.price or None, "previous": quote.previous or None, "point_value": point}
        figures["adjustment"] = quote.published if quote.previous else None
        texts = {name: f"{value.normalize():f}" for name, value in figures.items() if value is not None}
        batch.add(quote.line, {"instrument": quote.instrument, "expires": quote.expires, **texts})
    return batch


def _point_value(quotes: Sequence[_Quote]) -> Decimal | None:
    """The reais a point that give every published value: the stated size if it does, or else the roundest that do."""
    moves = [(abs(one.move), one.published) for one in quotes if one.move and one.published is not None]
    least = max((published / move for move, published in moves), default=ZERO)
    roundest = (least.quantize(Decimal(1).scaleb(-places), ROUND_CEILING) for places in range(_PLACES_OF_A_POINT + 1))
    for point in (quotes[0].size, *roundest):
        if point and all(truncate(move * point) == published for move, published in moves):
            return point
    return None
