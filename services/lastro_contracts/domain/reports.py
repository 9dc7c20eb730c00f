"""The rows of the queries that span both markets (Câmbio manual II.9.1, II.9.2)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.deal import Deal
from lastro_contracts.domain.events import Annulled, AutomaticallyAmended, Event, Restored, Settled
from lastro_market.fx import DEAL_CONTRACTING, DEAL_SETTLEMENT, EventKind, Side


class Segment(Enum):
    PRIMARY = auto()
    INTERBANK = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenContract:
    contract: int
    segment: Segment
    side: Side
    bank_cnpj: str
    contracted_on: date
    settle_by: date
    currency: str
    amount: Decimal
    open_balance: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class JournalEntry:
    number: int
    bank: str
    contract: int
    sequence: int
    kind: EventKind
    segment: Segment
    side: Side
    bank_cnpj: str
    currency: str
    amount: Decimal | None
    fact: str
    original: int | None = None
    event_date: date
    movement_date: date


def open_contract(contract: Contract) -> OpenContract:
    terms = contract.terms
    return OpenContract(
        contract=contract.number,
        segment=Segment.PRIMARY,
        side=terms.side,
        bank_cnpj=terms.bank_cnpj,
        contracted_on=terms.event_date,
        settle_by=terms.settle_by,
        currency=terms.currency,
        amount=terms.amount,
        open_balance=contract.open_balance,
    )


def open_deal(deal: Deal, side: Side) -> OpenContract:
    return OpenContract(
        contract=deal.number,
        segment=Segment.INTERBANK,
        side=side,
        bank_cnpj=deal.parties[side].cnpj,
        contracted_on=deal.registered_on,
        settle_by=deal.terms.settles_on,
        currency=deal.terms.currency,
        amount=deal.terms.amount,
        open_balance=deal.terms.amount,
    )


def entry_of_event(number: int, contract: Contract, event: Event) -> JournalEntry:
    """`contract` is as it stands after the event."""
    terms, detail = contract.terms, event.detail
    changes = detail.changes if isinstance(detail, Settled | AutomaticallyAmended) else None
    restored = detail.write_off if isinstance(detail, Restored) else None
    return JournalEntry(
        number=number,
        bank=contract.bank,
        contract=contract.number,
        sequence=event.sequence,
        kind=event.kind,
        segment=Segment.PRIMARY,
        side=terms.side,
        bank_cnpj=terms.bank_cnpj,
        currency=terms.currency,
        amount=event.amount,
        fact=changes.fact if changes and changes.fact else terms.nature.fact,
        original=detail.original if isinstance(detail, Annulled) else restored,
        event_date=event.event_date,
        movement_date=event.movement_date,
    )


def entry_of_deal(number: int, deal: Deal, side: Side) -> JournalEntry:
    """The last event of one side. An automatic settlement keeps the deal's movement date, as in table II.9."""
    party = deal.parties[side]
    settlement = EventKind.AUTOMATIC_SETTLEMENT if deal.clearing_cnpj else EventKind.SETTLEMENT
    event_date = party.settled_on or deal.registered_on
    return JournalEntry(
        number=number,
        bank=party.bank,
        contract=deal.number,
        sequence=DEAL_SETTLEMENT if party.settled_on else DEAL_CONTRACTING,
        kind=settlement if party.settled_on else EventKind.CONTRACT,
        segment=Segment.INTERBANK,
        side=side,
        bank_cnpj=party.cnpj,
        currency=deal.terms.currency,
        amount=deal.terms.amount,
        fact=deal.nature.fact,
        event_date=event_date,
        movement_date=deal.registered_on if deal.clearing_cnpj else event_date,
    )
