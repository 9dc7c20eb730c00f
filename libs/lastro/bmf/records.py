"""Translates between the API's messages and the records of the circular's files."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from lastro.api.guarantees.v1 import statement_pb2 as pb
from lastro.api.guarantees.v1.business_pb2 import Entry, Instrument
from lastro.api.guarantees.v1.clients_pb2 import Client, ClientRegistration
from lastro.bmf import layouts
from lastro.bmf.batch import Batch
from lastro.bmf.fixed_width import Alpha, Layout, Record
from lastro.bmf.mistakes import FileFault
from lastro_market.bmf import COMMODITY_COLUMNS, SERIES_COLUMNS, parts_of

Warn = Callable[[str], None]

_RECORD_TYPE = 1
_INVESTMENT_ACCOUNT = 1
_SIGNED = ("previous", "expired", "written_off", "received", "sent", "current")
_INDICATORS = ("excluded", "effective_partner", "institutional", "foreign", "pld_linked")
_TEXTS = {
    one.name: one.width for one in layouts.CONTAS.fields if isinstance(one, Alpha) and one.name not in _INDICATORS
}
_PUNCTUATION = {"'": "\u2018\u2019\u201a\u2032", '"': "\u201c\u201d\u201e", "-": "\u2010\u2011\u2012\u2013\u2014\u2212"}
_PLAIN = {ord(mark): plain for plain, marks in _PUNCTUATION.items() for mark in marks}
_CODES = {"document": 0, "postcode": 8, "activity": 5, "country_code": 5}  # with the digits that each has
_DOCUMENT_DIGITS = {"F": 11, "J": 14}


def statement_records(statements: Iterable[pb.Statement]) -> Iterator[Record]:
    """One record a flow. The minis settle elsewhere, and the CPMF is no flow of the clearing's."""
    for statement in statements:
        for line in statement.lines:
            if line.section != pb.SECTION_MINIS:
                yield {
                    **_parties(statement.client),
                    "date": date.fromisoformat(statement.date),
                    "account_type": str(line.section),
                    "commodity": line.commodity,
                    "code": line.flow,
                    "complementary_code": f"MC{line.flow:04}" if line.complementary else "",
                    "description": " ".join(filter(None, (line.description, line.series, f"[{line.item}]"))),
                    "direction": "D" if line.amount.startswith("-") else "C",
                    "amount": Decimal(line.amount.lstrip("-")),
                }


def position_records(day: date, clients: Iterable[pb.ClientPositions], warn: Warn) -> Iterator[Record]:
    """The layout cannot name a commodity of five letters, such as today's futures on shares. Those are left out."""

    def fits(client: str, series: Instrument) -> bool:
        if len(series.commodity) <= COMMODITY_COLUMNS and len(series.series) <= SERIES_COLUMNS:
            return True
        warn(
            f"client {client}: {series.commodity} {series.series} is left out, since its code is too long for the file"
        )
        return False

    positions = ((one.client, held) for one in clients for held in one.positions if fits(one.client, held.instrument))
    for number, (client, position) in enumerate(positions, 1):
        yield {
            **_transaction(number),
            **_parties(client),
            **_turnover(position.whole, ""),
            **_turnover(position.ccd, "ccd_"),
            "date": day,
            "commodity": position.instrument.commodity,
            "market": str(position.instrument.market),
            "series": position.instrument.series,
            "adjustment_sign": "-" if Decimal(position.adjustment) < 0 else "+",
            "adjustment": Decimal(position.adjustment.lstrip("-")),
            "value": Decimal(position.value),
        }


def account_records(clients: Iterable[Client], warn: Warn, *, latin_1: bool = True) -> Iterator[Record]:
    for number, client in enumerate(clients, 1):
        given = client.registration
        texts = {name: (_in_latin_1 if latin_1 else _printable)(getattr(given, name)) for name in _TEXTS}
        for name, width in _TEXTS.items():
            if len(texts[name]) > width:
                texts[name] = texts[name][:width]
                warn(f"client {client.code}: the {name} is cut to the file's {width} columns")
        yield {
            **_transaction(number),
            **_parties(client.code),
            **texts,
            **{name: int(getattr(given, name) or 0) for name in _CODES},
            **{name: "S" if getattr(given, name) else "N" for name in _INDICATORS},
            "founded_on": date.fromisoformat(given.founded_on) if given.founded_on else None,
            "account_type": _INVESTMENT_ACCOUNT if given.second_account else 0,
        }


