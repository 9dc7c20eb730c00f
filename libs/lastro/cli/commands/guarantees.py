"""`lastro guarantees`."""

import json
import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from lastro.cli.common import AsJson, Port, connect, fail, iso_date
from lastro.cli.files import content_of
from lastro.cli.printing import print_json, warn
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import counted

if TYPE_CHECKING:
    from lastro.bmf.batch import Batch

_SERVICE = "guarantees"

_File = Annotated[Path, typer.Argument(metavar="FILE", help="The file, or - for standard input.")]
_Client = Annotated[str, typer.Argument(help="As member-broker-client: 258-388-1.")]
_Scope = Annotated[str, typer.Argument(help="A broker (258-388) or a client (258-388-1). Without it, all.")]
_Day = Annotated[
    date | None,
    typer.Option("--date", parser=iso_date, metavar="YYYY-MM-DD", help="The business day. Without it, the open one."),
]
_Layout = Literal["statement", "positions", "contas", "accounts"]
_LAYOUTS = "statement is PS/CC/I055/0199, positions PS/PO/D005/0199, contas CONTAS.DTA, accounts PS/TA/C015/0199."
_Sheet = Literal[
    "trades", "prices", "exercises", "conversions", "otc", "costs", "gold", "transfers", "collateral", "cprs"
]


def register(app: typer.Typer) -> None:
    guarantees = typer.Typer(help="BM&F settlement in the CCD and CCI, CPMF and collateral.", no_args_is_help=True)
    guarantees.command("import")(import_file)
    for command in (imports, undo, summary, export, read, margin, account, bonds, cprs):
        guarantees.command()(command)
    app.add_typer(guarantees, name=_SERVICE)


