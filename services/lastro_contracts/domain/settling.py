"""What a contract asks of a settlement (Câmbio manual II.2). What its RDE asks is the rde service's to judge."""

from collections.abc import Iterator
from datetime import date

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import PAIRED_GROUPS, Contract
from lastro_contracts.domain.events import AutomaticallyAmended, Event, Settled
from lastro_contracts.domain.terms import Terms
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Settlement
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation


def settle(
    contract: Contract,
    settlement: Settlement,
    today: date,
    amendment: Changes | None = None,
    rde_reservation: int | None = None,
) -> list[Event]:
    """Settle all or part of the open balance, after the automatic amendment if there is one."""
    checks.require_standing(contract)
    # A simplified contract is settled by hand only once its automatic settlement has been annulled.
    reopened = contract.open_balance and not contract.scheduled_sequence
    if contract.terms.settles_automatically and (amendment or not reopened):
        raise Refusal(Reason.SIMPLIFIED_CONTRACT, field="contract", settles_on=contract.terms.settle_by)
    _require_link(contract, amendment)
    refuse_any(nested("settlement", _violations(contract, settlement, today)))

    fact = (amendment and amendment.fact) or contract.terms.nature.fact
    settled = Settled(settlement=settlement, fact=fact, rde_reservation=rde_reservation, changes=amendment)
    amended = [AutomaticallyAmended(amount=settlement.amount, changes=amendment)] if amendment else []
    return contract.next_events(*amended, settled, on=settlement.event_date, today=today)


def is_due(contract: Contract, today: date) -> bool:
    return contract.scheduled_sequence is not None and contract.terms.settle_by <= today


def automatic_settlement(terms: Terms) -> Settlement:
    """Of the whole amount, since no event lowers a simplified contract's balance before it."""
    assert terms.foreign_party
    return Settlement(event_date=terms.settle_by, amount=terms.amount, foreign_party=terms.foreign_party)


def settle_automatically(contract: Contract, today: date, rde_reservation: int | None = None) -> Event:
    """Settle a simplified contract. The event keeps the contract's movement date (II.2.1, table II.9)."""
    terms = contract.terms
    if not is_due(contract, today):
        raise Refusal(Reason.NO_SETTLEMENT_DUE, field="contract")
    assert contract.scheduled_sequence
    settlement = automatic_settlement(terms)
    return Event(
        contract=contract.number,
        sequence=contract.scheduled_sequence,
        event_date=terms.settle_by,
        movement_date=contract.registered_on,
        detail=Settled(settlement=settlement, fact=terms.nature.fact, automatic=True, rde_reservation=rde_reservation),
    )


def _require_link(contract: Contract, amendment: Changes | None) -> None:
    """Câmbio manual II.2.4."""
    group = contract.terms.nature.group
    if group in PAIRED_GROUPS and not contract.linked_for(PAIRED_GROUPS[group]):
        raise Refusal(Reason.LINK_REQUIRED, field="contract")
    if amendment and amendment.group in PAIRED_GROUPS:
        raise Refusal(Reason.LINK_REQUIRED, field="changes.group")
    if amendment and amendment.group and group in PAIRED_GROUPS:  # II.3.3
        raise Refusal(Reason.LINK_FIXES_GROUP, field="changes.group")


def _violations(contract: Contract, settlement: Settlement, today: date) -> Iterator[Violation]:
    yield from checks.event_date(contract, settlement.event_date, today)
    yield from checks.positive(amount=settlement.amount)
    yield from checks.within_balance(contract, settlement.amount)
    if contract.terms.nature.group in PAIRED_GROUPS and 0 < settlement.amount < contract.open_balance:
        yield violation(Reason.WHOLE_BALANCE_REQUIRED, "amount", open_balance=f"{contract.open_balance:.2f}")
    yield from checks.named(settlement.foreign_party)
    if settlement.rde_event and settlement.rde_event.amount <= 0:
        yield violation(Reason.NOT_POSITIVE, "rde_event.amount")
    if settlement.rde_amount == 0:
        yield violation(Reason.NOT_POSITIVE, "rde_amount")
