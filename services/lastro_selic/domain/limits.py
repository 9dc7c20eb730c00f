"""The limits that settling banks give to non-settling participants."""

import datetime
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum, auto

from lastro_market.errors.selic import SelicReason
from lastro_market.formats import Amount, Ispb
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal
from lastro_market.selic import Institution
from lastro_selic.domain import trades
from lastro_selic.domain.market import Market


class LimitScope(Enum):
    STANDING = auto()
    TODAY = auto()


class LimitDirection(Enum):
    RAISE = auto()
    LOWER = auto()


@dataclass(frozen=True, slots=True)
class Limit:
    settling_bank: str
    non_settling: str
    day: datetime.date  # the one that `remaining` is of
    standing: Decimal = ZERO
    remaining: Decimal = ZERO

    def on(self, today: datetime.date) -> "Limit":
        """Each day opens with the standing limit."""
        return self if self.day == today else replace(self, day=today, remaining=self.standing)

    def less(self, amount: Decimal) -> "Limit":
        assert amount <= self.remaining, "a limit was overdrawn"
        return replace(self, remaining=self.remaining - amount)


@dataclass(frozen=True, slots=True)
class Change:
    participant: Ispb
    settling_bank: Institution
    non_settling: Institution
    scope: LimitScope
    direction: LimitDirection
    amount: Amount


def parties_of(change: Change, market: Market) -> tuple[str, str]:
    """Only a settling bank changes a limit, its own, and only for a participant that does not settle."""
    bank = market.participant(change.settling_bank, "settling_bank")
    other = market.participant(change.non_settling, "non_settling")
    if bank.ispb != change.participant:
        raise Refusal(SelicReason.NOT_OWN_LIMIT, "settling_bank")
    market.settling_bank(bank.ispb, "settling_bank", served=other)
    if other.settles:
        raise Refusal(SelicReason.SETTLES_FOR_ITSELF, "non_settling")
    return bank.ispb, other.ispb


def changed(limit: Limit, change: Change) -> Limit:
    """A change to the standing limit counts from the next day, and one to today's at once (SEL1095)."""
    trades.check_positive(change.amount, "amount")
    standing = change.scope is LimitScope.STANDING
    before = limit.standing if standing else limit.remaining
    after = before + change.amount if change.direction is LimitDirection.RAISE else before - change.amount
    if not 0 <= after <= trades.LARGEST_AMOUNT:
        raise Refusal(SelicReason.LIMIT_OUT_OF_BOUNDS, "amount", limit=before)
    return replace(limit, standing=after) if standing else replace(limit, remaining=after)


def parties_asked(asker: str, bank: str | None, other: str | None, market: Market) -> tuple[str | None, str | None]:
    """A participant asks about the limits that it gives or is given (SEL1096)."""
    if not bank and not other:
        raise Refusal(SelicReason.NO_PARTY_NAMED, "settling_bank")
    bank = bank and market.participant(bank, "settling_bank").ispb
    other = other and market.participant(other, "non_settling").ispb
    if asker not in (bank, other):
        raise Refusal(SelicReason.NOT_OWN_LIMIT, "settling_bank" if bank else "non_settling")
    return bank, other
