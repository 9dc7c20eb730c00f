"""Whose command an operation waits for."""

from collections.abc import Iterator

from lastro_market.selic import FIRST_RETURN_NUMBER, AccountKind, State
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import ClearingTransfer, Operation, Side

_SIDES = {State.AWAITING_BUYER: Side.BUYER, State.AWAITING_SELLER: Side.SELLER}


def side_of(operation: Operation) -> Side | None:
    return _SIDES.get(operation.state)


def deposit_side(operation: Operation) -> Side | None:
    """The clearing house's side, in what may be operation 2 of a flow (SEL1023 manual 3.1)."""
    with_a_bank = isinstance(operation.terms, ClearingTransfer) and operation.side_with(AccountKind.OWN)
    return operation.side_with(AccountKind.CLEARING_DEPOSIT) if with_a_bank else None


def numbers_of(participant: str, market: Market) -> Iterator[int]:
    """Those that it may give an operation, from the highest down, to stay clear of whoever counts upward."""
    if own := market.participants[participant].numbers:
        return reversed(own)
    everyones = reversed(range(1, FIRST_RETURN_NUMBER))
    return (number for number in everyones if not any(number in taken for taken in market.ranges))
