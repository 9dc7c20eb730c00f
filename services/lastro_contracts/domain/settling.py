"""What a contract asks of a settlement (Câmbio manual II.2). Its RDE and amendment are liquidation's to judge."""

from collections.abc import Iterator
from datetime import date

from lastro_contracts.domain.contract import AutomaticallyAmended, Contract, Event, Settled
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Settlement
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation

GROUPS_THAT_NEED_A_LINK = ("46", "47")


def settle(
    contract: Contract,
    settlement: Settlement,
    today: date,
    amendment: Changes | None = None,
    rde_reservation: int | None = None,
) -> list[Event]:
    """Settle all or part of the open balance, after the automatic amendment if there is one."""
    if contract.terms.settles_automatically:
        raise Refusal(Reason.SIMPLIFIED_CONTRACT, field="contract", settles_on=contract.terms.settle_by)
    if contract.terms.nature.group in GROUPS_THAT_NEED_A_LINK:  # II.2.4
        raise Refusal(Reason.LINK_REQUIRED, field="contract")
    if amendment and amendment.group in GROUPS_THAT_NEED_A_LINK:
        raise Refusal(Reason.LINK_REQUIRED, field="changes.group")
    refuse_any(nested("settlement", _violations(contract, settlement, today)))

    details: list[AutomaticallyAmended | Settled] = [Settled(settlement=settlement, rde_reservation=rde_reservation)]
    if amendment:
        details.insert(0, AutomaticallyAmended(amount=settlement.amount, changes=amendment))
    return [
        Event(contract=contract.number, sequence=n, event_date=settlement.event_date, movement_date=today, detail=one)
        for n, one in enumerate(details, contract.last_sequence + 1)
    ]


def is_due(contract: Contract, today: date) -> bool:
    return contract.scheduled_sequence is not None and contract.terms.settle_by <= today


def settle_automatically(contract: Contract, today: date, rde_reservation: int | None = None) -> Event:
    """Settle a simplified contract. The event keeps the contract's movement date (II.2.1, table II.9)."""
    terms = contract.terms
    if not is_due(contract, today):
        raise Refusal(Reason.NO_SETTLEMENT_DUE, field="contract")
    assert terms.foreign_party and contract.scheduled_sequence
    settlement = Settlement(event_date=terms.settle_by, amount=contract.open_balance, foreign_party=terms.foreign_party)
    return Event(
        contract=contract.number,
        sequence=contract.scheduled_sequence,
        event_date=terms.settle_by,
        movement_date=contract.registered_on,
        detail=Settled(settlement=settlement, automatic=True, rde_reservation=rde_reservation),
    )


def _violations(contract: Contract, settlement: Settlement, today: date) -> Iterator[Violation]:
    if settlement.event_date > today:
        yield violation(Reason.EVENT_IN_THE_FUTURE, "event_date", business_day=today)
    elif settlement.event_date < contract.terms.event_date:
        yield violation(Reason.EVENT_BEFORE_CONTRACT, "event_date", contract_date=contract.terms.event_date)
    if settlement.amount <= 0:
        yield violation(Reason.NOT_POSITIVE, "amount")
    elif settlement.amount > contract.open_balance:
        yield violation(Reason.EXCEEDS_OPEN_BALANCE, "amount", open_balance=f"{contract.open_balance:.2f}")
    if settlement.foreign_party.name and settlement.foreign_party.cademp:
        yield violation(Reason.NAME_AND_CADEMP, "foreign_party.cademp")
    if settlement.rde_event and settlement.rde_event.amount <= 0:
        yield violation(Reason.NOT_POSITIVE, "rde_event.amount")
    if settlement.rde_amount == 0:
        yield violation(Reason.NOT_POSITIVE, "rde_amount")
