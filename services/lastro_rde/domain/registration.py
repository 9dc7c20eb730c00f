"""A registration, and the reservations that draw on it."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from lastro_market.errors.rde import RdeReason
from lastro_market.refusal import Refusal
from lastro_market.values import replace


class RegistrationKind(Enum):
    ROF = auto()
    IED = auto()
    PORTFOLIO = auto()


class AllowanceKind(Enum):
    INFLOW = auto()
    FUNDS = auto()
    INSTALMENT = auto()
    EVENT = auto()
    AUTHORISATION = auto()


class ReservationState(Enum):
    HELD = auto()
    CONFIRMED = auto()
    RELEASED = auto()


@dataclass(frozen=True, slots=True)
class Allowance:
    kind: AllowanceKind
    amount: Decimal
    left: Decimal
    date: datetime.date | None = None
    event_type: str | None = None


@dataclass(frozen=True, slots=True)
class Draw:
    allowance: int
    amount: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Registration:
    number: str
    kind: RegistrationKind
    modality: str | None = None
    currency: str
    allowances: tuple[Allowance, ...]

    def less(self, draws: Iterable[Draw]) -> "Registration":
        allowances = list(self.allowances)
        for draw in draws:
            allowance = allowances[draw.allowance]
            assert 0 <= allowance.left - draw.amount <= allowance.amount, "a draw left its allowance's bounds"
            allowances[draw.allowance] = replace(allowance, left=allowance.left - draw.amount)
        return replace(self, allowances=tuple(allowances))


@dataclass(frozen=True, slots=True, kw_only=True)
class Reservation:
    id: int
    rde: str
    state: ReservationState = ReservationState.HELD
    draws: tuple[Draw, ...]


def confirm(reservation: Reservation) -> Reservation:
    if reservation.state is ReservationState.RELEASED:
        raise Refusal(RdeReason.RESERVATION_RELEASED, field="reservation")
    return replace(reservation, state=ReservationState.CONFIRMED)


def release(registration: Registration, reservation: Reservation) -> tuple[Registration, Reservation]:
    """Give back what a reservation drew, once however often it is asked."""
    if reservation.state is ReservationState.RELEASED:
        return registration, reservation
    returned = [Draw(draw.allowance, -draw.amount) for draw in reservation.draws]
    return registration.less(returned), replace(reservation, state=ReservationState.RELEASED)
