"""Brokers' drafts, and what a bank may change in confirming one (Câmbio manual II.1.2).

What comes out of here still has to pass the rules of the plain message.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, TypeVar

from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.terms import (
    Amendment,
    Cancellation,
    Dispatch,
    ForeignClient,
    RegisteredClient,
    Specifications,
    Terms,
    given,
)
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Amount, Cnpj, Country, Currency, LongName, Percent, Rate
from lastro_market.fx import CADEMP, RELATIONSHIP, Changes, Fact, ForeignParty, RdeNumber, Side, TwoDigits
from lastro_market.refusal import Refusal, Violation, refuse_any, violation
from lastro_market.tax_ids import cnpj_base

T = TypeVar("T")


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    number: int
    bank: str
    broker: str
    contract: int = 0  # a drafted contract has no number yet
    proposal: Terms | Amendment | Cancellation
    named_foreign_party: bool = False
    follows: int | None = None  # the contract's highest event number at the time


@dataclass(frozen=True, slots=True, kw_only=True)
class NatureChanges:
    fact: Fact | None = None
    client: TwoDigits | None = None
    guaranteed: bool | None = None
    foreign_party: TwoDigits | None = None
    group: TwoDigits | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ForeignPartyChanges:
    country: Country | None = None
    name: LongName | None = None
    cademp: Annotated[str, CADEMP] | None = None
    relationship: Annotated[str, RELATIONSHIP] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class TermsChanges:
    bank_cnpj: Cnpj | None = None
    broker_cnpj: Cnpj | None = None
    event_date: date | None = None
    rde: RdeNumber | None = None
    currency: Currency | None = None
    amount: Amount | None = None
    rate: Rate | None = None
    amount_brl: Amount | None = None
    total_effective_rate: Rate | None = None
    side: Side | None = None
    registered_client: RegisteredClient | None = None
    foreign_client: ForeignClient | None = None
    advance_percent: Percent | None = None
    nature: NatureChanges | None = None
    delivery_form: TwoDigits | None = None
    settle_by: date | None = None
    settles_automatically: bool | None = None
    foreign_party: ForeignPartyChanges | None = None
    other_specifications: Specifications | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CancellationChanges:
    event_date: date | None = None
    amount: Amount | None = None
    rate: Rate | None = None
    amount_brl: Amount | None = None
    dispatches: tuple[Dispatch, ...] = ()
    other_specifications: Specifications | None = None


def draft_contract(number: int, bank: str, broker: str, terms: Terms) -> Draft:
    if cnpj_base(terms.broker_cnpj or "") != broker:
        raise Refusal(Reason.NOT_THE_BROKER, field="terms.broker_cnpj")
    named = terms.foreign_party is not None
    return Draft(number=number, bank=bank, broker=broker, proposal=as_stored(terms), named_foreign_party=named)


def as_stored(terms: Terms) -> Terms:
    """The foreign party of a drafted contract that is not simplified is only passed on (RCAM0002)."""
    return terms if terms.settles_automatically else replace(terms, foreign_party=None)


def open_draft(draft: Draft | None, bank: str, broker: str, kind: type[T]) -> tuple[Draft, T]:
    """The draft and what it proposes, if it is of this kind and between these two."""
    if draft is None or (draft.bank, draft.broker) != (bank, broker) or not isinstance(draft.proposal, kind):
        raise Refusal(Reason.UNKNOWN_DRAFT, field="draft")
    return draft, draft.proposal


def require_current(draft: Draft, contract: Contract) -> None:
    """A draft is about its contract as it stood."""
    if draft.follows and draft.follows < contract.last_sequence:
        raise Refusal(Reason.DRAFT_OVERTAKEN, field="draft", event=contract.last_sequence)


def confirmed_terms(drafted: Terms, changes: TermsChanges, *, named_foreign_party: bool) -> Terms:
    values, faults = given(changes), []
    if values.pop("broker_cnpj", None):
        faults.append(violation(Reason.BROKER_CHANGED, "terms.broker_cnpj"))
    for name in ("registered_client", "foreign_client"):
        if (client := values.pop(name, None)) is None:
            continue
        if type(client) is not type(drafted.client):
            faults.append(violation(Reason.FIELD_NOT_IN_DRAFT, f"terms.{name}"))
        elif client == drafted.client:
            faults.append(violation(Reason.VALUE_REPEATED, f"terms.{name}"))
        else:
            drafted = replace(drafted, client=client)
    if named_foreign_party and not drafted.foreign_party and (party := values.pop("foreign_party", None)):
        # The draft's was not kept, so there is nothing to compare this one with, and it counts only if it is whole.
        whole = party.country and party.relationship
        drafted = replace(drafted, foreign_party=ForeignParty(**given(party)) if whole else None)
    terms = _overlaid(drafted, values, "terms", faults)
    refuse_any(faults)
    return as_stored(terms)


def confirmed(drafted: T, changes: Amendment | CancellationChanges, field: str) -> T:
    """A drafted amendment or cancellation, with the bank's changes."""
    faults: list[Violation] = []
    merged = _overlaid(drafted, given(changes), field, faults)
    refuse_any(faults)
    return merged


def _overlaid(drafted: T, values: Mapping[str, Any], path: str, faults: list[Violation]) -> T:
    """A confirmation replaces values. It neither repeats one nor adds one (table II.4)."""
    merged = {}
    for name, value in values.items():
        field, before = f"{path}.{name}", getattr(drafted, name, None)
        if isinstance(value, Changes | NatureChanges | ForeignPartyChanges):
            if before is None:
                faults += (violation(Reason.FIELD_NOT_IN_DRAFT, f"{field}.{part}") for part in given(value))
            else:
                merged[name] = _overlaid(before, given(value), field, faults)
        elif before in (None, ()):
            faults.append(violation(Reason.FIELD_NOT_IN_DRAFT, field))
        elif before == value:
            faults.append(violation(Reason.VALUE_REPEATED, field))
        else:
            merged[name] = value
    return replace(drafted, **merged)  # type: ignore[type-var]
