"""Purchases less sales, counted at contracting (Câmbio manual I.4, II.9.8). Settlement leaves a position alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter

from lastro_market.fx import POSITION_SIGNS, EventKind, Side
from lastro_market.money import ZERO


@dataclass(frozen=True, slots=True)
class Step:
    """As much of a contract's event as a position needs."""

    kind: EventKind
    amount: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Position:
    bank: str
    currency: str
    amount: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Book:
    """All of one bank's positions, by currency."""

    bank: str
    positions: tuple[Position, ...] = ()

    def position_in(self, currency: str) -> Position:
        for position in self.positions:
            if position.currency == currency:
                return position
        return Position(self.bank, currency)

    def plus(self, currency: str, amount: Decimal) -> "Book":
        positions = [one for one in self.positions if one.currency != currency]
        positions.append(Position(self.bank, currency, self.position_in(currency).amount + amount))
        return Book(self.bank, tuple(sorted(positions, key=attrgetter("currency"))))


def shift(side: Side, done: Iterable[Step], undone: Iterable[Step]) -> Decimal | None:
    """What a contract's new events and those that they annul do to a position. None if they do not concern it."""
    moves = [POSITION_SIGNS[step.kind] * step.amount for step in done if step.kind in POSITION_SIGNS]
    moves += [-POSITION_SIGNS[step.kind] * step.amount for step in undone if step.kind in POSITION_SIGNS]
    return side.signed(sum(moves, ZERO)) if moves else None


def hand_over(transferor: Book, acquirer: Book, positions: Iterable[Position]) -> tuple[Book, Book]:
    for position in positions:
        transferor = transferor.plus(position.currency, -position.amount)
        acquirer = acquirer.plus(position.currency, position.amount)
    return transferor, acquirer
