"""Winning proposals in public offers, and in the central bank's auctions of repos (SEL1054 manual 2.1)."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any, violation, within
from lastro_market.selic import AccountKind
from lastro_selic.domain import orders, repos, trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Auction, AuctionType, Operation, Side, Trade


@dataclass(frozen=True, slots=True)
class Award:
    proposal: int
    winner: str
    security: str
    price: Decimal
    unsettled: int
    return_date: datetime.date | None = None
    return_price: Decimal | None = None
    winner_sells: bool = False

    @property
    def side(self) -> Side:
        return Side.SELLER if self.winner_sells else Side.BUYER

    def less(self, quantity: int) -> "Award":
        assert quantity <= self.unsettled, "more was settled than was won"
        return replace(self, unsettled=self.unsettled - quantity)


def winners_side(terms: Auction, commanded: Side) -> Side:
    """The winner buys, except in a repo by which the central bank lends it money."""
    return commanded if terms.return_date else Side.BUYER


def default_accounts(winner: str, side: Side, market: Market, *, is_repo: bool) -> tuple[str | None, str | None]:
    """The seller's and the buyer's. The winner's own account faces the issuer's or, in a repo, the central bank's."""

    def own(owner: str) -> str | None:
        return next((account.number for account in market.accounts_of(owner, AccountKind.OWN)), None)

    offering = (own(market.central_bank) if is_repo else None) or (market.issuer.number if market.issuer else None)
    return (own(winner), offering) if side is Side.SELLER else (offering, own(winner))


def with_default_accounts(entry: orders.Entry, terms: Auction, market: Market) -> orders.Trade:
    """A SEL1007 may leave out both accounts."""
    trade, side = entry.trade, winners_side(terms, entry.command.side)
    seller, buyer = default_accounts(entry.command.participant, side, market, is_repo=bool(terms.return_date))
    return replace(trade, seller_account=trade.seller_account or seller, buyer_account=trade.buyer_account or buyer)


def checked(terms: Auction, trade: Trade, commanded: Side, market: Market, today: datetime.date) -> Auction:
    """Only the central bank's auction has a return (catalogue, SEL1007), whose date and price are a 1054's."""
    seller, buyer = market.accounts[trade.seller_account], market.accounts[trade.buyer_account]
    trades.check_auction_pair(seller, buyer, market, winner_sells=winners_side(terms, commanded) is Side.SELLER)
    if (terms.return_date, terms.return_price, terms.return_amount) == (None, None, None):
        return terms
    with within("auction"):
        if terms.type is not AuctionType.CENTRAL_BANK:
            raise Refusal(SelicReason.NOT_A_REPO_AUCTION, "type")
        if terms.return_date is None or terms.return_price is None:
            raise Refusal(Fault.MISSING_FIELD, "return_price" if terms.return_date else "return_date")
        leg = orders.Repo(
            return_date=terms.return_date, return_price=terms.return_price, return_amount=terms.return_amount
        )
        return replace(terms, return_amount=repos.return_leg(leg, trade, market, today).return_amount)


def check_purchase(operation: Operation, award: Award | None, under_way: Sequence[Operation]) -> None:
    """The winner settles what it won, on its terms, at once or in parts. An award that states no return takes any."""
    trade, command, differs = operation.trade, operation.commands[0], SelicReason.AWARD_DIFFERS
    if award is None or award.winner != command.participant:
        raise Refusal(SelicReason.UNKNOWN_PROPOSAL, "auction.proposal")
    if command.side is not award.side:
        raise Refusal(differs, "command.side")
    if trade.security.key != award.security:
        name = "maturity" if award.security.startswith(trade.security.code) else "code"
        raise Refusal(differs, f"trade.security.{name}", expected=award.security)
    if trade.price != award.price:
        raise Refusal(differs, "trade.price", expected=award.price)
    refuse_any(
        violation(differs, f"auction.{name}", expected=expected)
        for name, expected in (("return_date", award.return_date), ("return_price", award.return_price))
        if expected and getattr(operation.terms, name) != expected
    )
    free = award.unsettled - sum(other.trade.quantity for other in under_way)
    if trade.quantity > free:
        raise Refusal(SelicReason.EXCEEDS_AWARD, "trade.quantity", left=free)
