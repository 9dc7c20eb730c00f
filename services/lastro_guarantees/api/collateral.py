"""The CollateralService servicer."""

from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from lastro.api.guarantees.v1 import collateral_pb2 as pb
from lastro.api.guarantees.v1 import collateral_pb2_grpc
from lastro_guarantees.books import Books
from lastro_guarantees.custody import Custody, collateral_of
from lastro_guarantees.directory import Scope, client_of, page_of
from lastro_guarantees.domain import collateral, income, margin, orders
from lastro_guarantees.domain.clients import require_active
from lastro_guarantees.domain.holdings import MINI_CASH, AssetType, Collateral, Split
from lastro_guarantees.domain.ledger import AccountStatement, Cause, Contract, account_statements
from lastro_guarantees.domain.lines import Account, Postings
from lastro_guarantees.imports.rows import Kind, by_client, for_each
from lastro_guarantees.imports.taking import run_import
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import COLLATERAL, LEDGER
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction


@dataclass(frozen=True, slots=True)
class _ListMargins:
    scope: Scope | None


@dataclass(frozen=True, slots=True)
class _ListStatements:
    scope: Scope | None
    since: date | None
    contract: Contract | None
    account: Account | None
    asset_type: AssetType | None

    def wants(self, statement: AccountStatement) -> bool:
        return (
            self.contract in (None, statement.contract)
            and self.account in (None, statement.account)
            and self.asset_type in (None, statement.asset.asset_type)
        )


class CollateralServicer(collateral_pb2_grpc.CollateralServiceServicer):
    def __init__(self, store: Store, reference: Reference, books: Books, custody: Custody) -> None:
        self._store, self._commodities, self._books, self._custody = store, reference.commodities, books, custody
        read, needs = partial(parse, orders.CollateralOrder), by_client(COLLATERAL)
        self.orders = Kind("collateral", pb.MoveCollateralRequest, read, self._move, needs)

    async def MoveCollateral(
        self, request_iterator: AsyncIterator[pb.MoveCollateralRequest], context: Context
    ) -> pb.MoveCollateralResponse:
        return await run_import(self._store, self.orders, request_iterator, pb.MoveCollateralResponse)

    async def ListMargins(self, request: pb.ListMarginsRequest, context: Context) -> pb.ListMarginsResponse:
        scope = parse(_ListMargins, request).scope

        def query(tx: Transaction) -> pb.ListMarginsResponse:
            clients, token = page_of(tx, scope, request)
            tx.prefetch(COLLATERAL.need(client.code) for client in clients)
            response = pb.ListMarginsResponse(next_page_token=token)
            for client, settled in self._books.open_day(tx, clients):
                today = self._custody.postings(client, tx.today)
                held = margin.adjust_minis(today, collateral_of(tx, client), margin.mini_adjustments(settled.lines))
                for_minis = margin.mini_margin(today, settled.positions, self._commodities)
                response.margins.append(to_proto(pb.Margin, margin.margin_of(today, held, for_minis)))
            return response

        return await self._store.scan(query)

    async def ListAccountStatements(
        self, request: pb.ListAccountStatementsRequest, context: Context
    ) -> pb.ListAccountStatementsResponse:
        asked, ledger = parse(_ListStatements, request), LEDGER.table.c

        def query(tx: Transaction) -> pb.ListAccountStatementsResponse:
            clients, token = page_of(tx, asked.scope, request)
            codes, entries = [client.code for client in clients], defaultdict(list)
            tx.prefetch(map(COLLATERAL.need, codes))
            for entry in tx.select(LEDGER, ledger.client.in_(codes), ledger.date >= (asked.since or tx.today)):
                entries[entry.client].append(entry)
            found = (one for c in clients for one in account_statements(c, collateral_of(tx, c), entries[c.code]))
            statements = [to_proto(pb.AccountStatement, one) for one in found if asked.wants(one)]
            return pb.ListAccountStatementsResponse(statements=statements, next_page_token=token)

        return await self._store.scan(query)

    def _move(self, tx: Transaction, rows: Sequence[orders.CollateralOrder]) -> None:
        def step(order: orders.CollateralOrder) -> None:
            cause = Cause.INCOME if isinstance(order.movement, orders.Income) else Cause.BROKER
            self._custody.change(tx, client_of(tx, order.client), cause, partial(self._carry_out, tx, order.movement))

        for_each(rows, step)

    def _carry_out(self, tx: Transaction, order: orders.Movement, today: Postings, held: Collateral) -> Collateral:
        match order:
            case orders.Deposit() | orders.Withdrawal() if order.asset.asset_type is AssetType.FEDERAL_BOND:
                raise Refusal(BmfReason.WRONG_ASSET, "asset.asset_type", "federal bonds must move in Selic too")
            case orders.Deposit():
                require_active(today.client)
                return collateral.deposit(today, held, order)
            case orders.Withdrawal():
                kept = self._kept_for_minis(tx, today) if order.asset == MINI_CASH else Split()
                return collateral.withdraw(today, held, order, kept)
            case orders.Specification():
                return collateral.specify(today, held, order)
            case orders.Valuation():
                return collateral.revalue(today, held, order)
            case orders.Income():
                return income.receive(today, held, order)
            case orders.Requirement():
                return replace(held, required=order.amount)
            case orders.Forecast():
                return margin.forecast(today, held, order)

    def _kept_for_minis(self, tx: Transaction, today: Postings) -> Split:
        """What the minis' accounts must keep: the open contracts' margin, less what the day has earned so far."""
        ((_, settled),) = self._books.open_day(tx, [today.client])
        required = margin.mini_margin(today, settled.positions, self._commodities)
        earned = margin.mini_adjustments(settled.lines)
        return Split(required.ccd - earned.ccd, required.cci - earned.cci)
