"""The largest position that a contract may lead to."""

from collections.abc import Sequence
from decimal import Decimal

from lastro_contracts.domain.reports import JournalEntry
from lastro_market.errors.cambio import Reason
from lastro_market.fx import POSITION_SIGNS, EventKind
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal

# The catalogue's amounts have 17 digits. The other two are left for later events and for incorporations.
CEILING = 10**15


def net(journal: Sequence[JournalEntry]) -> Decimal:
    """What the events that still stand add to a position (Câmbio manual II.9.8)."""
    annulled = {(one.contract, one.original) for one in journal if one.kind is EventKind.ANNULMENT}
    standing = (one for one in journal if (one.contract, one.sequence) not in annulled)
    return sum((POSITION_SIGNS.get(one.kind, 0) * one.side.signed(one.amount or ZERO) for one in standing), ZERO)


def check_room(position: Decimal, signed_amount: Decimal) -> None:
    """A contract may always bring a position nearer to zero."""
    if abs(position) < abs(position + signed_amount) >= CEILING:
        raise Refusal(Reason.POSITION_TOO_LARGE, "terms.amount")
