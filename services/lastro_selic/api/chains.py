"""The ChainService servicer."""

from dataclasses import dataclass
from datetime import date

from lastro.api.selic.v1 import chains_pb2 as pb
from lastro.api.selic.v1 import chains_pb2_grpc, operation_pb2
from lastro_market.errors.console import ConsoleReason
from lastro_market.refusal import Refusal
from lastro_market.selic import LAST_NUMBER
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction
from lastro_selic.books import OPERATION
from lastro_selic.domain import chains
from lastro_selic.domain.operation import Operation
from lastro_selic.store import MENTIONS, OPERATIONS

_MOST_SHOWN = 2 * chains.LONGEST_CHAIN  # those that were cancelled do not count towards a chain's limit


@dataclass(frozen=True, slots=True)
class _OfDay:
    date: date | None


class ChainServicer(chains_pb2_grpc.ChainServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    async def ListOperations(self, request: pb.ListOperationsRequest, context: Context) -> pb.ListOperationsResponse:
        asked, columns = parse(_OfDay, request).date, OPERATIONS.table.c
        size, after = paging.page_size(request.page_size), min(paging.position_in(request.page_token), LAST_NUMBER)

        def query(tx: Transaction) -> tuple[date, list[Operation]]:
            day = asked or tx.today
            return day, tx.select(OPERATIONS, columns.date == day, columns.number > after, limit=size + 1)

        day, found = await self._store.scan(query)
        return pb.ListOperationsResponse(
            date=str(day),
            operations=[to_proto(operation_pb2.Operation, one) for one in found[:size]],
            next_page_token=str(found[size - 1].number) if len(found) > size else "",
        )

    async def GetChain(self, request: pb.GetChainRequest, context: Context) -> pb.GetChainResponse:
        asked = parse(_OfDay, request).date
        chain = await self._store.scan(lambda tx: _chain(tx, asked or tx.today, request.number))
        return pb.GetChainResponse(operations=[to_proto(operation_pb2.Operation, one) for one in chain])


def _chain(tx: Transaction, day: date, number: int) -> list[Operation]:
    """Unlike the chain that settles, this one keeps the operations that have ended."""
    if not (first := tx.get(OPERATIONS, (day, number))):
        raise Refusal(ConsoleReason.NOT_ON_RECORD, "number", f"no operation of {day} has number {number}")
    chain, seen = [first], {number}
    for member in chain:
        mentions = tx.get(MENTIONS, (day, OPERATION.format(member.number)))
        for named in (*chains.numbers_named(member), *(mentions.numbers if mentions else ())):
            other = tx.get(OPERATIONS, (day, named))
            if other and named not in seen and len(chain) < _MOST_SHOWN and chains.are_linked(member, other):
                seen.add(named)
                chain.append(other)
    return chain
