"""A contract, and how each event moves it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import reduce

from lastro_contracts.domain.events import Amended, Annulled, Contracted, Detail, Event, Linked, LinkReason, Settled
from lastro_contracts.domain.terms import Terms
from lastro_market.errors.cambio import Reason
from lastro_market.fx import EventKind, Side
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal
from lastro_market.tax_ids import cnpj_base
from lastro_market.values import replace

# The nature groups whose contracts come in pairs, and the reason that links a pair (Câmbio manual II.2.4).
PAIRED_GROUPS = {"46": LinkReason.CREDIT_CONVERSION, "47": LinkReason.CREDIT_MODALITY}
REFUND_GROUP = "49"

_BALANCE_SIGNS = {
    EventKind.CONTRACT: 1,
    EventKind.RESTORATION: 1,
    EventKind.SETTLEMENT: -1,
    EventKind.AUTOMATIC_SETTLEMENT: -1,
    EventKind.CANCELLATION: -1,
    EventKind.WRITE_OFF: -1,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Link:
    linking: int
    sequence: int
    reason: LinkReason
    partners: tuple[int, ...]
    follows: int | None = None  # at a linked contract, its highest event number at the time
    before_automatic_settlement: bool = False

    def is_event(self, linking: int, sequence: int) -> bool:
        return (self.linking, self.sequence) == (linking, sequence)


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
    links: tuple[Link, ...] = ()
    annulled: bool = False

    @property
    def side(self) -> Side:
        return self.terms.side

    @property
    def paired_with(self) -> list[int]:
        """The contracts that it settles in step with."""
        return [number for link in self.links if link.reason in PAIRED_GROUPS.values() for number in link.partners]

    def linked_for(self, reason: LinkReason) -> bool:
        return any(link.reason is reason for link in self.links)

    def without_link(self, linking: int, sequence: int) -> "Contract":
        return replace(self, links=tuple(one for one in self.links if not one.is_event(linking, sequence)))

    def next_events(self, *details: Detail, on: date, today: date) -> list[Event]:
        return [
            Event(contract=self.number, sequence=sequence, event_date=on, movement_date=today, detail=detail)
            for sequence, detail in enumerate(details, self.last_sequence + 1)
        ]

    def after(self, events: Iterable[Event]) -> "Contract":
        return reduce(_apply, events, self)


def _apply(contract: Contract, event: Event) -> Contract:
    balance = contract.open_balance + _effect(event.kind, event.amount)
    assert balance >= 0, "an event overdrew its contract"
    contract = replace(contract, open_balance=balance, last_sequence=max(contract.last_sequence, event.sequence))
    match event.detail:
        case Contracted(terms=terms) if terms.settles_automatically:
            # The automatic settlement is numbered now, and takes place on its date (Câmbio manual II.2.1).
            return replace(contract, last_sequence=event.sequence + 1, scheduled_sequence=event.sequence + 1)
        case Settled(automatic=True):
            links = tuple(replace(link, before_automatic_settlement=True) for link in contract.links)
            return replace(contract, scheduled_sequence=None, links=links)
        case Amended(amendment=amendment):
            return replace(contract, terms=contract.terms.amended(amendment), revision=contract.revision + 1)
        case Linked(reason=reason, linked=linked):
            link = Link(linking=contract.number, sequence=event.sequence, reason=reason, partners=linked)
            return replace(contract, links=(*contract.links, link))
        case Annulled() as annulled:
            return _undo(contract, annulled)
        case _:
            return contract


def _undo(contract: Contract, annulled: Annulled) -> Contract:
    if annulled.kind is EventKind.CONTRACT:
        return replace(contract, annulled=True, open_balance=ZERO, scheduled_sequence=None)
    if annulled.kind is EventKind.LINK:
        return contract.without_link(contract.number, annulled.original)
    if annulled.adopted:
        contract = replace(
            contract, terms=contract.terms.reclassified(annulled.adopted), revision=contract.revision + 1
        )
    balance = contract.open_balance - _effect(annulled.kind, annulled.amount)
    assert 0 <= balance <= contract.terms.amount, "an annulment left the contract's bounds"
    return replace(contract, open_balance=balance)


def _effect(kind: EventKind, amount: Decimal | None) -> Decimal:
    return _BALANCE_SIGNS.get(kind, 0) * (amount or ZERO)


def held_by(bank: str, contract: Contract | None, field: str = "contract") -> Contract:
    """The contract, if it is this bank's. Another bank's is as unknown as one that does not exist."""
    if contract is None or contract.bank != bank:
        raise Refusal(Reason.UNKNOWN_CONTRACT, field=field)
    return contract


def brokered_by(broker: str, contract: Contract | None) -> Contract:
    """The contract, if this broker brokered it (Câmbio manual II.1.2, II.9.4)."""
    if contract is None or cnpj_base(contract.terms.broker_cnpj or "") != broker:
        raise Refusal(Reason.NOT_THE_BROKER, field="contract")
    return contract
