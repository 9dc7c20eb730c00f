"""`lastro holdings`, `lastro reserves` and `lastro rde`."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from lastro.cli.common import AsJson, Port, connect
from lastro.cli.printing import print_result
from lastro.topology import DEFAULT_PORT
from lastro_market.wording import aligned

_SECONDS = 30
_Row = dict[str, Any]
_Participant = Annotated[str, typer.Argument(metavar="[ISPB]", help="Only this participant's.", show_default=False)]


def register(app: typer.Typer) -> None:
    for command in (holdings, reserves, rde):
        app.command()(command)


def holdings(participant: _Participant = "", as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """List the securities in each Selic account. The issuer's account shows what it has issued, below zero."""
    from lastro.api.selic.v1 import custody_pb2 as pb
    from lastro.api.selic.v1 import custody_pb2_grpc

    with connect("selic", port) as channel:
        call = custody_pb2_grpc.CustodyServiceStub(channel).ListHoldings
        rows: list[_Row] = [
            {"owner": one.account.owner, "account": one.account.number}
            | {"kind": pb.AccountKind.Name(one.account.kind).removeprefix("ACCOUNT_KIND_").lower()}
            | {"security": one.security.code, "maturity": one.security.maturity, "quantity": one.quantity}
            for page in _pages(call, pb.ListHoldingsRequest(participant=participant))
            for one in page.holdings
        ]
    _print(rows, "No account holds a security.", numbers=1, as_json=as_json)


def reserves(participant: _Participant = "", as_json: AsJson = False, port: Port = DEFAULT_PORT) -> None:
    """List the reais that each participant has at the central bank."""
    from lastro.api.selic.v1 import custody_pb2 as pb
    from lastro.api.selic.v1 import custody_pb2_grpc

    with connect("selic", port) as channel:
        call = custody_pb2_grpc.CustodyServiceStub(channel).ListReserves
        pages = _pages(call, pb.ListReservesRequest(participant=participant))
        rows: list[_Row] = [
            {"participant": one.participant, "amount": one.amount} for page in pages for one in page.reserves
        ]
    _print(rows, "No participant has reserves.", numbers=1, as_json=as_json)


def rde(
    number: Annotated[str, typer.Argument(metavar="[NUMBER]", help="Only this RDE.", show_default=False)] = "",
    as_json: AsJson = False,
    port: Port = DEFAULT_PORT,
) -> None:
    """List what settlements may still draw on in each registration of foreign capital."""
    from lastro.api.rde.v1 import rde_pb2 as pb
    from lastro.api.rde.v1 import rde_pb2_grpc

    with connect("rde", port) as channel:
        stub = rde_pb2_grpc.RdeServiceStub(channel)
        if number:
            found = [stub.GetRegistration(pb.GetRegistrationRequest(rde=number.upper()), timeout=_SECONDS).registration]
        else:
            pages = _pages(stub.ListRegistrations, pb.ListRegistrationsRequest())
            found = [one for page in pages for one in page.registrations]
    rows: list[_Row] = [
        {"rde": one.number, "kind": pb.RegistrationKind.Name(one.kind).removeprefix("REGISTRATION_KIND_")}
        | {"allowance": pb.AllowanceKind.Name(part.kind).removeprefix("ALLOWANCE_KIND_").lower()}
        | {"event": part.event_type or None, "date": part.date or None, "currency": one.currency}
        | {"amount": part.amount, "left": part.left}
        for one in found
        for part in one.allowances
    ]
    _print(rows, "The world has no RDE.", numbers=2, as_json=as_json)


def _pages(call: Callable[..., Any], request: Any) -> Iterator[Any]:
    while True:
        yield (page := call(request, timeout=_SECONDS))
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def _print(rows: Sequence[_Row], if_none: str, *, numbers: int, as_json: bool) -> None:
    cells = [[str(cell or "") for cell in row.values()] for row in rows]
    print_result(rows, "\n".join(aligned([list(rows[0]), *cells], numbers)) if rows else if_none, as_json=as_json)
