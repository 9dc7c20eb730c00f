"""The SettlementService servicer."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import date
from functools import partial

from lastro.api.guarantees.v1 import settlement_pb2 as pb
from lastro.api.guarantees.v1 import settlement_pb2_grpc, statement_pb2
from lastro_guarantees.books import Books
from lastro_guarantees.directory import Scope, client_of, page_of
from lastro_guarantees.domain.admission import require_past
from lastro_guarantees.domain.entries import Entry
from lastro_guarantees.domain.summary import Summary, summarise
from lastro_guarantees.imports.business import OpenDay
from lastro_guarantees.imports.rows import Kind, by_client
from lastro_guarantees.imports.sifting import booked_trades, price_in, useless_prices
from lastro_guarantees.imports.taking import run_import
from lastro_guarantees.reference import Reference
from lastro_market import calendar
from lastro_market.bmf import ClientCode
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction


@dataclass(frozen=True, slots=True)
class _GetSummary:
    client: ClientCode
    date: date | None


@dataclass(frozen=True, slots=True)
class _List:
    scope: Scope | None
    date: date | None


class SettlementServicer(settlement_pb2_grpc.SettlementServiceServicer):
    def __init__(self, store: Store, reference: Reference, books: Books) -> None:
        self._store, self._books, day = store, books, OpenDay(reference, books)
        entry, price = partial(parse, Entry), partial(price_in, reference.commodities)
        self.business = Kind("business", pb.RecordBusinessRequest, entry, day.record, by_client(), booked_trades)
        useless = partial(useless_prices, reference.commodities)
        self.prices = Kind("prices", pb.RecordPricesRequest, price, day.price, sift=useless)

    async def RecordBusiness(
        self, request_iterator: AsyncIterator[pb.RecordBusinessRequest], context: Context
    ) -> pb.RecordBusinessResponse:
        return await run_import(self._store, self.business, request_iterator, pb.RecordBusinessResponse)

    async def RecordPrices(
        self, request_iterator: AsyncIterator[pb.RecordPricesRequest], context: Context
    ) -> pb.RecordPricesResponse:
        return await run_import(self._store, self.prices, request_iterator, pb.RecordPricesResponse)

    async def GetSummary(self, request: pb.GetSummaryRequest, context: Context) -> pb.GetSummaryResponse:
        asked = parse(_GetSummary, request)

        def query(tx: Transaction) -> Summary:
            client, day = client_of(tx, asked.client), _day(tx, asked.date)
            (statement,) = self._books.statements(tx, [client], day)
            return summarise(client, day, statement.lines, statement.taxes)

        return pb.GetSummaryResponse(summary=to_proto(statement_pb2.Summary, await self._store.scan(query)))

    async def ListStatements(self, request: pb.ListStatementsRequest, context: Context) -> pb.ListStatementsResponse:
        asked = parse(_List, request)

        def query(tx: Transaction) -> pb.ListStatementsResponse:
            clients, token = page_of(tx, asked.scope, request)
            found = self._books.statements(tx, clients, _day(tx, asked.date))
            statements = [to_proto(statement_pb2.Statement, one) for one in found if one.lines or one.taxes]
            return pb.ListStatementsResponse(statements=statements, next_page_token=token)

        return await self._store.scan(query)

    async def ListPositions(self, request: pb.ListPositionsRequest, context: Context) -> pb.ListPositionsResponse:
        asked = parse(_List, request)

        def query(tx: Transaction) -> pb.ListPositionsResponse:
            (clients, token), day = page_of(tx, asked.scope, request), _day(tx, asked.date)
            response = pb.ListPositionsResponse(date=str(day), next_page_token=token)
            for code, reports in self._books.reports(tx, clients, day).items():
                if positions := [to_proto(statement_pb2.PositionReport, report) for report in reports]:
                    response.clients.add(client=code, positions=positions)
            return response

        return await self._store.scan(query)


def _day(tx: Transaction, asked: date | None) -> date:
    require_past(tx.today, date=asked)
    if asked and not calendar.is_business_day(asked):
        raise Refusal(Fault.NOT_A_BUSINESS_DAY, "date")
    return asked or tx.today
