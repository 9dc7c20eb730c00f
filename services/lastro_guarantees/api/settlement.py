"""The SettlementService servicer."""

from collections import defaultdict
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

from lastro.api.guarantees.v1 import settlement_pb2 as pb
from lastro.api.guarantees.v1 import settlement_pb2_grpc, statement_pb2
from lastro_guarantees.api.imports import by_client, for_each, in_row, run_import
from lastro_guarantees.books import Books
from lastro_guarantees.directory import Scope, client_of, page_of
from lastro_guarantees.domain.admission import admit, require_past
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import depends_on_positions
from lastro_guarantees.domain.entries import Entry
from lastro_guarantees.domain.market import SettlementPrice, check_price
from lastro_guarantees.domain.summary import Summary, summarise
from lastro_guarantees.journal import add_business, business_of
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import BUSINESS, PRICES, Prices
from lastro_market import calendar
from lastro_market.bmf import ClientCode
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal, Violation, refuse_any, violation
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
        self._store, self._reference, self._books = store, reference, books

    async def RecordBusiness(
        self, request_iterator: AsyncIterator[pb.RecordBusinessRequest], context: Context
    ) -> pb.RecordBusinessResponse:
        response = pb.RecordBusinessResponse
        return await run_import(self._store, request_iterator, Entry, response, self._record, by_client())

    async def RecordPrices(
        self, request_iterator: AsyncIterator[pb.RecordPricesRequest], context: Context
    ) -> pb.RecordPricesResponse:
        return await run_import(self._store, request_iterator, SettlementPrice, pb.RecordPricesResponse, self._price)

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

    def _record(self, tx: Transaction, rows: Sequence[Entry]) -> None:
        day, find = self._reference.trading_day(tx.today), cache(partial(client_of, tx))
        for_each(rows, lambda row: admit(find(row.client), day, row.detail))
        places: dict[str, list[int]] = defaultdict(list)
        for place, row in enumerate(rows):
            places[find(row.client).code].append(place)
        tx.prefetch(BUSINESS.need((day.date, code)) for code in places)
        at_risk = [find(code) for code, own in places.items() if add_business(tx, find(code), [rows[n] for n in own])]
        faults = sorted(self._faults(tx, at_risk, rows, places), key=lambda fault: fault[0]) if at_risk else []
        refuse_any(in_row(place, fault) for place, fault in faults)

    def _faults(
        self, tx: Transaction, clients: Sequence[Client], rows: Sequence[Entry], places: dict[str, list[int]]
    ) -> Iterator[tuple[int, Violation]]:
        """Work out each day with its new entries, so that closing it can never fail. Yields faults by their row."""
        for client, settled in self._books.open_day(tx, clients):
            new = [place for place in places[client.code] if depends_on_positions(rows[place].detail)]
            earlier = len(business_of(tx, client).entries) - len(new)
            for place, fault in settled.faults:
                if place >= earlier:
                    yield new[place - earlier], fault
                else:
                    yield places[client.code][0], violation(BmfReason.CONFLICTS, "client", fault.words)

    def _price(self, tx: Transaction, rows: Sequence[SettlementPrice]) -> None:
        day, given = self._reference.trading_day(tx.today), dict[object, SettlementPrice]()

        def step(price: SettlementPrice) -> None:
            check_price(day, price)
            if given.setdefault(price.instrument, price) != price:
                raise Refusal(Fault.BAD_CONTENT, "price", "an earlier row prices this series otherwise")

        for_each(rows, step)
        kept = (old for old in (tx.get(PRICES, day.date) or Prices(day.date)).prices if old.instrument not in given)
        tx.put(PRICES, Prices(day.date, (*kept, *given.values())))


def _day(tx: Transaction, asked: date | None) -> date:
    require_past(tx.today, date=asked)
    if asked and not calendar.is_business_day(asked):
        raise Refusal(Fault.NOT_A_BUSINESS_DAY, "date")
    return asked or tx.today
