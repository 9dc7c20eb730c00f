"""The OperationService servicer."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from lastro.api.selic.v1 import operation_pb2, operations_pb2_grpc
from lastro.api.selic.v1 import operations_pb2 as pb
from lastro_market.formats import Ispb
from lastro_market.selic import State
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Need, Store, Transaction
from lastro_runtime.telemetry import tracing
from lastro_selic import entry
from lastro_selic.books import COMMITMENT, Books, needs_of_numbers
from lastro_selic.domain import commands, orders, returns
from lastro_selic.domain.ledger import RESERVES
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Operation, ledger_name
from lastro_selic.store import BALANCES, COMMITMENTS, MENTIONS, OPERATIONS, QUEUES


@dataclass(frozen=True, slots=True)
class _Get:
    participant: Ispb
    number: int


@dataclass(frozen=True, slots=True)
class _Receipt:
    number: int
    state: State
    changed_at: str
    return_number: int | None
    str_number: str | None
    log_offset: int


class OperationServicer(operations_pb2_grpc.OperationServiceServicer):
    def __init__(self, store: Store, market: Market) -> None:
        self._store, self._market = store, market
        self._likely_day = date.min  # only says what to prefetch, so a stale one costs a query and nothing more

    async def EnterCommand(self, request: pb.EnterCommandRequest, context: Context) -> pb.EnterCommandResponse:
        order = parse(orders.Entry, request)
        tracing.annotate(operation=order.number)

        def enter(tx: Transaction) -> pb.EnterCommandResponse:
            return pb.EnterCommandResponse(receipt=_receipt(tx, entry.enter(self._books(tx), order)))

        return await self._store.once(request, pb.EnterCommandResponse, enter, list(self._needs_of(order)))

    async def CancelOperation(self, request: pb.CancelOperationRequest, context: Context) -> pb.CancelOperationResponse:
        order = parse(orders.Cancel, request)
        tracing.annotate(operation=order.target)

        def cancel(tx: Transaction) -> pb.CancelOperationResponse:
            return pb.CancelOperationResponse(receipt=_receipt(tx, entry.cancel(self._books(tx), order)))

        needs = needs_of_numbers(self._likely_day, order.number, order.target)
        return await self._store.once(request, pb.CancelOperationResponse, cancel, needs)

    async def MigrateReturn(self, request: pb.MigrateReturnRequest, context: Context) -> pb.MigrateReturnResponse:
        order = parse(orders.Migrate, request)
        tracing.annotate(operation=order.number)

        def migrate(tx: Transaction) -> pb.MigrateReturnResponse:
            return pb.MigrateReturnResponse(receipt=_receipt(tx, entry.migrate(self._books(tx), order)))

        return await self._store.once(
            request, pb.MigrateReturnResponse, migrate, needs_of_numbers(self._likely_day, order.number)
        )

    async def PreRegisterRepo(self, request: pb.PreRegisterRepoRequest, context: Context) -> pb.PreRegisterRepoResponse:
        order = parse(orders.PreRegister, request)
        tracing.annotate(operation=order.number)

        def pre_register(tx: Transaction) -> pb.PreRegisterRepoResponse:
            return pb.PreRegisterRepoResponse(receipt=_receipt(tx, entry.pre_register(self._books(tx), order)))

        needs = needs_of_numbers(self._likely_day, order.number, order.repo_number)
        return await self._store.once(request, pb.PreRegisterRepoResponse, pre_register, needs)

    async def GetOperation(self, request: pb.GetOperationRequest, context: Context) -> pb.GetOperationResponse:
        query = parse(_Get, request)
        needs = [OPERATIONS.need((self._likely_day, query.number))]
        found = await self._store.read(lambda tx: self._books(tx).operation(query.number), needs)
        visible = commands.as_seen_by(query.participant, found)
        return pb.GetOperationResponse(operation=to_proto(operation_pb2.Operation, visible))

    def _books(self, tx: Transaction) -> Books:
        books = Books(tx, self._market)
        self._likely_day = books.today
        return books

    def _needs_of(self, order: orders.Entry) -> Iterator[Need]:
        yield from needs_of_numbers(self._likely_day, order.number, order.command.associated)
        if isinstance(order.terms, returns.Returning):
            number = order.terms.return_number or order.number
            yield COMMITMENTS.need(number)
            yield MENTIONS.need((self._likely_day, COMMITMENT.format(number)))
        trade, named = order.trade, order.trade.security
        security = ledger_name(named.code, named.maturity) if named.code and named.maturity else None
        for account in (trade.seller_account, trade.buyer_account):
            if security and account in self._market.accounts:
                yield BALANCES.need((RESERVES, self._market.party(account).settling_bank))
                yield BALANCES.need((security, account))
                yield QUEUES.need((security, account))


def _receipt(tx: Transaction, one: Operation) -> pb.Receipt:
    receipt = _Receipt(one.number, one.state, one.changed_at, one.return_number, one.str_number, tx.mark("log"))
    return to_proto(pb.Receipt, receipt)
