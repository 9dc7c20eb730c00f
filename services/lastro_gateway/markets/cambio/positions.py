"""CAM0050, and the position that other replies carry."""

from collections.abc import Awaitable, Iterator, Sequence
from decimal import Decimal

from lastro.api.position.v1 import position_pb2, position_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts.cambio import CAM0050, CAM0050R1
from lastro_runtime.rpc.gathering import Gathering
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.service import Runtime

_QUERY = Binding(position_pb2.ListPositionsRequest, {"CNPJBaseIF": "bank", "CodMoedaISOPos": "currency"})


class Positions:
    def __init__(self, runtime: Runtime) -> None:
        self._position = position_pb2_grpc.PositionServiceStub(runtime.peer("position").channel)
        self._movements = Gathering(self._fetch_movements, LARGEST_PAGE)

    def routes(self) -> Iterator[Route]:
        yield Route(CAM0050, self._list, _QUERY)

    def movement(self, log_offset: int) -> Awaitable[position_pb2.Movement]:
        """What a log entry did. No R1 goes out before this returns, so every later query sees the entry."""
        return self._movements.ask(log_offset)

    async def after(self, log_offset: int) -> Fields:
        """The position just after an event of the primary market, if it moved one."""
        positions = (await self.movement(log_offset)).positions
        return fields_of(positions[0]) if positions else {}

    async def all_after(self, log_offset: int) -> dict[tuple[str, str], Fields]:
        """The positions just after an entry that moves several, by bank and currency."""
        return {(one.bank, one.currency): fields_of(one) for one in (await self.movement(log_offset)).positions}

    async def _fetch_movements(self, offsets: list[int]) -> Sequence[position_pb2.Movement]:
        request = position_pb2.BatchGetMovementsRequest(log_offsets=offsets)
        return (await self._position.BatchGetMovements(request)).movements

    async def _list(self, request: Request) -> list[Outgoing]:
        query = _QUERY.to_message(request.fields)
        query.latest = True
        response = await self._position.ListPositions(query)
        return [request.reply(CAM0050R1, {"Pos": [fields_of(position) for position in response.positions]})]


def fields_of(position: position_pb2.Position) -> Fields:
    return {
        "CodMoedaISOPos": position.currency,
        "VlrPosMoeda": position.amount.removeprefix("-"),
        "TpPosComprd_Vendd": "V" if Decimal(position.amount) < 0 else "C",
    }
