"""What a repo or rediscount leaves to be returned, and the operations that return it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any, violation
from lastro_selic.domain import trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import (
    TERMS_FIELD,
    Migration,
    Operation,
    Rediscount,
    Repayment,
    Repo,
    RepoReturn,
    RepoType,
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

    def less(self, quantity: int) -> "Commitment | None":
        left = self.trade.quantity - quantity
        assert left >= 0, "more was returned than was left"
        trade = replace(self.trade, quantity=left, amount=trades.value_of(self.trade.price, left))
        return replace(self, trade=trade) if left else None


def leaves_a_return(operation: Operation) -> bool:
    """Whether Selic will expect a return once the operation has settled."""
    if isinstance(terms := operation.terms, Repo):
        return terms.type is not RepoType.RETURN_IN_CLEARING and not terms.has_run_its_course(operation.date)
    return isinstance(terms, Rediscount | Migration)


def commitment_of(operation: Operation, number: int, partner: int | None = None) -> Commitment:
    trade, terms = operation.trade, operation.terms
    back = replace(trade, seller_account=trade.buyer_account, buyer_account=trade.seller_account)
    if isinstance(terms, Rediscount):
        return Commitment(number, operation.date, terms.return_date, back, rediscount=True)
    repo = terms.repo if isinstance(terms, Migration) else terms
    assert isinstance(repo, Repo), "the operation leaves no return"
    back = replace(back, price=repo.return_price, amount=repo.return_amount)
    return Commitment(number, repo.date, repo.return_date, back, partner=partner)


def number_returned(operation: Operation, terms: Returning) -> int:
    return terms.return_number or operation.number


def dated(terms: RepoReturn, today: datetime.date) -> RepoReturn:
    if trades.not_after_today(terms.date, today, "repo_return.date") < today:
        raise Refusal(SelicReason.NO_BACK_DATING, "repo_return.date")
    return replace(terms, date=today)


def check_return(
    operation: Operation, terms: Returning, commitment: Commitment | None, under_way: Sequence[Operation]
) -> Commitment:
    """Hold a return to its commitment, of which the returns `under_way` have already claimed a part."""
    parent, trade = TERMS_FIELD[type(terms)], operation.trade
    if commitment is None or not _concerns(commitment, operation):
        raise Refusal(SelicReason.UNKNOWN_COMMITMENT, f"{parent}.return_number" if terms.return_number else "number")
    if isinstance(terms, RepoReturn):
        _check_form(terms, commitment, operation.date)
    # The catalogue sets no price for an early return, so there the two commands agree on one.
    early = isinstance(terms, RepoReturn) and operation.date < commitment.return_date
    agreed = ["seller_account", "buyer_account", "security", *([] if early else ["price"])]
    faults = list(trades.differences(SelicReason.RETURN_DIFFERS, "trade", trade, commitment.trade, *agreed))
    for name in ("original_date", "return_date"):
        if getattr(terms, name) not in (None, expected := getattr(commitment, name)):
            faults.append(violation(SelicReason.RETURN_DIFFERS, f"{parent}.{name}", expected=expected))
    refuse_any(faults)
    free = commitment.trade.quantity - sum(other.trade.quantity for other in under_way)
    if trade.quantity > free:
        raise Refusal(SelicReason.EXCEEDS_COMMITMENT, "trade.quantity", left=free)
    if not terms.return_number and trade.quantity != commitment.trade.quantity:
        raise Refusal(SelicReason.RETURN_NOT_TOTAL, "trade.quantity", left=commitment.trade.quantity)
    if commitment.partner and under_way:
        raise Refusal(SelicReason.LEGS_DIFFER, "number", "another return of this repo is under way")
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
        paired_with=commitment.partner,
    )


def _concerns(commitment: Commitment, operation: Operation) -> bool:
    accounts = {commitment.trade.seller_account, commitment.trade.buyer_account}
    shares_account = not accounts.isdisjoint((operation.trade.seller_account, operation.trade.buyer_account))
    return shares_account and commitment.rediscount == isinstance(operation.terms, Repayment)


def _check_form(terms: RepoReturn, commitment: Commitment, today: datetime.date) -> None:
    """The return number is the operation's own on the agreed date. Otherwise it is named, with that date (SEL1056)."""
    if terms.return_number:
        if not terms.return_date:
            raise Refusal(Fault.MISSING_FIELD, "repo_return.return_date", "an early or partial return states it")
    elif terms.return_date:
        raise Refusal(Fault.BAD_CONTENT, "repo_return.return_date", "only an early or partial return states it")
    elif today < commitment.return_date:
        raise Refusal(SelicReason.RETURN_NOT_DUE, "number", return_date=commitment.return_date)
