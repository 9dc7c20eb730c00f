"""Linking contracts (Câmbio manual II.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import PAIRED_GROUPS, REFUND_GROUP, Contract, Link
from lastro_contracts.domain.events import Event, Linked, LinkReason
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, refuse_any, violation

_GROUP_PAIRED_BY = {reason: group for group, reason in PAIRED_GROUPS.items()}


@dataclass(frozen=True, slots=True)
class Linking:
    """The event belongs to the linking contract. The linked ones only remember it."""

    events: list[Event]
    linked: list[Contract]


def link(contract: Contract, numbers: Sequence[int], reason: LinkReason, find: checks.Finder, today: date) -> Linking:
    checks.require_standing(contract)
    if not numbers:
        raise Refusal(Fault.MISSING_FIELD, field="linked")
    checks.require_at_most(checks.MOST_LINKED, numbers, "linked")
    others = checks.listed_contracts(contract.bank, numbers, find, "linked")
    refuse_any(
        violation(broken, field)
        for field, other in others.items()
        if (broken := next(_broken_rules(contract, other, reason, len(others)), None))
    )
    events = contract.next_events(Linked(reason=reason, linked=tuple(numbers)), on=today, today=today)
    far_end = Link(linking=contract.number, sequence=events[0].sequence, reason=reason, partners=(contract.number,))
    linked = [replace(one, links=(*one.links, replace(far_end, follows=one.last_sequence))) for one in others.values()]
    return Linking(events, linked)


def _broken_rules(contract: Contract, other: Contract, reason: LinkReason, count: int) -> Iterator[Reason]:
    if other.number == contract.number:
        yield Reason.LINK_TO_ITSELF
    if any(one.reason is reason and contract.number in one.partners for one in other.links):
        yield Reason.ALREADY_LINKED
    if reason in (LinkReason.ERROR, LinkReason.DUPLICATE):
        yield from _replacement(contract, other, reason)
    elif other.annulled:
        yield Reason.ANNULLED_CONTRACT
    elif reason in _GROUP_PAIRED_BY:
        yield from _pair(contract, other, reason, count)
    elif contract.terms.nature.group == other.terms.nature.group == REFUND_GROUP:  # II.4.5
        yield Reason.BOTH_IN_GROUP_49


def _replacement(contract: Contract, other: Contract, reason: LinkReason) -> Iterator[Reason]:
    """II.4.2 and II.4.3. The date belongs to the contracting event, so it is left out of the comparison."""
    if not other.annulled:
        yield Reason.LINKED_NOT_ANNULLED
    same = replace(other.terms, event_date=contract.terms.event_date) == contract.terms
    if reason is LinkReason.ERROR and same:
        yield Reason.NO_DIFFERENCE
    if reason is LinkReason.DUPLICATE and not same:
        yield Reason.NOT_A_DUPLICATE


def _pair(contract: Contract, other: Contract, reason: LinkReason, count: int) -> Iterator[Reason]:
    """II.4.1 and II.4.4."""
    in_group = [one.terms.nature.group == _GROUP_PAIRED_BY[reason] for one in (contract, other)]
    if any(in_group) and not all(in_group):
        yield Reason.GROUPS_DO_NOT_PAIR
    if all(in_group) and (count > 1 or contract.linked_for(reason) or other.linked_for(reason)):
        yield Reason.ONE_PARTNER_ONLY
    if all(in_group) and contract.side is other.side:
        yield Reason.PAIR_ON_ONE_SIDE
    if all(in_group) and contract.terms.currency != other.terms.currency:
        yield Reason.PAIR_IN_TWO_CURRENCIES
    # Either may have been cancelled in part, so it is enough that the amounts or the balances agree.
    if all(in_group) and contract.terms.amount != other.terms.amount and contract.open_balance != other.open_balance:
        yield Reason.PAIR_OF_TWO_AMOUNTS
