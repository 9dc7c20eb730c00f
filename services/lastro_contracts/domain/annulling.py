"""Annulling an event, or a whole contract (Câmbio manual II.8)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import PAIRED_GROUPS, Contract, Link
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
from lastro_contracts.domain.partners import Register
from lastro_contracts.domain.terms import given
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes
from lastro_market.refusal import Refusal

CONTRACTING = 1  # the number of every contract's first event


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


def annul(contract: Contract, sequence: int, register: Register, today: date) -> Annulment:
    checks.require_standing(contract)
    history = register.history(contract.number)
    events = standing(history)
    original = _annullable(history, events, sequence)
    if isinstance(original.detail, Contracted):
        _require_no_link(contract)
        undone = events
    elif isinstance(original.detail, Linked):
        for end in (contract, *register.beside(contract, original.detail.linked)):
            _require_nothing_after_link(original, end, register)
        undone = [original]
    else:
        _require_nothing_later(original, events)
        _require_no_later_link(contract, original, register)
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
    later = [event for event in events if event.sequence > original.sequence and not isinstance(event.detail, Linked)]
    if isinstance(original.detail, Restored):
        later = [event for event in later if not isinstance(event.detail, Restored)]
    if later:
        raise Refusal(Reason.LATER_EVENT_STANDS, field="sequence", event=later[-1].sequence)


def _require_no_later_link(contract: Contract, original: Event, register: Register) -> None:
    """A link is an event at both its ends."""
    for link in reversed(contract.links):
        if _came_after(original, link, contract) is False and _binds(link, contract, register):
            raise Refusal(Reason.LATER_EVENT_STANDS, field="sequence", contract=link.linking, event=link.sequence)


def _require_nothing_after_link(original: Event, end: Contract, register: Register) -> None:
    """A contract holds its links in the order in which they were made."""
    place = next(n for n, link in enumerate(end.links) if link.is_event(original.contract, original.sequence))
    later = [(link.linking, link.sequence) for link in end.links[place + 1 :] if _binds(link, end, register)]
    later += [
        (end.number, event.sequence)
        for event in standing(register.history(end.number))
        if not isinstance(event.detail, Linked) and _came_after(event, end.links[place], end)
    ]
    if later:
        raise Refusal(Reason.LATER_EVENT_STANDS, field="sequence", contract=later[-1][0], event=later[-1][1])


def _binds(link: Link, end: Contract, register: Register) -> bool:
    """Whether the bank that holds this end could annul the link."""
    return any(register.beside(end, [link.linking]))


def _came_after(event: Event, link: Link, end: Contract) -> bool | None:
    """Whether a contract's event took place after one of its links. None if the link does not say.

    The order is that of occurrence: an automatic settlement is numbered with its contract, and takes place later.
    """
    settled = event.detail if isinstance(event.detail, Settled) else None
    if settled and settled.automatic and link.before_automatic_settlement:
        return True
    if follows := link.sequence if link.linking == end.number else link.follows:
        return event.sequence > follows
    # Release 0.2.0 kept no place for a link at its linked end. A pair settles only after its link (II.2.4).
    return True if settled and link.reason is PAIRED_GROUPS.get(end.terms.nature.group) else None


def _details(contract: Contract, original: Event) -> list[Detail]:
    annulled = Annulled(original=original.sequence, kind=original.kind, amount=original.amount)
    if not isinstance(settled := original.detail, Settled) or settled.changes is None:
        return [annulled]
    if not contract.open_balance:  # table II.36: the amount comes back as it was settled
        return [replace(annulled, adopted=settled.changes)]
    current = contract.terms.classification  # table II.35: it joins the rest of the balance
    reversal = Changes(**{name: getattr(current, name) for name in given(settled.changes)})
    return [annulled, AutomaticallyAmended(amount=settled.settlement.amount, changes=reversal)]
