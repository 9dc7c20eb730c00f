"""Purchases less sales, counted at contracting (Câmbio manual I.4, II.9.8). Settlement leaves a position alone."""

from dataclasses import dataclass, replace
from decimal import Decimal

from lastro_market.fx import Side
from lastro_market.money import ZERO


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
        return next((one for one in self.positions if one.currency == currency), Position(self.bank, currency))


def contracted(book: Book, side: Side, currency: str, amount: Decimal) -> Book:
    before = book.position_in(currency)
    after = replace(before, amount=before.amount + (amount if side is Side.PURCHASE else -amount))
    others = [one for one in book.positions if one.currency != currency]
    return Book(book.bank, tuple(sorted([*others, after], key=lambda one: one.currency)))