def import_file(
    kind: Annotated[
        Literal[_Sheet, "positions", "contas", "accounts"],
        typer.Argument(metavar="KIND", help="The last three are the circular's fixed-width files, the others sheets."),
    ],
    file: _File,
    decimal: Annotated[
        Literal["comma", "point"] | None, typer.Option(help="The decimal mark, where the numbers leave it in doubt.")
    ] = None,
    dates: Annotated[
        Literal["day-first", "month-first"] | None, typer.Option(help="The order in a date such as 01/10/2004.")
    ] = None,
    member: Annotated[
        int | None, typer.Option(min=0, max=999_999, help="The clearing member, which account files leave out.")
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Take a file that was imported before.")] = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Add a file to the open day, all of it or nothing.

    KIND is trades, prices, exercises, conversions, otc, costs, gold, transfers, collateral, cprs, positions, contas
    or accounts. A sheet is CSV or .xlsx. Prices may also be the exchange's BD_Final or its "Ajustes do pregão".
    """
    import grpc

    from lastro.api.guarantees.v1.common_pb2 import Source
    from lastro.bmf import importing
    from lastro.bmf.batch import Progress

    with _faults_of(file, "nothing was imported"), connect(_SERVICE, port) as channel:
        batch = _read_batch(kind, content_of(file), decimal, dates, member)
        for warning in batch.warnings:
            warn(f"{file}: {warning}")
        name = "".join(filter(str.isprintable, file.name)) or "-"
        try:
            receipt = importing.send(channel, batch, Source(file_name=name, kind=kind, again=again), Progress())
        except grpc.RpcError as error:
            if error.code() is not grpc.StatusCode.ALREADY_EXISTS:
                raise
            warn(f"{file}: {(error.details() or '').partition(': ')[2]}")
            if not (sys.stdin.isatty() and typer.confirm("Import it again?", err=True)):
                fail("nothing was imported; to take the same rows once more, give --again")
            receipt = importing.send(channel, batch, Source(file_name=name, kind=kind, again=True), Progress())
    for remark in importing.remarks(batch, receipt):
        warn(f"{file}: {remark}")
    if 0 < receipt.repeated < receipt.rows:
        warn(f"{file}: if that is a mistake, run: lastro guarantees undo {receipt.number}")
    typer.echo(f"Imported {counted(receipt.rows, 'row')} of {kind} into {receipt.date}.")


def imports(day: _Day = None, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """List a day's imports, each with the number that undo takes."""
    from lastro.bmf import queries

    with connect(_SERVICE, port) as channel:
        found = queries.imports(channel, day)
    _show(found, lambda tables: tables.imports, as_json=as_json)


def undo(
    number: Annotated[
        int | None, typer.Argument(metavar="[IMPORT]", min=1, max=10**15, help="Its number. Without it, the last.")
    ] = None,
    port: Port = DEFAULT_PORT,
) -> None:
    """Take back an import of the open day, unless a later entry rests on it."""
    from lastro.bmf import importing

    with connect(_SERVICE, port) as channel:
        undone = importing.undo(channel, number or 0)
    source = f" from {undone.file_name}" if undone.file_name else ""
    typer.echo(f"Undid import {undone.number}: {counted(undone.rows, 'row')} of {undone.kind}{source}.")


def summary(client: _Client, day: _Day = None, as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Show what a client settles in the CCD and in the CCI, and the CPMF to withhold."""
    from lastro.bmf import queries

    with connect(_SERVICE, port) as channel:
        found = queries.summary(channel, client, day)
    _show(found, lambda tables: tables.summary, as_json=as_json)


def export(
    kind: Annotated[_Layout, typer.Argument(metavar="KIND", help=_LAYOUTS)],
    scope: _Scope = "",
    day: _Day = None,
    encoding: Annotated[Literal["latin-1", "utf-8"], typer.Option(help="Of the names in account files.")] = "latin-1",
    crlf: Annotated[bool, typer.Option("--crlf", help="End lines as Windows does.")] = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Write one of the circular's fixed-width files to standard output."""
    from lastro.bmf.queries import exported, scope_of

    try:
        with connect(_SERVICE, port) as channel:
            lines = exported(channel, kind, scope_of(scope), day, warn, latin_1=encoding == "latin-1")
        content = "".join(line + ("\r\n" if crlf else "\n") for line in lines).encode(encoding)
    except ValueError as error:
        fail(f"{error}\nnothing was written")
    sys.stdout.buffer.write(content)


def read(kind: Annotated[_Layout, typer.Argument(metavar="KIND", help=_LAYOUTS)], file: _File) -> None:
    """Check one of the circular's fixed-width files and print each record as a line of JSON. It needs no server."""
    from lastro.bmf.layouts import BY_KIND
    from lastro.bmf.mistakes import BadFile

    with _faults_of(file, "nothing was read"):
        records, faults = BY_KIND[kind].read(content_of(file))
        if faults:
            raise BadFile(faults)
    typer.echo("\n".join(json.dumps(record, default=str, ensure_ascii=False) for _, record in records))


def margin(scope: _Scope = "", as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """Show required margin, collateral, the margin call and the cash forecast."""
    from lastro.bmf import queries

    with connect(_SERVICE, port) as channel:
        found = queries.margins(channel, queries.scope_of(scope))
    _show(found, lambda tables: tables.margins, as_json=as_json)


def account(
    scope: _Scope = "",
    since: Annotated[
        date | None, typer.Option(parser=iso_date, metavar="YYYY-MM-DD", help="The first day. Without it, today.")
    ] = None,
    contract: Literal["standard", "minis_first_model", "minis_second_model"] | None = None,
    balance: Annotated[Literal["ccd", "cci", "unspecified"] | None, typer.Option("--account")] = None,
    asset: Literal["gold", "shares", "cash", "private_bond", "federal_bond", "mini_cash"] | None = None,
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Show the movements and balances of collateral."""
    from lastro.bmf import queries

    chosen = {"contract": contract, "account": "pending" if balance == "unspecified" else balance, "asset_type": asset}
    with connect(_SERVICE, port) as channel:
        found = queries.account_statements(channel, queries.scope_of(scope), since, **chosen)
    _show(found, lambda tables: tables.account_statements, as_json=as_json)


def bonds(
    direction: Annotated[Literal["deposit", "withdraw"], typer.Argument(metavar="deposit|withdraw")],
    client: _Client,
    security: Annotated[str, typer.Option(help="The bond's six digits.")],
    maturity: Annotated[date, typer.Option(parser=iso_date, metavar="YYYY-MM-DD")],
    quantity: Annotated[int, typer.Option(min=1, max=10**15)],
    bank: Annotated[str, typer.Option(help="The ISPB of the bank that holds the bonds.")],
    bank_account: Annotated[str, typer.Option("--account", help="The bank's account in Selic.")],
    guarantee_account: Annotated[str, typer.Option(help="The clearing house's account in Selic.")],
    ccd: Annotated[int, typer.Option(min=0, max=10**15, help="The units that belong to the CCD.")] = 0,
    cci: Annotated[int, typer.Option(min=0, max=10**15, help="The units that belong to the CCI.")] = 0,
    port: Port = DEFAULT_PORT,
) -> None:
    """Move federal bonds in Selic, naming their accounts at once, as LDL messages cannot."""
    from lastro.api.guarantees.v1 import bonds_pb2 as pb
    from lastro.api.guarantees.v1 import bonds_pb2_grpc
    from lastro.bmf.queries import DEADLINE

    bond: dict[str, Any] = {"client": client, "security": security, "maturity": str(maturity), "quantity": quantity}
    move: dict[str, Any] = {"account": bank_account, "guarantee_account": guarantee_account, "ccd": ccd, "cci": cci}
    call: dict[str, Any] = {"request_id": uuid.uuid4().hex, "bank": bank}
    with connect(_SERVICE, port) as channel:
        stub = bonds_pb2_grpc.BondServiceStub(channel)
        if direction == "deposit":
            accepted = stub.AcceptBonds(pb.AcceptBondsRequest(bank=bank, bonds=[pb.Offer(**bond)]), timeout=DEADLINE)
            delivery = pb.Delivery(acceptance=accepted.results[0].control, **move)
            (result,) = stub.DepositBonds(pb.DepositBondsRequest(bonds=[delivery], **call), timeout=DEADLINE).results
        else:
            recall = pb.Recall(**bond, **move)
            (result,) = stub.WithdrawBonds(pb.WithdrawBondsRequest(bonds=[recall], **call), timeout=DEADLINE).results
    typer.echo(f"Moved {result.quantity:,} bonds worth {result.value}, under {result.control}.")


def cprs(
    client: Annotated[str, typer.Argument(help="As member-broker-client. Without it, all.")] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """Show the credits for CPRs sold or redeemed, and the account of each."""
    from lastro.bmf import queries

    with connect(_SERVICE, port) as channel:
        found = queries.cpr_credits(channel, client)
    _show(found, lambda tables: tables.cpr_credits, as_json=as_json)


def _read_batch(kind: str, content: bytes, decimal: str | None, dates: str | None, member: int | None) -> "Batch":
    from lastro.bmf import cells, layouts, records, sheets
    from lastro.bmf.batch import Progress

    if kind in sheets.SHEETS:
        mark = {"comma": cells.COMMA, "point": cells.POINT}.get(decimal or "")
        return sheets.read_sheet(sheets.SHEETS[kind], content, mark, Progress(), dates)
    if kind == "positions":
        return records.read_positions(content)
    if member is None:
        fail(f"{layouts.BY_KIND[kind].name} does not name the clearing member; give it with --member")
    return records.read_accounts(layouts.BY_KIND[kind], content, member)


@contextmanager
def _faults_of(file: Path, outcome: str) -> Iterator[None]:
    from lastro.bmf.mistakes import MOST_FAULTS, BadFile

    try:
        yield
    except BadFile as bad:
        shown = [f"{file}: {fault}" for fault in bad.faults[:MOST_FAULTS]]
        more = [f"{file}: and more faults"] if len(bad.faults) > MOST_FAULTS else []
        fail("\n".join([*shown, *more, outcome]))


def _show(found: Any, table_in: Callable[[Any], Callable[[Any], None]], *, as_json: bool) -> None:
    """Print a message or a list of them."""
    if as_json:
        from google.protobuf.json_format import MessageToDict

        def plain(message: Any) -> dict[str, Any]:
            return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)

        print_json(list(map(plain, found)) if isinstance(found, Sequence) else plain(found))
    elif found:
        from lastro.bmf import tables

        table_in(tables)(found)
    else:
        typer.echo("There is nothing to show.")
