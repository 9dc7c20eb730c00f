"""The PositionService and PerformanceService servicers."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from lastro.api.position.v1 import performance_pb2, performance_pb2_grpc, position_pb2_grpc
from lastro.api.position.v1 import position_pb2 as pb
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.formats import MONTH, Currency, Ispb, digits
from lastro_market.refusal import Refusal, refuse_any, violation
from lastro_position.domain import performance
from lastro_position.domain.position import Position
from lastro_position.store import FLOWS, MOVEMENTS, RATES, STORED_BOOKS
from lastro_runtime.duties.follower import Follower
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_world.tables.fx import currencies_of, nature_overrides

MOST_RATES = 500_000  # in one import: more than ten years of every currency


@dataclass(frozen=True, slots=True)
class _List:
    bank: Ispb
    currency: Currency | None
    min_log_offset: int


@dataclass(frozen=True, slots=True)
class _Performance:
    cnpj_base: Ispb | None
    cpf: Annotated[str, digits(11)] | None
    first_month: Annotated[str, MONTH]
    last_month: Annotated[str, MONTH]
    type: performance.ContractType | None
    by_month_of_contracting: bool
    by_account: bool


@dataclass(frozen=True, slots=True)
class _Import:
    rates: tuple[performance.Rate, ...]


@dataclass(frozen=True, slots=True)
class _LastRate:
    currency: Currency
    before: date


class PositionServicer(position_pb2_grpc.PositionServiceServicer):
    def __init__(self, runtime: Runtime, contracts: Follower) -> None:
        self._store, self._contracts = runtime.store, contracts
        self._currencies = currencies_of(runtime.world)

    async def ListPositions(self, request: pb.ListPositionsRequest, context: Context) -> pb.ListPositionsResponse:
        query = parse(_List, request)
        if query.currency and query.currency not in self._currencies:
            raise Refusal(Reason.UNKNOWN_CURRENCY, field="currency")
        await self._contracts.current(ask=request.latest)
        await self._contracts.reached(query.min_log_offset)
        bank, currency = query.bank, query.currency
        book = await self._store.read(lambda tx: tx.get(STORED_BOOKS, bank), [STORED_BOOKS.need(bank)])
        positions = pb.Book.FromString(book.body if book else b"").positions
        if not currency:
            return pb.ListPositionsResponse(positions=positions)
        found = next((one for one in positions if one.currency == currency), None)
        return pb.ListPositionsResponse(positions=[found or to_proto(pb.Position, Position(bank, currency))])

    async def GetPositionsAfter(
        self, request: pb.GetPositionsAfterRequest, context: Context
    ) -> pb.GetPositionsAfterResponse:
        (moved,) = await self._movements([request.log_offset])
        return pb.GetPositionsAfterResponse(positions=moved.positions, transferred=moved.transferred)

    async def BatchGetMovements(
        self, request: pb.BatchGetMovementsRequest, context: Context
    ) -> pb.BatchGetMovementsResponse:
        if len(request.log_offsets) > LARGEST_PAGE:
            raise Refusal(Fault.BAD_LENGTH, "log_offsets", f"expected up to {LARGEST_PAGE}")
        return pb.BatchGetMovementsResponse(movements=await self._movements(list(request.log_offsets)))

    async def _movements(self, offsets: list[int]) -> list[pb.Movement]:
        await self._contracts.reached(max(offsets, default=0))
        needs = list(map(MOVEMENTS.need, offsets))
        found = await self._store.read(lambda tx: [tx.get(MOVEMENTS, offset) for offset in offsets], needs)
        return [one.body if one else pb.Movement(log_offset=at) for at, one in zip(offsets, found, strict=True)]


class PerformanceServicer(performance_pb2_grpc.PerformanceServiceServicer):
    def __init__(self, runtime: Runtime, contracts: Follower) -> None:
        self._store, self._contracts = runtime.store, contracts
        self._natures = nature_overrides(runtime.world)

    async def GetExporterPerformance(
        self, request: performance_pb2.GetExporterPerformanceRequest, context: Context
    ) -> performance_pb2.GetExporterPerformanceResponse:
        query = parse(_Performance, request)
        client, columns = performance.client(query.cnpj_base, query.cpf), FLOWS.table.c

        def total(tx: Transaction) -> list[performance.Month]:
            period = performance.period(query.first_month, query.last_month, tx.today)
            first, end = period.days
            day = columns.contracted_on if query.by_month_of_contracting else columns.day
            flows = tx.select(FLOWS, columns.client == client, day >= first, day < end, order_by=[])
            return performance.months(
                period,
                flows,
                lambda *key: tx.get(RATES, key),
                self._natures,
                query.type,
                by_month_of_contracting=query.by_month_of_contracting,
                by_account=query.by_account,
            )

        await self._contracts.catch_up()  # the reply to a settlement does not wait for this service
        months = [to_proto(performance_pb2.Month, month) for month in await self._store.scan(total)]
        return performance_pb2.GetExporterPerformanceResponse(months=months)

    async def GetLastRate(
        self, request: performance_pb2.GetLastRateRequest, context: Context
    ) -> performance_pb2.GetLastRateResponse:
        query, columns = parse(_LastRate, request), RATES.table.c
        wanted = columns.currency == query.currency, columns.day < query.before
        if query.currency == performance.DOLLAR:
            found = [performance.Rate(query.currency, query.before, Decimal(1), Decimal(1))]
        else:
            found = await self._store.read(lambda tx: tx.select(RATES, *wanted, order_by=[columns.day.desc()], limit=1))
        if not found:
            raise Refusal(Reason.MISSING_RATE, field="currency", before=query.before)
        return performance_pb2.GetLastRateResponse(rate=to_proto(performance_pb2.Rate, found[0]))

    async def ImportRates(
        self, request: performance_pb2.ImportRatesRequest, context: Context
    ) -> performance_pb2.ImportRatesResponse:
        if len(request.rates) > MOST_RATES:
            raise Refusal(Fault.BAD_LENGTH, "rates", f"expected up to {MOST_RATES}")
        rates = parse(_Import, request).rates
        refuse_any(
            violation(Reason.NOT_POSITIVE, f"rates[{index}]")
            for index, rate in enumerate(rates)
            if not (rate.dollars and rate.units)
        )

        def store(tx: Transaction) -> performance_pb2.ImportRatesResponse:
            for rate in rates:
                tx.put(RATES, rate)
            return performance_pb2.ImportRatesResponse(stored=len(set(map(RATES.key_of, rates))))

        return await self._store.once(request, performance_pb2.ImportRatesResponse, store)
