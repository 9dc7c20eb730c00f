"""Reads the central bank's PTAX closing CSV.

date;numeric code;type;ISO code;buy rate;sell rate;buy parity;sell parity
30/09/2011;978;B;EUR;2,48430000;2,48610000;1,34030000;1,34070000
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from lastro_market.text import decode_file

_COLUMNS = 8
_MOST_MISTAKES_SHOWN = 20
_ONE = Decimal(1)
# A spreadsheet drops the leading zero of DDMMAAAA, and may write the date in ISO 8601.
_DATES = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<day>\d\d?)[/.-](?P<month>\d\d?)[/.-](?P<year>(19|2\d)\d\d)",
        r"(?P<day>\d\d?)(?P<month>\d\d)(?P<year>(19|2\d)\d\d)",
        r"(?P<year>(19|2\d)\d\d)-(?P<month>\d\d)-(?P<day>\d\d)",
    )
]
_ISO_CODES = {"SDR": "XDR"}  # where the file has another code
_OLINDA = re.compile("cotacaoCompra|dataHoraCotacao", re.IGNORECASE)
_SEND_INSTEAD = (
    "this comes from the Olinda service, whose rows name no currency; import the day's closing file of all"
    " currencies instead, AAAAMMDD.csv, which the central bank offers under 'Cotações e boletins'"
)
_NUMBER = re.compile(r"(\d{1,15}|[1-9]\d{0,2}(\.\d{3}){1,4}(?=,))(,\d{1,15})?", re.ASCII)


class PtaxError(Exception):
    """Its arguments are the mistakes."""


@dataclass(frozen=True, slots=True)
class Quote:
    """So many US dollars for so many units of the currency."""

    currency: str
    day: date
    dollars: Decimal
    units: Decimal


def read(content: bytes) -> list[Quote]:
    quotes: dict[tuple[str, date], Quote] = {}
    mistakes = []
    for line, cells in _rows(content):
        try:
            quote = _quote(cells)
            if quotes.setdefault((quote.currency, quote.day), quote) != quote:
                raise ValueError(f"an earlier line gives {quote.currency} another parity for {quote.day}")
        except ValueError as error:
            mistakes.append(f"line {line}: {error}")
    if len(mistakes) > _MOST_MISTAKES_SHOWN:
        mistakes[_MOST_MISTAKES_SHOWN:] = [f"and {len(mistakes) - _MOST_MISTAKES_SHOWN} more mistakes"]
    if mistakes or not quotes:
        raise PtaxError(*mistakes or ["the file holds no rates"])
    return list(quotes.values())


def _rows(content: bytes) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold data, with their line numbers. Titles and headings above the first are passed over."""
    try:
        text = decode_file(content)
        if _OLINDA.search(text):
            raise PtaxError(_SEND_INSTEAD)
        delimiter = next((one for one in ";\t|" if one in text), ",")
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        started = False
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            started = started or sum(cell[:1].isdigit() for cell in cells) > 1
            if cells and started:
                yield reader.line_num, cells
    except (UnicodeDecodeError, csv.Error):
        raise PtaxError("the file is not CSV text; save it as CSV in UTF-8") from None


def _quote(cells: list[str]) -> Quote:
    """Of the two parities, this takes the one at which the currency is bought: the one that gives fewer dollars."""
    if len(cells) != _COLUMNS:
        raise ValueError(f"expected {_COLUMNS} columns separated by semicolons, found {len(cells)}")
    day, kind, currency = _date(cells[0]), cells[2].upper(), cells[3].upper()
    if not re.fullmatch("[A-Z]{3}", currency):
        raise ValueError(f"the ISO code {cells[3][:20]!r} is not three letters")
    *_, buy_parity, sell_parity = map(_number, cells[4:])
    if kind not in ("A", "B"):
        raise ValueError(f"the type {cells[2][:20]!r} is neither A nor B")
    dollars, units = (_ONE, sell_parity) if kind == "A" else (buy_parity, _ONE)
    if not dollars or not units:
        raise ValueError(f"the parity of {currency} is zero")
    return Quote(_ISO_CODES.get(currency, currency), day, dollars, units)


def _date(text: str) -> date:
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    try:
        if found:
            return date(int(found["year"]), int(found["month"]), int(found["day"]))
    except ValueError:
        pass
    raise ValueError(f"{text[:20]!r} is not a date written as DD/MM/AAAA or DDMMAAAA")


def _number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text[:20]!r} is not a number with a decimal comma, such as 1,3403")
    return Decimal(text.replace(".", "").replace(",", "."))
