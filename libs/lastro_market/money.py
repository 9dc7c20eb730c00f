"""Exact arithmetic on amounts."""

from decimal import ROUND_DOWN, Context, Decimal

CENT = Decimal("0.01")
ZERO = Decimal("0.00")

# The default context keeps 28 digits, and the largest amount times the largest rate has 40.
_WIDE = Context(prec=80)


def multiply(amount: Decimal, factor: Decimal | int) -> Decimal:
    """The exact product."""
    return _WIDE.multiply(amount, factor)


def truncate(value: Decimal) -> Decimal:
    """The value without its fractions of a cent."""
    return value.quantize(CENT, ROUND_DOWN, _WIDE)


def within_a_cent(one: Decimal, other: Decimal) -> bool:
    return _WIDE.subtract(one, other).copy_abs() <= CENT