def read_positions(content: bytes) -> Batch:
    """The file's current positions, as those that the open day begins with."""

    def entry(record: Record) -> dict[str, Any] | None:
        if not record["current"] and not record["ccd_current"]:
            return None
        position = {
            "instrument": {
                "commodity": record["commodity"].upper(),
                "market": int(record["market"]),
                "series": record["series"].upper(),
            },
            "quantity": _signed(record, "current"),
            "ccd_quantity": _signed(record, "ccd_current"),
            "value": str(record["value"]),
            "held_on": str(record["date"]),
        }
        return {"client": "{member}-{broker}-{client}".format_map(record), "opening_position": position}

    return _batch(layouts.POSITIONS, content, Entry, entry)


def read_accounts(layout: Layout, content: bytes, member: int) -> Batch:
    """The files name the broker, but not its clearing member."""

    def row(record: Record) -> dict[str, Any]:
        if record["account_type"] not in (0, _INVESTMENT_ACCOUNT):
            raise ValueError("account_type", f"expected 1, 0 or a blank, found {record['account_type']}")
        digits = _CODES | {"document": _DOCUMENT_DIGITS.get(record["person_type"], 0)}
        registration = {
            **{name: _in_latin_1(record[name]) for name in _TEXTS},
            **{name: str(record[name]).zfill(width) for name, width in digits.items() if record[name]},
            **{name: record[name] == "S" for name in _INDICATORS},
            "founded_on": str(record["founded_on"] or ""),
            "second_account": record["account_type"] == _INVESTMENT_ACCOUNT,
        }
        return {"client": f"{member}-{record['broker']}-{record['client']}", "registration": registration}

    return _batch(layout, content, ClientRegistration, row)


def _batch(layout: Layout, content: bytes, row_type: Any, row_of: Callable[[Record], dict[str, Any] | None]) -> Batch:
    records, faults = layout.read(content)
    batch = Batch(row_type, faults=faults)
    for line, record in records:
        try:
            if record["record_type"] != _RECORD_TYPE:
                raise ValueError("record_type", f"expected {_RECORD_TYPE}, found {record['record_type']}")
            if fields := row_of(record):
                batch.add(line, fields)
        except ValueError as error:
            batch.faults.append(FileFault(line, *error.args))
    if not batch.rows and not batch.faults:
        batch.faults.append(FileFault(0, "", "the file has no open position"))
    return batch


def _in_latin_1(text: str) -> str:
    """A word processor's quotes and dashes become the plain ones, and any other stranger its nearest letter."""

    def plain(letter: str) -> str:
        return unicodedata.normalize("NFKD", letter)[0].encode("ascii", "replace").decode()

    text = _printable(unicodedata.normalize("NFC", text)).translate(_PLAIN)
    return text if text.isascii() else "".join(letter if letter <= "\xff" else plain(letter) for letter in text)


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _transaction(number: int) -> Record:
    return {"transaction": number % 10**6, "complement": 0, "record_type": _RECORD_TYPE}


def _parties(client: str) -> Record:
    return dict(zip(("member", "broker", "client"), parts_of(client), strict=True))


def _turnover(turnover: pb.Turnover, prefix: str) -> Record:
    record: Record = {f"{prefix}bought": turnover.bought, f"{prefix}sold": turnover.sold}
    for name in _SIGNED:
        count = getattr(turnover, name)
        record |= {prefix + name: abs(count), f"{prefix}{name}_side": "C" if count > 0 else "V" if count else ""}
    return record


def _signed(record: Record, name: str) -> int:
    count: int = record[name]
    if count and not record[f"{name}_side"]:
        raise ValueError(f"{name}_side", "expected C or V, found a blank")
    return -count if record[f"{name}_side"] == "V" else count
