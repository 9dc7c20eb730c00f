"""What a repo or rediscount leaves to be returned, and the operations that return it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any, violation
from lastro_market.selic import AccountKind
from lastro_selic.domain import trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import (
    TERMS_FIELD,
    Migration,
    Operation,
    Rediscount,
    Repayment,
    RepoReturn,
    RepoType,
    Side,
    Trade,
    code_of,
)

Returning = RepoReturn | Repayment


@dataclass(frozen=True, slots=True)
class Commitment:
    number: int
    original_date: datetime.date
    return_date: datetime.date
    trade: Trade  # the return that would settle what is left
    rediscount: bool = False
    partner: int | None = None
    more_partners: tuple[int, ...] = ()
    winner: Side | None = None

    @property
    def partners(self) -> tuple[int, ...]:
        """The return numbers of an intermediated deal's other legs."""
        return (self.partner, *self.more_partners) if self.partner else ()

    @property
    def is_automatic(self) -> bool:
        return is_automatic(self.trade, self.return_date)

    def less(self, returned: Operation) -> "Commitment | None":
        """What is left. The parts of a client 1 total that return at the agreed price add up to the agreed amount."""
        due, part = self.trade, returned.trade
        left = due.quantity - part.quantity
        assert left >= 0, "more was returned than was left"
        amount = trades.value_of(due.price, left)
        if returned.side_with(AccountKind.CLIENT1) and part.price == due.price and part.amount < due.amount:
            amount = due.amount - part.amount
        return replace(self, trade=replace(due, quantity=left, amount=amount)) if left else None


def is_automatic(trade: Trade, return_date: datetime.date) -> bool:
    """Selic itself makes a return that falls on the redemption day (SEL1054 manual 3). None falls later."""
    return return_date >= trade.security.maturity


def leaves_a_return(operation: Operation) -> bool:
    """Whether Selic will expect a return once the operation has settled."""
    if repo := operation.repo:
        return repo.type is not RepoType.RETURN_IN_CLEARING and not repo.has_run_its_course(operation.date)
    return isinstance(operation.terms, Rediscount | Migration)


def commitment_of(operation: Operation, number: int, partners: Sequence[int] = ()) -> Commitment:
    back, terms = operation.trade.reversed(), operation.terms
    if isinstance(terms, Rediscount):
        return Commitment(number, operation.date, terms.return_date, back, rediscount=True)
    repo = terms.repo if isinstance(terms, Migration) else operation.repo
    assert repo, "the operation leaves no return"
    return Commitment(
        number,
        repo.date,
        repo.return_date,
        replace(back, price=repo.return_price, amount=repo.return_amount),
        partner=partners[0] if partners else None,
        more_partners=tuple(partners[1:]),
        winner=operation.winner and operation.winner.other,
    )


def number_returned(operation: Operation, terms: Returning) -> int:
    return terms.return_number or operation.number


def dated(terms: RepoReturn, today: datetime.date) -> RepoReturn:
    if trades.not_after_today(terms.date, today, "repo_return.date") < today:
        raise Refusal(SelicReason.NO_BACK_DATING, "repo_return.date")
    return replace(terms, date=today)


def check_return(
    operation: Operation,
    terms: Returning,
    commitment: Commitment | None,
    under_way: Sequence[Operation],
    market: Market,
) -> Commitment:
    """Hold a return to its commitment, of which the returns `under_way` have already claimed a part."""
    parent, trade = TERMS_FIELD[type(terms)], operation.trade
    if commitment is None or not _concerns(commitment, operation, market):
        raise Refusal(SelicReason.UNKNOWN_COMMITMENT, f"{parent}.return_number" if terms.return_number else "number")
    if isinstance(terms, RepoReturn):
        _check_form(terms, commitment, operation.date)
    # The catalogue sets no price for an early return, so there the two commands agree on one, up to the agreed.
    early = isinstance(terms, RepoReturn) and operation.date < commitment.return_date
    agreed = ["seller_account", "buyer_account", "security", *([] if early else ["price"])]
    faults = list(trades.differences(SelicReason.RETURN_DIFFERS, "trade", trade, commitment.trade, *agreed))
    for name in ("original_date", "return_date"):
        if getattr(terms, name) not in (None, expected := getattr(commitment, name)):
            faults.append(violation(SelicReason.RETURN_DIFFERS, f"{parent}.{name}", expected=expected))
    if early and trade.price > commitment.trade.price:
        faults.append(violation(SelicReason.EARLY_PRICE_ABOVE, "trade.price", most=commitment.trade.price))
    refuse_any(faults)
    free = commitment.trade.quantity - sum(other.trade.quantity for other in under_way)
    if trade.quantity > commitment.trade.quantity:
        raise Refusal(SelicReason.EXCEEDS_COMMITMENT, "trade.quantity", left=commitment.trade.quantity)
    if trade.quantity > free or (commitment.partner and under_way):  # an intermediary's leg returns one part at a time
        is_total = under_way[0].number == commitment.number
        raise Refusal(SelicReason.RETURN_PENDING if is_total else SelicReason.EARLY_RETURN_PENDING, "trade.quantity")
    if not terms.return_number and trade.quantity != commitment.trade.quantity:
        raise Refusal(SelicReason.RETURN_NOT_TOTAL, "trade.quantity", left=commitment.trade.quantity)
    if operation.side_with(AccountKind.CLIENT1):
        _check_total(trade, commitment.trade)
    return commitment


def automatic_return(commitment: Commitment, market: Market, today: datetime.date) -> Operation:
    """The return that Selic makes on a redemption day, through the default settling banks (SEL1054 manual 3)."""
    trade, terms = commitment.trade, RepoReturn(commitment.original_date, today)
    return Operation(
        date=today,
        number=commitment.number,
        trade=trade,
        terms=terms,
        code=code_of(terms, today),
        seller=market.party(trade.seller_account),
        buyer=market.party(trade.buyer_account),
    )


def has_party(trade: Trade, participant: str, market: Market) -> bool:
    return any(market.accounts[trade.account(side)].owner == participant for side in Side)


def _concerns(commitment: Commitment, operation: Operation, market: Market) -> bool:
    """To anyone but its parties a commitment does not exist, so that no refusal tells them its terms."""
    is_party = has_party(commitment.trade, operation.commands[0].participant, market)
    return is_party and commitment.rediscount == isinstance(operation.terms, Repayment)


def _check_total(given: Trade, agreed: Trade) -> None:
    """A client 1 total returns for the amount agreed (SEL1054 manual 1 and 6), and a part of it for its share."""
    if (given.price, given.quantity) != (agreed.price, agreed.quantity):
        trades.amount_of(given.price, given.quantity, given.amount, "trade.amount", averaged=True)
    elif given.amount != agreed.amount:
        raise Refusal(SelicReason.RETURN_DIFFERS, "trade.amount", expected=agreed.amount)


def _check_form(terms: RepoReturn, commitment: Commitment, today: datetime.date) -> None:
    """The return number is the operation's own on the agreed date. Otherwise it is named, with that date (SEL1056)."""
    if terms.return_number:
        if not terms.return_date:
            raise Refusal(Fault.MISSING_FIELD, "repo_return.return_date", "an early or partial return states it")
    elif terms.return_date:
        raise Refusal(Fault.BAD_CONTENT, "repo_return.return_date", "only an early or partial return states it")
    elif today < commitment.return_date:
        raise Refusal(SelicReason.RETURN_NOT_DUE, "number", return_date=commitment.return_date)
