"""Bringing back a deal that lapsed (CAM0005)."""

from dataclasses import replace
from datetime import date

from lastro_contracts.domain import dealing
from lastro_contracts.domain.deal import Deal, DealState
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal, refuse_any


def reactivate(bank: str, deal: Deal | None, other_number: int | None, other: Deal | None, today: date) -> list[Deal]:
    """It waits again for whoever it waited for, as a deal of today. So its dates must still be ones to deal on."""
    if deal is None or not deal.sides_of(bank):
        raise Refusal(Reason.UNKNOWN_DEAL, field="deal")
    if deal.reported_by not in deal.sides_of(bank):
        raise Refusal(Reason.NOT_THE_REACTIVATOR, field="deal")
    if deal.state is not DealState.LAPSED:
        raise Refusal(Reason.NOT_LAPSED, field="deal", state=deal.state.words)
    if deal.other_leg and other_number is None:
        raise Refusal(Reason.BOTH_LEGS_REQUIRED, field="deal")
    if other_number != deal.other_leg:
        raise Refusal(Reason.NOT_THE_OTHER_LEG, field="other_leg")
    legs = [deal, other] if other else [deal]
    first_day = min(day for leg in legs for day in leg.terms.dates.values() if day)
    refuse_any(dealing.not_past(today, deal=first_day))
    return [replace(leg, state=_awaited(leg), registered_on=today) for leg in legs]


def _awaited(deal: Deal) -> DealState:
    with_the_house = deal.clearing_cnpj and not deal.screen and deal.seller and deal.seller.confirmed
    return DealState.AWAITING_CLEARING if with_the_house else DealState.AWAITING_CONFIRMATION
