"""The PendingService servicer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from lastro.api.selic.v1 import operation_pb2, pending_pb2_grpc
from lastro.api.selic.v1 import pending_pb2 as pb
from lastro_market.formats import Ispb
from lastro_market.selic import AccountKind
from lastro_runtime.rpc import Context, access, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction
from lastro_selic.books import OPERATION, Books
from lastro_selic.domain import awaited, chains, commands, returns
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Operation, PassOn, Side
from lastro_selic.store import CLAIMS, COMMITMENTS, MENTIONS

T = TypeVar("T")

_MOST_SCANNED = 10_000  # of the newest commitments and claims, which have no index by party


@dataclass(frozen=True, slots=True)
class _Asked:
    participants: tuple[Ispb, ...]
    number: int | None = None


@dataclass(frozen=True, slots=True)
class _Participant:
    participant: Ispb


@dataclass(frozen=True, slots=True)
class _Third:
    number: int
    settlement_account: str


@dataclass(frozen=True, slots=True)
class _Awaited:
    participant: str
    operation: Operation
    side: Side | None
    cause: str | None
    third: _Third | None


class PendingServicer(pending_pb2_grpc.PendingServiceServicer):
    def __init__(self, store: Store, market: Market) -> None:
        self._store, self._market = store, market

    async def ListAwaited(self, request: pb.ListAwaitedRequest, context: Context) -> pb.ListAwaitedResponse:
        asked = parse(_Asked, request)
        participants = access.asked_about(access.caller_of(context), asked.participants)

        def query(tx: Transaction) -> pb.ListAwaitedResponse:
            found = (
                one
                for one in _lacking(Books(tx, self._market), participants)
                if asked.number in (None, one.operation.number, *chains.numbers_named(one.operation))
            )
            return pb.ListAwaitedResponse(date=str(tx.today), awaited=[to_proto(pb.Awaited, a) for a in _some(found)])

        return await self._store.scan(query)

    async def ListOutstanding(self, request: pb.ListOutstandingRequest, context: Context) -> pb.ListOutstandingResponse:
        (participant,) = access.asked_about(access.caller_of(context), [parse(_Participant, request).participant])
        return await self._store.scan(lambda tx: _outstanding(Books(tx, self._market), participant))


def _lacking(books: Books, participants: Sequence[str]) -> Iterator[_Awaited]:
    waiting, offered = _latest_first(books), set[int]()
    for operation in waiting:
        deposit, reference = awaited.deposit_side(operation), operation.commands[0].reference
        for side in Side:
            participant, is_awaited = operation.party(side).participant, side is awaited.side_of(operation)
            if participants and participant not in participants:
                continue
            third = _third(books, operation, side, waiting, offered) if side is deposit else None
            if is_awaited or (third and operation.command_of(side) and not books.operation(third.number)):
                seen = commands.as_seen_by(participant, operation)
                yield _Awaited(
                    participant, seen, side if is_awaited else None, reference.key if reference else None, third
                )


def _third(
    books: Books, second: Operation, side: Side, waiting: Sequence[Operation], offered: set[int]
) -> _Third | None:
    """`offered` has the free numbers that went to other flows, and gains this one's."""
    house, command = second.party(side).participant, second.command_of(side)
    accounts = (one for one in books.market.accounts.values() if one.kind is AccountKind.CLEARING_SETTLEMENT)
    if not (account := next((one.number for one in accounts if one.owner == house), None)):
        return None
    if command:
        return _Third(command.associated, account) if command.associated else None
    naming = [one for one in waiting if chains.names(one, second)]
    if entered := next((one for one in naming if one.side_with(AccountKind.CLEARING_SETTLEMENT)), None):
        return _Third(entered.number, account)
    for number in awaited.numbers_of(house, books.market) if naming or chains.numbers_named(second) else ():
        is_named = books.tx.get(MENTIONS, (books.today, OPERATION.format(number)))
        if not (number in offered or is_named or books.operation(number)):
            offered.add(number)
            return _Third(number, account)
    return None


def _outstanding(books: Books, participant: str) -> pb.ListOutstandingResponse:
    tx, waiting = books.tx, [one for one in _latest_first(books) if one.has_party(participant)]
    seen = (commands.as_seen_by(participant, one) for one in waiting)
    returning = {returns.number_returned(one, one.terms) for one in waiting if isinstance(one.terms, returns.Returning)}
    passing = {one.terms.return_number for one in waiting if isinstance(one.terms, PassOn)}
    commitments = (
        to_proto(operation_pb2.Commitment, one)
        for one in tx.select(COMMITMENTS, order_by=[COMMITMENTS.table.c.number.desc()], limit=_MOST_SCANNED)
        if one.number not in returning and returns.has_party(one.trade, participant, books.market)
    )
    claims = (
        to_proto(operation_pb2.Claim, one)
        for one in tx.select(CLAIMS, order_by=[key.desc() for key in CLAIMS.table.primary_key], limit=_MOST_SCANNED)
        if one.number not in passing and returns.has_party(one.trade, participant, books.market)
    )
    operations = (to_proto(operation_pb2.Operation, one) for one in seen if one.commands)
    return pb.ListOutstandingResponse(
        operations=_some(operations), commitments=_some(commitments), claims=_some(claims)
    )


def _latest_first(books: Books) -> list[Operation]:
    commanded = (one for one in books.open_operations() if one.commands)
    return sorted(commanded, key=lambda one: (one.changed_at, one.number), reverse=True)


def _some(found: Iterable[T]) -> Iterator[T]:
    return islice(found, paging.LARGEST_PAGE)
