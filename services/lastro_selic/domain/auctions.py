"""Winning proposals in public offers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind
from lastro_selic.domain import orders
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Operation


@dataclass(frozen=True, slots=True)
class Award:
    proposal: int
    winner: str
    security: str
    price: Decimal
    unsettled: int

    def less(self, quantity: int) -> "Award":
        assert quantity <= self.unsettled, "more was settled than was won"
        return replace(self, unsettled=self.unsettled - quantity)


def with_default_accounts(trade: orders.Trade, winner: str, market: Market) -> orders.Trade:
    """A SEL1007 may leave out the issuer's account and the winner's."""
    own = (account.number for account in market.accounts_of(winner, AccountKind.OWN))
    issuer = market.issuer.number if market.issuer else None
    return replace(
        trade, seller_account=trade.seller_account or issuer, buyer_account=trade.buyer_account or next(own, None)
    )


def check_purchase(operation: Operation, award: Award | None, under_way: Sequence[Operation]) -> None:
    """The winner buys what it won, at its price, at once or in parts."""
    trade = operation.trade
    if award is None or award.winner != operation.buyer.participant:
        raise Refusal(SelicReason.UNKNOWN_PROPOSAL, "auction.proposal")
    if trade.security.key != award.security:
        raise Refusal(SelicReason.AWARD_DIFFERS, "trade.security.code", expected=award.security)
    if trade.price != award.price:
        raise Refusal(SelicReason.AWARD_DIFFERS, "trade.price", expected=award.price)
    free = award.unsettled - sum(other.trade.quantity for other in under_way)
    if trade.quantity > free:
        raise Refusal(SelicReason.EXCEEDS_AWARD, "trade.quantity", left=free)
