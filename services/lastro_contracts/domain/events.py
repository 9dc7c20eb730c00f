"""What can happen to a contract."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum

from lastro_contracts.domain.terms import Amendment, Cancellation, Terms
from lastro_market.fx import Changes, EventKind, Settlement


class LinkReason(Enum):
    CREDIT_CONVERSION = 1
    ERROR = 2
    DUPLICATE = 3
    REFUND = 4
    CREDIT_MODALITY = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Contracted:
    terms: Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Amended:
    amendment: Amendment


@dataclass(frozen=True, slots=True, kw_only=True)
class AutomaticallyAmended:
    """Reclassifies only the amount about to be settled. The rest keeps the contract's terms (Câmbio manual II.8)."""

    amount: Decimal
    changes: Changes


@dataclass(frozen=True, slots=True, kw_only=True)
class Settled:
    settlement: Settlement
    fact: str
    automatic: bool = False
    rde_reservation: int | None = None
    changes: Changes | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Cancelled:
    cancellation: Cancellation


@dataclass(frozen=True, slots=True, kw_only=True)
class WrittenOff:
    amount: Decimal
    dispatches: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Restored:
    write_off: int
    amount: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Linked:
    reason: LinkReason
    linked: tuple[int, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Annulled:
    """Repeats the kind and amount of what it undoes, so that a contract is a plain fold of its events."""

    original: int
    kind: EventKind
    amount: Decimal | None = None
    adopted: Changes | None = None


Detail = Contracted | Amended | AutomaticallyAmended | Settled | Cancelled | WrittenOff | Restored | Linked | Annulled

_KINDS = {
    Contracted: EventKind.CONTRACT,
    Amended: EventKind.AMENDMENT,
    AutomaticallyAmended: EventKind.AUTOMATIC_AMENDMENT,
    Settled: EventKind.SETTLEMENT,
    Cancelled: EventKind.CANCELLATION,
    WrittenOff: EventKind.WRITE_OFF,
    Restored: EventKind.RESTORATION,
    Linked: EventKind.LINK,
    Annulled: EventKind.ANNULMENT,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    contract: int
    sequence: int
    event_date: date
    movement_date: date
    detail: Detail

    @property
    def kind(self) -> EventKind:
        if isinstance(self.detail, Settled) and self.detail.automatic:
            return EventKind.AUTOMATIC_SETTLEMENT
        return _KINDS[type(self.detail)]

    @property
    def amount(self) -> Decimal | None:
        match self.detail:
            case Contracted(terms=terms):
                return terms.amount
            case Settled(settlement=settlement):
                return settlement.amount
            case Cancelled(cancellation=cancellation):
                return cancellation.amount
            case Amended() | Linked() | Annulled():
                return None
            case other:
                return other.amount


def standing(history: Sequence[Event]) -> list[Event]:
    """The events that could be annulled and have not been. Amendments and annulments are for good (II.8)."""
    annulled = {event.detail.original for event in history if isinstance(event.detail, Annulled)}
    return [
        event
        for event in history
        if event.sequence not in annulled and not isinstance(event.detail, Amended | AutomaticallyAmended | Annulled)
    ]


def restorations_of(write_off: Event, events: Sequence[Event]) -> list[Restored]:
    return [
        one.detail for one in events if isinstance(one.detail, Restored) and one.detail.write_off == write_off.sequence
    ]
