"""Reads from the service. A list comes whole, a page at a time."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import grpc

from lastro.api.guarantees.v1 import (
    clients_pb2,
    clients_pb2_grpc,
    collateral_pb2,
    collateral_pb2_grpc,
    imports_pb2,
    imports_pb2_grpc,
    settlement_pb2,
    settlement_pb2_grpc,
    srca_pb2,
    srca_pb2_grpc,
    statement_pb2,
)
from lastro.api.guarantees.v1.common_pb2 import Scope
from lastro.bmf import layouts, records
from lastro.bmf.fixed_width import Record

DEADLINE = 120.0
_PAGE = 500


def scope_of(code: str) -> Scope:
    """A broker (member-broker), a client (member-broker-client) or, if empty, everyone."""
    return Scope(broker=code) if code.count("-") == 1 else Scope(client=code)


def pages(method: Callable[..., Any], request: Any) -> Iterator[Any]:
    request.page_size = _PAGE
    while True:
        yield (page := method(request, timeout=DEADLINE))
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def summary(channel: grpc.Channel, client: str, day: date | None) -> statement_pb2.Summary:
    request = settlement_pb2.GetSummaryRequest(client=client, date=str(day or ""))
    return settlement_pb2_grpc.SettlementServiceStub(channel).GetSummary(request, timeout=DEADLINE).summary


def margins(channel: grpc.Channel, scope: Scope) -> list[collateral_pb2.Margin]:
    method = collateral_pb2_grpc.CollateralServiceStub(channel).ListMargins
    return list(_rows(method, collateral_pb2.ListMarginsRequest(scope=scope), "margins"))


def account_statements(
    channel: grpc.Channel, scope: Scope, since: date | None, **chosen: str | None
) -> list[collateral_pb2.AccountStatement]:
    """`chosen` narrows by the request's enum fields, as in asset_type="gold"."""
    filters: dict[str, Any] = {name: f"{name}_{value}".upper() for name, value in chosen.items() if value}
    request = collateral_pb2.ListAccountStatementsRequest(scope=scope, since=str(since or ""), **filters)
    return list(_rows(collateral_pb2_grpc.CollateralServiceStub(channel).ListAccountStatements, request, "statements"))


def cpr_credits(channel: grpc.Channel, client: str) -> list[srca_pb2.CprCredit]:
    method = srca_pb2_grpc.SrcaServiceStub(channel).ListCprCredits
    return list(_rows(method, srca_pb2.ListCprCreditsRequest(client=client), "credits"))


def imports(channel: grpc.Channel, day: date | None) -> list[imports_pb2.Import]:
    method = imports_pb2_grpc.ImportServiceStub(channel).ListImports
    return list(_rows(method, imports_pb2.ListImportsRequest(date=str(day or "")), "imports"))


def exported(
    channel: grpc.Channel, kind: str, scope: Scope, day: date | None, warn: records.Warn, *, latin_1: bool = True
) -> list[str]:
    """The lines of one of the circular's files. Raises ValueError if a value does not fit its field."""
    layout, lines = layouts.BY_KIND[kind], []
    for record in _records(channel, kind, scope, str(day or ""), warn, latin_1=latin_1):
        try:
            lines.append(layout.write(record))
        except ValueError as error:
            raise ValueError("client {member}-{broker}-{client}, ".format_map(record) + str(error)) from None
    return lines


def _records(
    channel: grpc.Channel, kind: str, scope: Scope, day: str, warn: records.Warn, *, latin_1: bool
) -> Iterator[Record]:
    settlement = settlement_pb2_grpc.SettlementServiceStub(channel)
    if kind == "statement":
        request = settlement_pb2.ListStatementsRequest(date=day, scope=scope)
        return records.statement_records(_rows(settlement.ListStatements, request, "statements"))
    if kind == "positions":
        held = list(pages(settlement.ListPositions, settlement_pb2.ListPositionsRequest(date=day, scope=scope)))
        clients = (one for page in held for one in page.clients)
        return records.position_records(date.fromisoformat(held[0].date), clients, warn)
    method = clients_pb2_grpc.ClientServiceStub(channel).ListClients
    accounts = _rows(method, clients_pb2.ListClientsRequest(scope=scope), "clients")
    return records.account_records(accounts, warn, latin_1=latin_1)


def _rows(method: Callable[..., Any], request: Any, field: str) -> Iterator[Any]:
    return (row for page in pages(method, request) for row in getattr(page, field))
