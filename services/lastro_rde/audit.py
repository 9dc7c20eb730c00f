"""What is missing from a registration is what its reservations drew, and none of them is left held."""

from collections import defaultdict
from decimal import Decimal

from lastro_market.tallies import RDE_USE
from lastro_rde.domain.registration import ReservationState
from lastro_rde.store import REGISTRATIONS, RESERVATIONS
from lastro_runtime.duties.audit import Audit


async def check(audit: Audit) -> None:
    drawn: dict[tuple[str, int], Decimal] = defaultdict(Decimal)
    async for reservation in audit.each(RESERVATIONS):
        audit.require(reservation.state is not ReservationState.HELD, f"reservation {reservation.id} is still held")
        if reservation.state is not ReservationState.RELEASED:
            audit.tally(RDE_USE, reservation.id, -1)
            for draw in reservation.draws:
                drawn[reservation.rde, draw.allowance] += draw.amount
    async for registration in audit.each(REGISTRATIONS):
        for index, allowance in enumerate(registration.allowances):
            used, reserved = allowance.amount - allowance.left, drawn[registration.number, index]
            audit.require(used == reserved, f"{registration.number} has {used} used, and {reserved} reserved")
