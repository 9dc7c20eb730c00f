"""Contracts at their prices, taken first in, first out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lastro_guarantees.domain.arithmetic import sign
from lastro_market.money import ZERO


@dataclass(frozen=True, slots=True)
class Lot:
    quantity: int  # negative if sold
    price: Decimal
    old: bool = False  # opened before the CCI existed


@dataclass(frozen=True, slots=True)
class DayTrade:
    result: Decimal
    rest: list[Lot]  # all purchases or all sales


def quantity_of(lots: Iterable[Lot]) -> int:
    return sum(lot.quantity for lot in lots)


def cash_for(lots: Iterable[Lot]) -> Decimal:
    """What changes hands at the lots' prices: a sale is a credit."""
    return -sum((lot.quantity * lot.price for lot in lots), ZERO)


def take(lots: Sequence[Lot], wanted: int) -> tuple[list[Lot], list[Lot]]:
    """The first so many contracts, and the others."""
    taken, left = [], []
    for lot in lots:
        part = min(wanted, abs(lot.quantity)) * sign(lot.quantity)
        wanted -= abs(part)
        if part:
            taken.append(Lot(part, lot.price, lot.old))
        if part != lot.quantity:
            left.append(Lot(lot.quantity - part, lot.price, lot.old))
    return taken, left


def offsetting(held: int, traded: int) -> int:
    """How many contracts of a position a trade closes."""
    return min(abs(held), abs(traded)) if held * traded < 0 else 0


def separate_day_trade(trades: Sequence[Lot]) -> DayTrade:
    """Match the day's purchases with its sales (items 1(a) and 3(b))."""
    purchases, sales = [one for one in trades if one.quantity > 0], [one for one in trades if one.quantity < 0]
    matched = offsetting(quantity_of(purchases), quantity_of(sales))
    (bought, purchases), (sold, sales) = take(purchases, matched), take(sales, matched)
    return DayTrade(cash_for(bought) + cash_for(sold), purchases + sales)
