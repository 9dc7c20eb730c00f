"""The largest position that a change may lead to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal, Violation, violation

CEILING = 10**15  # with its cents, a position then fills the 17 digits of the catalogue's amounts

Holder = tuple[str, str]  # a bank and a currency
Moves = list[tuple[Holder, Decimal]]


def added(positions: Mapping[Holder, Decimal], moves: Iterable[tuple[Holder, Decimal]]) -> dict[Holder, Decimal]:
    """The positions that move, as they end up."""
    sums: dict[Holder, Decimal] = defaultdict(Decimal)
    for holder, amount in moves:
        sums[holder] += amount
    return {holder: positions.get(holder, 0) + amount for holder, amount in sums.items()}


def handed_over(transferor: str, acquirer: str, amounts: Mapping[str, Decimal]) -> Moves:
    return [
        ((bank, currency), sign * amount)
        for bank, sign in ((transferor, -1), (acquirer, 1))
        for currency, amount in amounts.items()
    ]


def could_fit(amount: Decimal) -> Iterator[Violation]:
    """No position has room for more than would take it from one ceiling to the other."""
    if amount >= 2 * CEILING:
        yield violation(Reason.POSITION_TOO_LARGE, "amount")


def check_room(before: Mapping[Holder, Decimal], after: Mapping[Holder, Decimal], field: str) -> None:
    """A change may always bring a position nearer to zero."""
    if any(abs(before.get(holder, Decimal())) < abs(amount) >= CEILING for holder, amount in after.items()):
        raise Refusal(Reason.POSITION_TOO_LARGE, field)
