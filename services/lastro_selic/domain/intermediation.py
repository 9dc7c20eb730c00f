"""An intermediary passes on what it buys: from one seller to several buyers, or from several to one (SEL1054 5.1)."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any
from lastro_market.selic import AccountKind
from lastro_selic.domain import trades
from lastro_selic.domain.operation import Operation, PassOn, RepoReturn, Side
from lastro_selic.domain.returns import Commitment

_FIELD = "command.associated"
_DIFFER, _LOSES = SelicReason.LEGS_DIFFER, SelicReason.INTERMEDIARY_LOSES


@dataclass(frozen=True, slots=True)
class Deal:
    """The operations of a chain in which one intermediation account buys, and those in which it sells."""

    purchases: list[Operation] = field(default_factory=list)
    sales: list[Operation] = field(default_factory=list)

    @property
    def legs(self) -> list[Operation]:
        return self.purchases + self.sales

    @property
    def is_whole(self) -> bool:
        return _units(self.purchases) == _units(self.sales)


def deals_in(chain: Sequence[Operation]) -> Iterator[Deal]:
    deals: dict[str, Deal] = {}
    for operation in chain:
        if (side := operation.side_with(AccountKind.INTERMEDIATION)) and not isinstance(operation.terms, PassOn):
            deal = deals.setdefault(operation.trade.account(side), Deal())
            (deal.purchases if side is Side.BUYER else deal.sales).append(operation)
    yield from deals.values()


def other_legs(chain: Sequence[Operation]) -> dict[int, list[int]]:
    """For each leg of a deal, the numbers of the others."""
    return {
        leg.number: [other.number for other in deal.legs if other is not leg]
        for deal in deals_in(chain)
        for leg in deal.legs
    }


def check_deal(deal: Deal) -> None:
    """A deal that lacks units on one side may yet gain a leg there, unless its other side has several."""
    purchases, sales = deal.purchases, deal.sales
    if not (purchases and sales):
        return
    if len(purchases) > 1 and len(sales) > 1:
        raise Refusal(_DIFFER, _FIELD, "it has one seller or one buyer")
    for purchase, sale in itertools.product(purchases, sales):
        _check_legs(purchase, sale)
    for several, single in ((purchases, sales), (sales, purchases)):
        if len(several) > 1 and _units(several) > _units(single):
            raise Refusal(_DIFFER, "trade.quantity")
    if deal.is_whole:
        _check_totals(deal)


def check_return(operation: Operation, others: Sequence[tuple[Commitment, Operation | None]]) -> None:
    """A return fits if the deal's other legs, each with the return that it has under way, can still even it out."""
    side = operation.side_with(AccountKind.INTERMEDIATION)
    assert side, "the return is not an intermediary's"
    commanded, possible = {True: operation.trade.quantity, False: 0}, {True: operation.trade.quantity, False: 0}
    for commitment, under_way in others:
        same_way = commitment.trade.account(side) == operation.trade.account(side)
        commanded[same_way] += under_way.trade.quantity if under_way else 0
        possible[same_way] += (under_way or commitment).trade.quantity
    if commanded[True] > possible[False] or commanded[False] > possible[True]:
        raise Refusal(_DIFFER, "trade.quantity")


def _units(legs: Sequence[Operation]) -> int:
    return sum(leg.trade.quantity for leg in legs)


def _check_legs(purchase: Operation, sale: Operation) -> None:
    """The intermediary loses on no leg, on the way out or back."""
    paired = sale.number in purchase.pairs or purchase.number in sale.pairs
    if type(purchase.terms) is not type(sale.terms):
        raise Refusal(SelicReason.LEGS_OF_TWO_KINDS, _FIELD)
    if isinstance(sale.terms, RepoReturn) and not paired:
        raise Refusal(_DIFFER, _FIELD)
    refuse_any(trades.differences(_DIFFER, "trade", purchase.trade, sale.trade, "security"))
    units = min(purchase.trade.quantity, sale.trade.quantity)
    if trades.value_of(sale.trade.price, units) < trades.value_of(purchase.trade.price, units):
        raise Refusal(_LOSES, "trade.price")
    if (bought := purchase.repo) and (sold := sale.repo):
        refuse_any(trades.differences(_DIFFER, "repo", bought, sold, "type", "date", "return_date"))
        if trades.value_of(bought.return_price, units) < trades.value_of(sold.return_price, units):
            raise Refusal(_LOSES, "repo.return_price")


def _check_totals(deal: Deal) -> None:
    """Nor does it lose the cents that truncating several amounts may cost.

    Returns are exempt: their totals were checked with the repos, and their parts are not the intermediary's to choose.
    """
    if isinstance(deal.sales[0].terms, RepoReturn):
        return
    if sum(leg.trade.amount for leg in deal.sales) < sum(leg.trade.amount for leg in deal.purchases):
        raise Refusal(_LOSES, "trade.amount")
    received, paid = (sum(leg.repo.return_amount for leg in legs if leg.repo) for legs in (deal.purchases, deal.sales))
    if received < paid:
        raise Refusal(_LOSES, "repo.return_amount")
