"""Whose word an interbank deal waits for (Câmbio manual I.2)."""

from datetime import date

from lastro_contracts.domain.deal import Deal, DealState


def to_answer(deal: Deal) -> list[str]:
    """Who has yet to confirm or clear it. One confirmation covers an arbitrage, so its second leg waits for no one."""
    if deal.state is DealState.AWAITING_CLEARING:
        return [deal.clearing_house]
    if deal.state is not DealState.AWAITING_CONFIRMATION or (deal.other_leg or deal.number) < deal.number:
        return []
    confirmers = deal.parties.values() if deal.screen else [deal.parties[deal.reported_by.opposite]]
    return [party.bank for party in confirmers if not party.confirmed]


def to_settle(deal: Deal) -> list[str]:
    """The bank of each side that is open. A cleared deal settles by itself."""
    return [] if deal.clearing_cnpj else [deal.parties[side].bank for side in deal.open_sides]


def is_due(deal: Deal, today: date) -> bool:
    return deal.terms.settles_on <= today or any(party.settled_on for party in deal.parties.values())
