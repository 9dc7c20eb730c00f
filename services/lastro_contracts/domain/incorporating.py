"""Handing contracts over to another bank (CAM0039, CAM0040)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from lastro_contracts.domain import checks
from lastro_contracts.domain.contract import Contract
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal


class Scope(Enum):
    ALL = auto()
    LISTED = auto()


class State(Enum):
    OFFERED = auto()
    ACCEPTED = auto()
    REJECTED = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Incorporation:
    number: int
    transferor: str
    acquirer: str
    scope: Scope
    contracts: tuple[int, ...] = ()
    state: State = State.OFFERED
    answered_on: date | None = None
    log_offset: int = 0

    def involves(self, bank: str) -> bool:
        return bank in (self.transferor, self.acquirer)


def check_offer(offer: Incorporation, market: checks.Market, find: checks.Finder) -> None:
    market.require_bank(offer.transferor)
    market.require_bank(offer.acquirer, "acquirer")
    if offer.acquirer == offer.transferor:
        raise Refusal(Reason.SAME_BANK, field="acquirer")
    if bool(offer.contracts) != (offer.scope is Scope.LISTED):
        raise Refusal(Reason.LIST_AGAINST_SCOPE, "scope", "it lists some" if offer.contracts else "")
    checks.require_at_most(checks.MOST_INCORPORATED, offer.contracts, "contracts")
    listed(offer, find)


def check_beside(offer: Incorporation, earlier: Iterable[Incorporation]) -> None:
    """A contract is in one open offer at a time. `earlier` are the same bank's."""
    for other in (one for one in earlier if one.state is State.OFFERED):
        if Scope.ALL in (offer.scope, other.scope):
            raise Refusal(Reason.OTHER_OFFER_OPEN, "scope", incorporation=other.number)
        if shared := set(offer.contracts).intersection(other.contracts):
            place = min(map(offer.contracts.index, shared))
            raise Refusal(Reason.BEING_INCORPORATED, f"contracts[{place}]", incorporation=other.number)


def listed(offer: Incorporation, find: checks.Finder) -> list[Contract]:
    """The contracts that an offer lists. They are checked again when it is accepted."""
    contracts = checks.listed_contracts(offer.transferor, offer.contracts, find, "contracts")
    numbers = set(offer.contracts)
    for field, contract in contracts.items():
        if not numbers.issuperset(contract.paired_with):  # the acquirer may read this, so the partner goes unnamed
            raise Refusal(Reason.PARTNER_LEFT_BEHIND, field=field)
    return list(contracts.values())


def open_offer(bank: str, offer: Incorporation | None) -> Incorporation:
    if offer is None or offer.acquirer != bank:
        raise Refusal(Reason.UNKNOWN_INCORPORATION, field="incorporation")
    if offer.state is not State.OFFERED:
        raise Refusal(Reason.ALREADY_ANSWERED, field="incorporation")
    return offer


def answered(offer: Incorporation, today: date, *, accept: bool) -> Incorporation:
    return replace(offer, state=State.ACCEPTED if accept else State.REJECTED, answered_on=today, contracts=())


def open_amounts(contracts: Iterable[Contract]) -> dict[str, Decimal]:
    """The position that goes with listed contracts, by currency. What was already settled stays behind."""
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for contract in contracts:
        amounts[contract.terms.currency] += contract.side.signed(contract.open_balance)
    return dict(amounts)


def chain_seen_by(bank: str, chain: Sequence[Incorporation]) -> Sequence[Incorporation]:
    """A contract's incorporations up to the moment at which the bank stopped being a party to it (CAM0049)."""
    return chain[: max((place for place, one in enumerate(chain, 1) if one.involves(bank)), default=0)]
