"""The CustodyService servicer."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, TypeVar

from lastro.api.selic.v1 import custody_pb2 as pb
from lastro.api.selic.v1 import custody_pb2_grpc
from lastro_market.errors.selic import SelicReason
from lastro_market.formats import DATE_TIME, Ispb
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind, AccountNumber
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction
from lastro_selic import statements
from lastro_selic.books import Books
from lastro_selic.domain import orders, statement, trades
from lastro_selic.domain.ledger import RESERVES
from lastro_selic.domain.market import Market
from lastro_selic.store import BALANCES

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class _GetAccount:
    account: AccountNumber


@dataclass(frozen=True, slots=True)
class _ListAccounts:
    owner: Ispb
    kind: AccountKind | None


@dataclass(frozen=True, slots=True)
class _List:
    participant: Ispb | None


@dataclass(frozen=True, slots=True)
class _GetReserves:
    participant: Ispb
    date: datetime.date | None


@dataclass(frozen=True, slots=True)
class _GetHolding(_GetReserves):
    account: AccountNumber
    security: orders.SecurityId


@dataclass(frozen=True, slots=True)
class _GetStatement(_GetReserves):
    start: Annotated[str, DATE_TIME] | None
    end: Annotated[str, DATE_TIME] | None


class CustodyServicer(custody_pb2_grpc.CustodyServiceServicer):
    def __init__(self, store: Store, market: Market) -> None:
        self._store, self._market = store, market

    async def GetAccount(self, request: pb.GetAccountRequest, context: Context) -> pb.GetAccountResponse:
        account = self._market.account(parse(_GetAccount, request).account, "account")
        return pb.GetAccountResponse(account=to_proto(pb.Account, account))

    async def ListAccounts(self, request: pb.ListAccountsRequest, context: Context) -> pb.ListAccountsResponse:
        query = parse(_ListAccounts, request)
        accounts = self._market.accounts_of(self._market.participant(query.owner, "owner").ispb, query.kind)
        page, token = _part_of(accounts, request.page_token, request.page_size)
        return pb.ListAccountsResponse(accounts=[to_proto(pb.Account, one) for one in page], next_page_token=token)

    async def ListHoldings(self, request: pb.ListHoldingsRequest, context: Context) -> pb.ListHoldingsResponse:
        market, columns = self._market, BALANCES.table.c
        if owner := parse(_List, request).participant:
            numbers = [one.number for one in market.accounts_of(market.participant(owner, "participant").ispb)]
        else:
            numbers = list(market.accounts)
        page, token = _part_of(numbers, request.page_token, request.page_size)
        wanted = columns.asset.in_(list(market.securities)), columns.holder.in_(page)
        found = await self._store.scan(lambda tx: tx.select(BALANCES, *wanted))
        holdings = [
            pb.Holding(
                account=to_proto(pb.Account, market.accounts[one.holder]),
                security=to_proto(pb.SecurityId, market.securities[one.asset].id),
                quantity=int(one.amount),
            )
            for one in sorted(found, key=lambda one: (one.holder, one.asset))
            if one.amount
        ]
        return pb.ListHoldingsResponse(holdings=holdings, next_page_token=token)

    async def ListReserves(self, request: pb.ListReservesRequest, context: Context) -> pb.ListReservesResponse:
        if asked := parse(_List, request).participant:
            self._require_reserves(asked)
        holders = [asked] if asked else sorted(one.ispb for one in self._market.participants.values() if one.settles)
        page, token = _part_of(holders, request.page_token, request.page_size)

        def read(tx: Transaction) -> list[pb.Reserves]:
            books = Books(tx, self._market)
            return [pb.Reserves(participant=one, amount=f"{books.balance(RESERVES, one):.2f}") for one in page]

        reserves = await self._store.read(read, [BALANCES.need((RESERVES, one)) for one in page])
        return pb.ListReservesResponse(reserves=reserves, next_page_token=token)

    async def GetHolding(self, request: pb.GetHoldingRequest, context: Context) -> pb.GetHoldingResponse:
        query = parse(_GetHolding, request)
        account = self._market.account_of(query.participant, query.account, "account")
        security = self._market.security(query.security, "security")
        holding = security.id.key, account.number

        def read(tx: Transaction) -> pb.GetHoldingResponse:
            day = trades.not_after_today(query.date, tx.today, "date")
            return pb.GetHoldingResponse(quantity=int(Books(tx, self._market).balance_on(day, *holding)))

        return await self._store.read(read, [BALANCES.need(holding)])

    async def GetReserves(self, request: pb.GetReservesRequest, context: Context) -> pb.GetReservesResponse:
        query = parse(_GetReserves, request)
        self._require_reserves(query.participant)
        holding = RESERVES, query.participant

        def read(tx: Transaction) -> pb.GetReservesResponse:
            asked = trades.not_after_today(query.date, tx.today, "date")
            day = statement.day_of_balance(asked, tx.clock.now(), self._market.str_hours)
            amount = Books(tx, self._market).balance_on(day, *holding)
            return pb.GetReservesResponse(amount=f"{amount:.2f}", date=str(day))

        return await self._store.read(read, [BALANCES.need(holding)])

    async def GetStatement(self, request: pb.GetStatementRequest, context: Context) -> pb.GetStatementResponse:
        query = parse(_GetStatement, request)
        self._require_reserves(query.participant)
        size, token = paging.page_size(request.page_size), request.page_token
        return await self._store.scan(lambda tx: _page_of(Books(tx, self._market), query, token, size))

    def _require_reserves(self, participant: str) -> None:
        if not self._market.participant(participant, "participant").settles:
            raise Refusal(SelicReason.NO_RESERVES_ACCOUNT, "participant")


def _part_of(whole: Sequence[T], token: str, size: int) -> tuple[Sequence[T], str]:
    """A page of reference data, and the token of the next."""
    start = paging.position_in(token)
    end = start + paging.page_size(size)
    return whole[start:end], str(end) if end < len(whole) else ""


def _page_of(books: Books, query: _GetStatement, token: str, size: int) -> pb.GetStatementResponse:
    """A token has the place of the last line given, and that of the last that the closing balance counts."""
    holder, day = query.participant, trades.not_after_today(query.date, books.today, "date")
    start, end = statement.period_of(day, query.start, query.end)
    page = pb.GetStatementResponse(start=start)
    after, last = map(paging.position_in, token.partition("-")[::2])
    if not token:
        opening, closing, last = statements.totals(books, holder, day, start, end)
        page.opening_balance, page.closing_balance = f"{opening:.2f}", f"{closing:.2f}"
    counted = itertools.takewhile(lambda one: one[0] <= last, statements.lines_of(books, holder, day, after))
    found = list(itertools.islice((one for one in counted if start <= one[1].time <= end), size))
    page.lines.extend(to_proto(pb.StatementLine, line) for _, line in found)
    if len(found) == size and found[-1][0] < last:
        page.next_page_token = f"{found[-1][0]}-{last}"
    return page
