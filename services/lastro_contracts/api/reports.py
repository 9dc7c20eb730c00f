"""The ReportService servicer."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from lastro.api.contracts.v1 import deal_pb2, reports_pb2_grpc
from lastro.api.contracts.v1 import reports_pb2 as pb
from lastro_contracts.api.base import Page, Servicer
from lastro_contracts.domain import reports
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.deal import Deal
from lastro_contracts.domain.reports import OpenContract, Segment
from lastro_contracts.domain.terms import given
from lastro_contracts.store import CONTRACTS, DEAL_SIDES, DEALS, HAS_BALANCE, JOURNAL
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Ispb, official
from lastro_market.fx import EventKind, Fact, Side
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction


@dataclass(frozen=True, slots=True)
class _Open:
    """Like _OfDay, it names the columns that it filters by."""

    bank: Ispb
    side: Side | None


@dataclass(frozen=True, slots=True)
class _OfDay(_Open):
    event_date: date | None
    movement_date: date | None
    kind: EventKind | None
    fact: Fact | None
    segment: Segment | None


@dataclass(frozen=True, slots=True)
class _DealsOfDay:
    participant: Ispb
    movement_date: date
    since: Annotated[str, official.time] | None
    deal: int | None


class ReportServicer(Servicer, reports_pb2_grpc.ReportServiceServicer):
    async def ListOpenContracts(
        self, request: pb.ListOpenContractsRequest, context: Context
    ) -> pb.ListOpenContractsResponse:
        query, page = parse(_Open, request), Page(request.page_size, request.page_token)
        found = await self._store.scan(lambda tx: _open_contracts(tx, query, page) + _open_deals(tx, query, page))
        # A bank may hold both sides of a deal, so a page is counted in numbers and never parts them.
        numbers, token = page.cut(sorted({row.contract for row in found}), int)
        rows = sorted((row for row in found if row.contract <= numbers[-1]), key=lambda row: row.contract)
        return pb.ListOpenContractsResponse(
            contracts=[to_proto(pb.OpenContract, row) for row in rows], next_page_token=token
        )

    async def ListEventsOfDay(self, request: pb.ListEventsOfDayRequest, context: Context) -> pb.ListEventsOfDayResponse:
        query, page, columns = parse(_OfDay, request), Page(request.page_size, request.page_token), JOURNAL.table.c
        if (query.event_date is None) == (query.movement_date is None):  # Câmbio manual II.9.2
            raise Refusal(Reason.ONE_DATE_REQUIRED, field="event_date")
        wanted = [columns.number > page.after, *(columns[name] == value for name, value in given(query).items())]
        found = await self._store.scan(lambda tx: tx.select(JOURNAL, *wanted, limit=page.limit))
        rows, token = page.cut(found, lambda row: row.number)
        return pb.ListEventsOfDayResponse(
            entries=[to_proto(pb.JournalEntry, row) for row in rows], next_page_token=token
        )

    async def ListDealsOfDay(self, request: pb.ListDealsOfDayRequest, context: Context) -> pb.ListDealsOfDayResponse:
        query, page = parse(_DealsOfDay, request), Page(request.page_size, request.page_token)
        found, token = await self._store.scan(lambda tx: _deals_of_day(tx, query, self._market, page))
        return pb.ListDealsOfDayResponse(deals=[to_proto(deal_pb2.Deal, one) for one in found], next_page_token=token)


def _deals_of_day(tx: Transaction, query: _DealsOfDay, market: Market, page: Page) -> tuple[list[Deal], str]:
    """The journal is kept by bank, so a clearing house's deals are sought among every bank's."""
    columns, asker = JOURNAL.table.c, query.participant
    wanted = [
        columns.bank.in_(market.banks if asker in market.clearing_houses else [asker]),
        columns.movement_date == query.movement_date,
        columns.number > page.after,
        columns.segment == Segment.INTERBANK,
        columns.kind == EventKind.CONTRACT,
        *([] if query.deal is None else [columns.contract == query.deal]),
    ]
    entries, token = page.cut(tx.select(JOURNAL, *wanted, limit=page.limit), lambda entry: entry.number)
    tx.prefetch(DEALS.need(entry.contract) for entry in entries)
    since, found = f"{query.movement_date}T{query.since or ''}", {}
    for entry in entries:
        deal = tx.get(DEALS, entry.contract)
        assert deal, "an entry outlived its deal"
        cleared_it = deal.clearing_house == asker and entry.side is Side.PURCHASE
        if (entry.bank == asker or cleared_it) and (deal.decided_at or since) >= since:
            found[deal.number] = deal.shown_to(asker)
    return list(found.values()), token


def _open_contracts(tx: Transaction, query: _Open, page: Page) -> list[OpenContract]:
    columns = CONTRACTS.table.c
    wanted = [columns.number > page.after, *(columns[name] == value for name, value in given(query).items())]
    return [reports.open_contract(one) for one in tx.select(CONTRACTS, HAS_BALANCE, *wanted, limit=page.limit)]


def _open_deals(tx: Transaction, query: _Open, page: Page) -> list[OpenContract]:
    columns = DEAL_SIDES.table.c
    wanted = [columns.deal > page.after, *(columns[name] == value for name, value in given(query).items())]
    sides = tx.select(DEAL_SIDES, columns.open, *wanted, order_by=[columns.deal], limit=2 * page.limit)
    tx.prefetch(DEALS.need(one.deal) for one in sides)
    return [reports.open_deal(deal, one.side) for one in sides if (deal := tx.get(DEALS, one.deal))]
