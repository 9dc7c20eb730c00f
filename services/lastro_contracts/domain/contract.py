"""A contract, its events, and how each event moves it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import reduce

from lastro_contracts.domain.terms import Terms
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Settlement
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal


@dataclass(frozen=True, slots=True, kw_only=True)
class Contracted:
    terms: Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class AutomaticallyAmended:
    """Reclassifies only the amount about to be settled. The rest keeps the contract's terms (Câmbio manual II.8)."""

    amount: Decimal
    changes: Changes


@dataclass(frozen=True, slots=True, kw_only=True)
class Settled:
    settlement: Settlement
    automatic: bool = False
    rde_reservation: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    contract: int
    sequence: int
    event_date: date
    movement_date: date
    detail: Contracted | AutomaticallyAmended | Settled


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract:
    number: int
    bank: str
    terms: Terms
    registered_on: date
    open_balance: Decimal = ZERO
    last_sequence: int = 0
    revision: int = 0
    scheduled_sequence: int | None = None

    def after(self, events: Iterable[Event]) -> "Contract":
        return reduce(_apply, events, self)


def _apply(contract: Contract, event: Event) -> Contract:
    sequence = max(contract.last_sequence, event.sequence)
    match event.detail:
        case Contracted(terms=terms) if terms.settles_automatically:
            # The automatic settlement is numbered now, and takes place on its date (Câmbio manual II.2.1).
            kept = sequence + 1
            return replace(contract, open_balance=terms.amount, last_sequence=kept, scheduled_sequence=kept)
        case Contracted(terms=terms):
            return replace(contract, open_balance=terms.amount, last_sequence=sequence)
        case AutomaticallyAmended():
            return replace(contract, last_sequence=sequence)
        case Settled(settlement=settlement):
            balance = contract.open_balance - settlement.amount
            assert balance >= 0, "a settlement overdrew its contract"
            return replace(contract, open_balance=balance, last_sequence=sequence, scheduled_sequence=None)


def held_by(bank: str, contract: Contract | None) -> Contract:
    """The contract, if it is this bank's. Another bank's is as unknown as one that does not exist."""
    if contract is None or contract.bank != bank:
        raise Refusal(Reason.UNKNOWN_CONTRACT, field="contract")
    return contract
