"""Amending a contract (Câmbio manual II.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from lastro_contracts.domain import checks
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.contract import PAIRED_GROUPS, Contract
from lastro_contracts.domain.events import Amended, Event, Settled, WrittenOff, standing
from lastro_contracts.domain.terms import Amendment, Terms, given
from lastro_market.errors.cambio import Reason
from lastro_market.errors.rde import RdeReason
from lastro_market.fx import NO_RDE, kind_of
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation

CREDIT_CONVERSION_GROUP = "46"


def amend(
    contract: Contract, history: Sequence[Event], asked: Amendment, market: Market, today: date, *, rde_exists: bool
) -> list[Event]:
    """Change the terms. The event keeps only the values that differ."""
    checks.require_ordinary(contract)
    amendment = _differences(contract.terms, asked)
    if amendment == Amendment():
        raise Refusal(Reason.NOTHING_AMENDED)
    if contract.terms.nature.group == CREDIT_CONVERSION_GROUP and contract.links:  # II.3.3
        raise Refusal(Reason.LINK_FORBIDS_AMENDMENT, field="contract")
    changes = amendment.classification
    faults = [*_fact(contract.terms, amendment, market), *_group(contract, history, changes.group)]
    if changes.rde not in (None, NO_RDE) and not rde_exists:  # II.3.2
        faults.append(violation(RdeReason.UNKNOWN_RDE, "rde"))
    values = [*_values(contract.terms, amendment, market), *_deadline(contract.terms, history, amendment.settle_by)]
    refuse_any(nested("amendment", [*nested("classification", faults), *values]))
    return contract.next_events(Amended(amendment=amendment), on=today, today=today)


def _differences(terms: Terms, asked: Amendment) -> Amendment:
    classification = replace(asked.classification, **_repeated(terms.classification, asked.classification))
    return replace(replace(asked, **_repeated(terms, asked)), classification=classification)


def _repeated(current: object, asked: object) -> dict[str, Any]:
    """None for each field that is asked to be what it already is."""
    return {name: None for name, value in given(asked).items() if getattr(current, name) == value}


def _fact(terms: Terms, amendment: Amendment, market: Market) -> Iterator[Violation]:
    """An export stays an export, an import an import, and a transfer keeps its direction (II.3.1)."""
    if (fact := amendment.classification.fact) == checks.NATURE_OF_ANOTHER_SYSTEM:
        yield from checks.registered_here(fact, "fact")
    elif fact:
        old, new = (kind_of(one, terms.side, market.natures) for one in (terms.nature.fact, fact))
        if new is not old:
            yield violation(Reason.INCOMPATIBLE_NATURE, "fact", contract=old, new=new)
        elif amendment.advance_percent is None:  # the advance that stays must suit the new nature
            yield from (
                replace(one, field="fact") for one in checks.advance(terms.advance_percent, terms.side, fact, market)
            )


def _group(contract: Contract, history: Sequence[Event], group: str | None) -> Iterator[Violation]:
    """II.3.3. A restoration needs no check of its own: its write-off stands as long as it does."""
    if group is None:
        return
    if any(
        one in PAIRED_GROUPS and contract.linked_for(PAIRED_GROUPS[one]) for one in (contract.terms.nature.group, group)
    ):
        yield violation(Reason.LINK_FIXES_GROUP, "group")
    elif group == CREDIT_CONVERSION_GROUP and any(
        isinstance(e.detail, Settled | WrittenOff) for e in standing(history)
    ):
        yield violation(Reason.TOO_LATE_FOR_GROUP_46, "group")


def _values(terms: Terms, amendment: Amendment, market: Market) -> Iterator[Violation]:
    yield from checks.positive(total_effective_rate=amendment.total_effective_rate)
    fact = amendment.classification.fact or terms.nature.fact
    yield from checks.advance(amendment.advance_percent, terms.side, fact, market)


def _deadline(terms: Terms, history: Sequence[Event], settle_by: date | None) -> Iterator[Violation]:
    if settle_by is None:
        return
    settlements = (event.event_date for event in standing(history) if isinstance(event.detail, Settled))
    if settle_by < terms.event_date:
        yield violation(Reason.DEADLINE_BEFORE_CONTRACT, "settle_by", contract_date=terms.event_date)
    elif settle_by < (last := max(settlements, default=settle_by)):
        yield violation(Reason.DEADLINE_BEFORE_SETTLEMENT, "settle_by", settled_on=last)
