"""Giving up an open balance, and taking it back: cancellation, write-off and restoration."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import PAIRED_GROUPS, REFUND_GROUP, Contract
from lastro_contracts.domain.events import (
    Cancelled,
    Event,
    LinkReason,
    Restored,
    WrittenOff,
    restorations_of,
    standing,
)
from lastro_contracts.domain.terms import Cancellation
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation

GROUPS_WITHOUT_WRITE_OFF = (*PAIRED_GROUPS, REFUND_GROUP)


def cancel(contract: Contract, cancellation: Cancellation, today: date) -> list[Event]:
    """Cancel all or part of the open balance (Câmbio manual II.5)."""
    checks.require_at_most(checks.MOST_DISPATCHES, cancellation.dispatches, "cancellation.dispatches")
    checks.require_ordinary(contract)
    if contract.linked_for(LinkReason.CREDIT_CONVERSION):
        raise Refusal(Reason.LINK_FORBIDS_CANCELLATION, field="contract")
    faults = [
        *checks.event_date(contract, cancellation.event_date, today),
        *checks.within_balance(contract, cancellation.amount),
        *checks.priced(cancellation.amount, cancellation.rate, cancellation.amount_brl),
    ]
    refuse_any(nested("cancellation", faults))
    return contract.next_events(Cancelled(cancellation=cancellation), on=cancellation.event_date, today=today)


def write_off(
    contract: Contract, amount: Decimal, on: date, today: date, dispatches: tuple[str, ...] = ()
) -> list[Event]:
    """Write off all or part of the open balance (Câmbio manual II.6)."""
    checks.require_at_most(checks.MOST_DISPATCHES, dispatches, "dispatches")
    checks.require_ordinary(contract)
    if (group := contract.terms.nature.group) in GROUPS_WITHOUT_WRITE_OFF:
        raise Refusal(Reason.GROUP_FORBIDS_WRITE_OFF, field="contract", group=group)
    refuse_any(
        [
            *checks.event_date(contract, on, today),
            *checks.positive(amount=amount),
            *checks.within_balance(contract, amount),
        ]
    )
    return contract.next_events(WrittenOff(amount=amount, dispatches=dispatches), on=on, today=today)


def restore(
    contract: Contract, history: Sequence[Event], write_off: int, amount: Decimal, on: date, today: date
) -> list[Event]:
    """Bring back all or part of one write-off (Câmbio manual II.7)."""
    checks.require_standing(contract)
    if (group := contract.terms.nature.group) in PAIRED_GROUPS:  # II.6
        raise Refusal(Reason.GROUP_FORBIDS_WRITE_OFF, field="contract", group=group)
    events = standing(history)
    original = next((event for event in history if event.sequence == write_off), None)
    if original is None or not isinstance(original.detail, WrittenOff):
        raise Refusal(Reason.NOT_A_WRITE_OFF, "write_off", "" if original else "there is none")
    if original not in events:
        raise Refusal(Reason.NOT_A_WRITE_OFF, "write_off", "it was annulled")
    left = original.detail.amount - sum(one.amount for one in restorations_of(original, events))
    refuse_any(_restoration_violations(original, left, amount, on, today))
    return contract.next_events(Restored(write_off=write_off, amount=amount), on=on, today=today)


def _restoration_violations(
    write_off: Event, left: Decimal, amount: Decimal, on: date, today: date
) -> Iterator[Violation]:
    if on > today:
        yield violation(Reason.EVENT_IN_THE_FUTURE, "event_date", business_day=today)
    elif on < write_off.event_date:
        yield violation(Reason.EVENT_BEFORE_WRITE_OFF, "event_date", written_off_on=write_off.event_date)
    yield from checks.positive(amount=amount)
    if amount > left:
        yield violation(Reason.EXCEEDS_WRITE_OFF, "amount", left=f"{left:.2f}")
