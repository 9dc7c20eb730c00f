"""Arithmetic that never rounds by accident."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Context, Decimal, localcontext
from functools import reduce

from lastro_market.errors.guarantees import BmfReason
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal

_DIGITS = 80  # the default context keeps 28, and the largest price times the largest quantity has more
_add = Context(prec=_DIGITS).add


@contextmanager
def exactly() -> Iterator[None]:
    with localcontext(prec=_DIGITS):
        yield


def total(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(_add, amounts, ZERO)


def sign(number: int | Decimal) -> int:
    return (number > 0) - (number < 0)


def require_positive(**values: int | Decimal) -> None:
    for field, value in values.items():
        if value <= 0:
            raise Refusal(BmfReason.NOT_POSITIVE, field)
