"""The banks' FX positions, by currency."""

import asyncio

from lastro.api.position.v1 import position_pb2, position_pb2_grpc
from lastro_console.figures.bars import charts
from lastro_console.page import Page, Visit
from lastro_market.participants import Role
from lastro_world.tables.network import with_role

_MOST_BANKS = 1_000


async def chart(visit: Visit) -> Page:
    banks = sorted(with_role(await visit.backend.world(), Role.FX_BANK))
    shown = [visit.given["bank"]] if visit.given["bank"] else banks[:_MOST_BANKS]
    positions = position_pb2_grpc.PositionServiceStub(visit.backend.channel("position"))
    books = await asyncio.gather(*(positions.ListPositions(position_pb2.ListPositionsRequest(bank=b)) for b in shown))
    drawn = charts(one for book in books for one in book.positions)
    return Page("positions.html", {"charts": drawn, "banks": banks, "asked": len(shown)})
