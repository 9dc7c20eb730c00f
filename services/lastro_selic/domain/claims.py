"""A repo's buyer is paid what its securities earn, and passes it on to the seller (catalogue, SEL1066)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any
from lastro_selic.domain import returns, trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Operation, Side, Trade
from lastro_selic.domain.returns import Commitment


@dataclass(frozen=True, slots=True)
class Claim:
    """It outlives its repo, which may return on the very day of the payment."""

    number: int  # the repo's return number
    serial: int
    trade: Trade  # the operation that would pass on what is left
    winner: Side | None = None


def claim_of(commitment: Commitment, unit_price: Decimal, serial: int) -> Claim:
    trade = _resized(replace(commitment.trade.reversed(), price=unit_price), commitment.trade.quantity)
    return Claim(commitment.number, serial, trade, commitment.winner and commitment.winner.other)


def check_pass_on(
    operation: Operation, claims: Sequence[Claim], under_way: Sequence[Operation], market: Market
) -> Claim:
    """Hold an operation to the claims under its return number. Returns the first that it draws on."""
    trade, differs = operation.trade, SelicReason.PASS_ON_DIFFERS
    own = [claim for claim in claims if returns.has_party(claim.trade, operation.commands[0].participant, market)]
    if not own:
        raise Refusal(SelicReason.NOTHING_TO_PASS_ON, "pass_on.return_number")
    alike = [claim for claim in own if _is_alike(claim.trade, trade)]
    if not alike:
        refuse_any(trades.differences(differs, "trade", trade, own[-1].trade, *_IN_COMMON))
    claimed = sum(other.trade.quantity for other in under_way if _is_alike(other.trade, trade))
    if trade.quantity > (free := sum(claim.trade.quantity for claim in alike) - claimed):
        raise Refusal(differs, "trade.quantity", left=free)
    return alike[0]


def drawn_down(claims: Sequence[Claim], passed: Trade) -> Iterator[Claim]:
    """What is left of each claim that the operation draws on, oldest first."""
    wanted = passed.quantity
    for claim in claims:
        if wanted and _is_alike(claim.trade, passed):
            taken = min(wanted, claim.trade.quantity)
            wanted -= taken
            yield replace(claim, trade=_resized(claim.trade, claim.trade.quantity - taken))
    assert not wanted, "more was passed on than was earned"


_IN_COMMON = ("seller_account", "buyer_account", "security", "price")


def _is_alike(one: Trade, other: Trade) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in _IN_COMMON)


def _resized(trade: Trade, quantity: int) -> Trade:
    return replace(trade, quantity=quantity, amount=trades.value_of(trade.price, quantity))
