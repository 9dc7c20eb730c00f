"""Annulling an event, or a whole contract (Câmbio manual II.8)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import PAIRED_GROUPS, Contract
from lastro_contracts.domain.events import (
    Amended,
    Annulled,
    AutomaticallyAmended,
    Contracted,
    Detail,
    Event,
    Linked,
    LinkReason,
    Restored,
    Settled,
    restorations_of,
    standing,
)
from lastro_contracts.domain.terms import given
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes
from lastro_market.refusal import Refusal

CONTRACTING = 1  # the number of every contract's first event

Histories = Callable[[int], Sequence[Event]]


@dataclass(frozen=True, slots=True)
class Annulment:
    events: list[Event]  # the annulment, then the reversing automatic amendment if there is one
    undone: list[Event]

    @property
    def rde_reservations(self) -> list[int]:
        settlements = (event.detail for event in self.undone if isinstance(event.detail, Settled))
        return [settled.rde_reservation for settled in settlements if settled.rde_reservation]

    @property
    def unlinked(self) -> tuple[int, ...]:
        """The contracts at the other end of an annulled link."""
        original = self.undone[0].detail
        return original.linked if isinstance(original, Linked) else ()


def annul(contract: Contract, sequence: int, history_of: Histories, today: date) -> Annulment:
    checks.require_standing(contract)
    history = history_of(contract.number)
    events = standing(history)
    original = _annullable(history, events, sequence)
    if isinstance(original.detail, Contracted):
        _require_no_link(contract)
        undone = events
    else:
        _require_nothing_later(original, events)
        _require_unsettled_partner(contract, original, history_of)
        undone = [original]
    return Annulment(contract.next_events(*_details(contract, original), on=today, today=today), undone)


def _annullable(history: Sequence[Event], events: Sequence[Event], sequence: int) -> Event:
    original = next((event for event in history if event.sequence == sequence), None)
    if original is None:
        raise Refusal(Reason.UNKNOWN_EVENT, field="sequence")
    if isinstance(original.detail, Amended | AutomaticallyAmended | Annulled):
        raise Refusal(Reason.NOT_ANNULLABLE, field="sequence")
    if original not in events:
        raise Refusal(Reason.ALREADY_ANNULLED, field="sequence")
    return original


def _require_no_link(contract: Contract) -> None:
    """A contract takes its events with it, unless it is linked. Only the linked end of a refund is free to go."""
    for link in contract.links:
        if link.linking == contract.number or link.reason is not LinkReason.REFUND:
            raise Refusal(Reason.LINK_STANDS, field="contract", linking_contract=link.linking, event=link.sequence)


def _require_nothing_later(original: Event, events: Sequence[Event]) -> None:
    """Events are annulled last first, but restorations in any order among themselves."""
    if restorations_of(original, events):
        raise Refusal(Reason.RESTORATION_STANDS, field="sequence")
    later = [event for event in events if event.sequence > original.sequence]
    if isinstance(original.detail, Restored):
        later = [event for event in later if not isinstance(event.detail, Restored)]
    if later:
        raise Refusal(Reason.LATER_EVENT_STANDS, field="sequence", event=later[-1].sequence)


def _require_unsettled_partner(contract: Contract, original: Event, history_of: Histories) -> None:
    """The settlement of a pair's linked contract came after the link, and rests on it (II.2.4)."""
    paired_by = PAIRED_GROUPS.get(contract.terms.nature.group)
    if not isinstance(original.detail, Linked) or original.detail.reason is not paired_by:
        return
    for number in original.detail.linked:
        for event in standing(history_of(number)):
            if isinstance(event.detail, Settled) and not event.detail.automatic:
                raise Refusal(Reason.LATER_EVENT_STANDS, field="sequence", contract=number, event=event.sequence)


def _details(contract: Contract, original: Event) -> list[Detail]:
    annulled = Annulled(original=original.sequence, kind=original.kind, amount=original.amount)
    if not isinstance(settled := original.detail, Settled) or settled.changes is None:
        return [annulled]
    if not contract.open_balance:  # table II.36: the amount comes back as it was settled
        return [replace(annulled, adopted=settled.changes)]
    current = contract.terms.classification  # table II.35: it joins the rest of the balance
    reversal = Changes(**{name: getattr(current, name) for name in given(settled.changes)})
    return [annulled, AutomaticallyAmended(amount=settled.settlement.amount, changes=reversal)]
