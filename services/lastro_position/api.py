"""The PositionService servicer."""

from dataclasses import dataclass

from lastro.api.position.v1 import position_pb2 as pb
from lastro.api.position.v1 import position_pb2_grpc
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Currency, Ispb
from lastro_market.refusal import Refusal
from lastro_position.domain.position import Book
from lastro_position.store import BOOKS, MOVEMENTS
from lastro_runtime.follower import Follower
from lastro_runtime.mapping import parse, to_proto
from lastro_runtime.rpc import Context
from lastro_runtime.service import Runtime
from lastro_runtime.world.tables.fx import currencies_of


@dataclass(frozen=True, slots=True)
class _List:
    bank: Ispb
    currency: Currency | None
    min_log_offset: int


class PositionServicer(position_pb2_grpc.PositionServiceServicer):
    def __init__(self, runtime: Runtime, contracts: Follower) -> None:
        self._store, self._contracts = runtime.store, contracts
        self._currencies = currencies_of(runtime.world)

    async def ListPositions(self, request: pb.ListPositionsRequest, context: Context) -> pb.ListPositionsResponse:
        query = parse(_List, request)
        if query.currency and query.currency not in self._currencies:
            raise Refusal(Reason.UNKNOWN_CURRENCY, field="currency")
        await self._contracts.reached(query.min_log_offset)
        book = await self._store.read(lambda tx: tx.get(BOOKS, query.bank), [BOOKS.need(query.bank)]) or Book(
            query.bank
        )
        positions = (book.position_in(query.currency),) if query.currency else book.positions
        return pb.ListPositionsResponse(positions=[to_proto(pb.Position, position) for position in positions])

    async def GetPositionsAfter(
        self, request: pb.GetPositionsAfterRequest, context: Context
    ) -> pb.GetPositionsAfterResponse:
        offset = request.log_offset
        await self._contracts.reached(offset)
        movement = await self._store.read(lambda tx: tx.get(MOVEMENTS, offset), [MOVEMENTS.need(offset)])
        positions = movement.positions if movement else ()
        return pb.GetPositionsAfterResponse(positions=[to_proto(pb.Position, position) for position in positions])
