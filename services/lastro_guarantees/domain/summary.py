"""The two summaries of a client's day, which are never netted against each other (items 12 and 14)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from lastro_guarantees.domain.arithmetic import exactly, total
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.lines import Line, Postings, Row, Section, Tax, TaxCase
from lastro_guarantees.domain.market import Law

_BEYOND_THE_CIRCULAR = (Row.CCD_ZERO_RATE, Row.CCD_DELIVERIES)  # shown only when they have lines


def _rows_in(*sections: Section) -> tuple[Row, ...]:
    return tuple(row for row in Row if row.section in sections)


_SUBTOTALS = {
    "Total exempt": (Row.CCD_INDEX_FUTURES, Row.CCD_INDEX_OPTIONS, Row.CCD_EXEMPT_COSTS),
    "Total exempt or futures": _rows_in(Section.EXEMPT),
    "Total taxable or not futures": _rows_in(Section.TAXABLE),
    "Total CCD": _rows_in(Section.EXEMPT, Section.TAXABLE),
    "Total CCI": _rows_in(Section.CCI),
}


@dataclass(frozen=True, slots=True)
class RowTotal:
    row: Row | None  # None for a subtotal
    label: str
    debit: Decimal
    credit: Decimal
    balance: Decimal


@dataclass(frozen=True, slots=True)
class CcdSummary:
    exempt: Decimal
    taxable: Decimal
    total: Decimal
    rows: tuple[RowTotal, ...]


@dataclass(frozen=True, slots=True)
class CciSummary:
    total: Decimal
    rows: tuple[RowTotal, ...]


@dataclass(frozen=True, slots=True)
class ComplementaryMap:
    ccd: CcdSummary
    cci: CciSummary


@dataclass(frozen=True, slots=True)
class Summary:
    client: str
    date: date
    ccd: CcdSummary
    cci: CciSummary
    cpmf: Decimal
    complementary: ComplementaryMap | None
    lines: tuple[Line, ...]
    taxes: tuple[Tax, ...]


@exactly()
def summarise(client: Client, day: date, lines: Sequence[Line], taxes: Sequence[Tax]) -> Summary:
    ordinary, late = [one for one in lines if not one.complementary], [one for one in lines if one.complementary]
    complementary = ComplementaryMap(_ccd(late), _cci(late)) if late else None
    cpmf = total(tax.amount for tax in taxes)
    return Summary(client.code, day, _ccd(ordinary), _cci(ordinary), cpmf, complementary, tuple(lines), tuple(taxes))


@exactly()
def taxes_on_debits(client: Client, day: date, law: Law, lines: Sequence[Line]) -> tuple[Tax, ...]:
    """A net debit in the taxable markets pays CPMF, whatever credit there is elsewhere (item 12)."""
    postings = Postings(client, day, law)
    for late, case in ((False, TaxCase.TAXABLE_DEBIT), (True, TaxCase.COMPLEMENTARY_DEBIT)):
        postings.withhold(case, -_balance([one for one in lines if one.complementary == late], Section.TAXABLE))
    return tuple(postings.taxes)


def _ccd(lines: Sequence[Line]) -> CcdSummary:
    exempt, taxable = _balance(lines, Section.EXEMPT), _balance(lines, Section.TAXABLE)
    return CcdSummary(exempt, taxable, exempt + taxable, tuple(_table(lines, _SUBTOTALS["Total CCD"])))


def _cci(lines: Sequence[Line]) -> CciSummary:
    return CciSummary(_balance(lines, Section.CCI), tuple(_table(lines, _SUBTOTALS["Total CCI"])))


def _balance(lines: Sequence[Line], section: Section) -> Decimal:
    return total(line.amount for line in lines if line.section is section)


def _table(lines: Sequence[Line], rows: Sequence[Row]) -> Iterator[RowTotal]:
    for row in rows:
        if row not in _BEYOND_THE_CIRCULAR or any(line.row is row for line in lines):
            yield _total(lines, row, row.label, [row])
        yield from (_total(lines, None, label, summed) for label, summed in _SUBTOTALS.items() if summed[-1] is row)


def _total(lines: Sequence[Line], row: Row | None, label: str, summed: Collection[Row]) -> RowTotal:
    amounts = [line.amount for line in lines if line.row in summed]
    debit, credit = total(-one for one in amounts if one < 0), total(one for one in amounts if one > 0)
    return RowTotal(row, label, debit, credit, credit - debit)
