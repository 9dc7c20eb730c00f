"""A contract is the fold of its events. States the positions and the RDE use that the contracts imply."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.deal import DealState
from lastro_contracts.domain.events import Annulled, Contracted, Event, Settled, standing
from lastro_contracts.store import CONTRACTS, DEALS, EVENTS, HANDOVERS, JOURNAL
from lastro_market.fx import EventKind
from lastro_market.tallies import POSITION, RDE_USE
from lastro_runtime.duties.audit import Audit


async def check(audit: Audit) -> None:
    # An event counts for the bank that held the contract at the time. Position accounts for what was handed over.
    moved = {handover.contract async for handover in audit.each(HANDOVERS)}
    holders = {(e.contract, e.sequence, e.side): e.bank async for e in audit.each(JOURNAL) if e.contract in moved}
    positions: dict[str, Decimal] = defaultdict(Decimal)

    events = audit.each(EVENTS)
    event = await anext(events, None)
    async for contract in audit.each(CONTRACTS):
        history = []
        while event and event.contract <= contract.number:
            history += [event] if event.contract == contract.number else []
            audit.require(event.contract == contract.number, f"contract {event.contract} has events and no record")
            event = await anext(events, None)
        for sequence, amount in _shifts(audit, contract, history):
            bank = holders.get((contract.number, sequence, contract.side), contract.bank)
            positions[f"{bank} {contract.terms.currency}"] += contract.side.signed(amount)
    audit.require(event is None, "some events have no contract")

    async for deal in audit.each(DEALS):
        if deal.screen:
            agreed = all(party.confirmed for party in deal.parties.values())
            audit.require(
                agreed == (deal.state is DealState.CONTRACTED), f"deal {deal.number} belies its confirmations"
            )
        for side, party in deal.parties.items() if deal.state is DealState.CONTRACTED else ():
            bank = holders.get((deal.number, 1, side), party.bank)
            positions[f"{bank} {deal.terms.currency}"] += side.signed(deal.terms.amount)
    for key, amount in positions.items():
        audit.tally(POSITION, key, amount)


def _shifts(audit: Audit, stored: Contract, history: Sequence[Event]) -> list[tuple[int, Decimal]]:
    """Fold a contract again. Returns what each event did to its open and settled amounts together."""
    if not history or not isinstance(first := history[0].detail, Contracted):
        audit.require(False, f"contract {stored.number} has lost its first event")
        return []
    folded = Contract(number=stored.number, bank=stored.bank, terms=first.terms, registered_on=stored.registered_on)
    shifts: list[tuple[int, Decimal]] = []
    for event in history:
        before, folded = folded, folded.after([event])
        if folded.annulled:
            shifts.append((event.sequence, -sum((amount for _, amount in shifts), Decimal(0))))
        elif not _is_about_a_settlement(event):
            shifts.append((event.sequence, folded.open_balance - before.open_balance))
    same = (folded.open_balance, folded.terms, folded.annulled) == (stored.open_balance, stored.terms, stored.annulled)
    audit.require(same, f"contract {stored.number} is not the fold of its events")
    for event in [] if stored.annulled else standing(history):
        if isinstance(event.detail, Settled) and event.detail.rde_reservation:
            audit.tally(RDE_USE, event.detail.rde_reservation, 1)
    return shifts


def _is_about_a_settlement(event: Event) -> bool:
    kind = event.detail.kind if isinstance(event.detail, Annulled) else event.kind
    return kind in (EventKind.SETTLEMENT, EventKind.AUTOMATIC_SETTLEMENT)
