"""Reads whole lists from the service, a page at a time."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import grpc

from lastro.api.guarantees.v1 import clients_pb2, clients_pb2_grpc, settlement_pb2, settlement_pb2_grpc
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


def exported(channel: grpc.Channel, kind: str, scope: Scope, day: date | None) -> list[str]:
    """The lines of one of the circular's files. Raises ValueError if a value does not fit its field."""
    layout, lines = layouts.BY_KIND[kind], []
    for record in _records(channel, kind, scope, str(day or "")):
        try:
            lines.append(layout.write(record))
        except ValueError as error:
            raise ValueError("client {member}-{broker}-{client}, ".format_map(record) + str(error)) from None
    return lines


def _records(channel: grpc.Channel, kind: str, scope: Scope, day: str) -> Iterator[Record]:
    settlement = settlement_pb2_grpc.SettlementServiceStub(channel)
    if kind == "statement":
        found = pages(settlement.ListStatements, settlement_pb2.ListStatementsRequest(date=day, scope=scope))
        return records.statement_records(one for page in found for one in page.statements)
    if kind == "positions":
        held = list(pages(settlement.ListPositions, settlement_pb2.ListPositionsRequest(date=day, scope=scope)))
        return records.position_records(date.fromisoformat(held[0].date), (c for page in held for c in page.clients))
    found = pages(clients_pb2_grpc.ClientServiceStub(channel).ListClients, clients_pb2.ListClientsRequest(scope=scope))
    return records.account_records(client for page in found for client in page.clients)
