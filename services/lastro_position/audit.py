"""States each position, without what the world opened it with and what incorporations handed over."""

from decimal import Decimal

from lastro_market.tallies import POSITION
from lastro_position.store import BOOKS, MOVEMENTS
from lastro_runtime.duties.audit import Audit
from lastro_world import World
from lastro_world.tables.fx import OpeningPosition


async def check(audit: Audit, world: World) -> None:
    async for book in audit.each(BOOKS):
        for position in book.positions:
            audit.tally(POSITION, f"{position.bank} {position.currency}", -position.amount)
    for opening in world.rows(OpeningPosition):
        audit.tally(POSITION, f"{opening.bank} {opening.currency}", opening.amount)
    async for movement in audit.each(MOVEMENTS):
        for handed in movement.body.transferred:
            acquirer = movement.body.positions[-1].bank
            audit.tally(POSITION, f"{handed.bank} {handed.currency}", -Decimal(handed.amount))
            audit.tally(POSITION, f"{acquirer} {handed.currency}", Decimal(handed.amount))
