"""The service's answers as tables for a terminal."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from lastro.api.guarantees.v1 import collateral_pb2, common_pb2, imports_pb2, srca_pb2, statement_pb2

_SECTIONS = {
    statement_pb2.SECTION_TAXABLE: "CCD taxable",
    statement_pb2.SECTION_EXEMPT: "CCD exempt",
    statement_pb2.SECTION_CCI: "CCI",
    statement_pb2.SECTION_MINIS: "minis",
}
_ACCOUNTS = {common_pb2.ACCOUNT_CCD: "CCD", common_pb2.ACCOUNT_CCI: "CCI", common_pb2.ACCOUNT_PENDING: "unspecified"}

# Wider than any table, since a figure that is cut to fit is worse than a line that wraps.
_console = Console(width=1000, markup=False, highlight=False, emoji=False)

Cell = str | Decimal


def summary(day: statement_pb2.Summary) -> None:
    _console.print(f"Client {day.client}, {day.date}")
    for title, rows in (("To settle in the CCD", day.ccd.rows), ("To settle in the CCI", day.cci.rows)):
        _totals(title, rows)
    if day.HasField("complementary"):
        late = [*day.complementary.ccd.rows, *day.complementary.cci.rows]
        _totals("Complementary map", [row for row in late if Decimal(row.debit) or Decimal(row.credit)])
    _table(
        ("Flow", "Contract", "Item", "Settles in", "Amount"),
        (
            (one.description, f"{one.commodity} {one.series}".strip(), one.item, _where(one), Decimal(one.amount))
            for one in day.lines
        ),
    )
    _table(
        ("CPMF", "Contract", "Item", "Base", "Tax"),
        ((one.description, one.commodity, one.item, Decimal(one.base), Decimal(one.amount)) for one in day.taxes),
    )
    _console.print(f"\nCPMF to withhold: {Decimal(day.cpmf):,}")


def margins(found: Sequence[collateral_pb2.Margin]) -> None:
    amounts = ("required", "gold", "cash", "other_assets", "surplus", "call", "forecast_ccd", "forecast_cci")
    _table(
        ("Client", "Required", "Gold", "Cash", "Other assets", "Surplus", "Call", "Forecast CCD", "Forecast CCI"),
        ((one.client, *(_money(getattr(one, name)) for name in amounts)) for one in found),
    )
    _table(
        ("Client", "Asset", "CCD", "CCI", "Unspecified"),
        (
            (one.client, _asset(held.asset), _money(held.ccd), _money(held.cci), _unspecified(held))
            for one in found
            for held in one.holdings
        ),
    )
    _table(
        ("Client", "Minis' account", "Balance", "Required", "Call"),
        (
            (one.client, _ACCOUNTS[mini.account], _money(mini.balance), _money(mini.required), _money(mini.call))
            for one in found
            for mini in one.mini_accounts
        ),
    )


def account_statements(found: Sequence[collateral_pb2.AccountStatement]) -> None:
    for one in found:
        postings = [(f"{p.date} {_named(collateral_pb2.Cause, p.cause)}", _money(p.quantity)) for p in one.postings]
        title = f"{one.client}: {_asset(one.asset)}, {_ACCOUNTS[one.account]}"
        rows = [("Previous balance", _money(one.previous)), *postings, ("Current balance", _money(one.current))]
        _table((title, _named(collateral_pb2.Contract, one.contract)), rows)


def cpr_credits(found: Sequence[srca_pb2.CprCredit]) -> None:
    _table(
        ("Client", "CPR", "Event", "Due", "Account", "Credited", "Amount"),
        (
            (
                one.client,
                one.cpr,
                "redemption" if one.redeemed else "sale",
                one.due_on,
                _ACCOUNTS[one.account],
                one.credited_on or "pending",
                _money(one.amount),
            )
            for one in found
        ),
    )


def imports(found: Sequence[imports_pb2.Import]) -> None:
    _table(
        ("Import", "Day", "Kind", "File", "Rows", "State"),
        (
            (str(one.number), one.date, one.kind, one.file_name, Decimal(one.rows), "undone" if one.undone else "")
            for one in found
        ),
    )


def _totals(title: str, rows: Sequence[statement_pb2.RowTotal]) -> None:
    _table(
        (title, "Debit", "Credit", "Balance"),
        (("  " * bool(row.row) + row.label, *map(Decimal, (row.debit, row.credit, row.balance))) for row in rows),
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Print a table, unless it has no rows."""
    if found := list(rows):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading, cell in zip(headings, found[0], strict=True):
            table.add_column(heading, justify="right" if isinstance(cell, Decimal) else "left")
        for row in found:
            table.add_row(*(f"{cell:,f}" if isinstance(cell, Decimal) else cell for cell in row))
        _console.print()
        _console.print(table)


def _money(text: str) -> Decimal:
    return Decimal(f"{Decimal(text):.2f}")


def _unspecified(holding: collateral_pb2.Holding) -> Decimal:
    return sum((_money(one.quantity) for one in holding.waiting), _money("0"))


def _where(line: statement_pb2.Line) -> str:
    return _SECTIONS[line.section] + (", complementary map" if line.complementary else "")


def _asset(asset: collateral_pb2.Asset) -> str:
    return " ".join(filter(None, (_named(collateral_pb2.AssetType, asset.asset_type), asset.code, asset.maturity)))


def _named(enum: Any, number: int) -> str:
    name: str = enum.Name(number).removeprefix(enum.Name(0).removesuffix("UNSPECIFIED"))
    return name.lower().replace("_", " ")
