"""The three flows of operations in which a clearing house's transfers are associated (SEL1023 manual 3.1)."""

import itertools
from collections.abc import Sequence

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind as Kind
from lastro_selic.domain import trades
from lastro_selic.domain.operation import (
    TERMS_FIELD,
    Auction,
    ClearingTransfer,
    Operation,
    Rediscount,
    Repayment,
    Repo,
    Side,
)

_FIELD = "command.associated"
_Step = tuple[type, Kind, Kind]  # the terms, and the kinds of the seller's and the buyer's accounts

# Operations 1 to 6. Flows I and II differ only in the first, and in flow III the securities go the other way.
_TO_THE_CLEARING_HOUSE: dict[_Step, int] = {
    (Auction, Kind.ISSUER, Kind.OWN): 1,
    (Auction, Kind.OWN, Kind.OWN): 1,
    (Repayment, Kind.REDISCOUNT, Kind.OWN): 1,
    (ClearingTransfer, Kind.OWN, Kind.CLEARING_DEPOSIT): 2,
    (ClearingTransfer, Kind.CLEARING_DEPOSIT, Kind.CLEARING_SETTLEMENT): 3,
    (ClearingTransfer, Kind.CLEARING_SETTLEMENT, Kind.CLEARING_EQUITY): 4,
    (Repo, Kind.CLEARING_EQUITY, Kind.OWN): 5,
    (Rediscount, Kind.OWN, Kind.REDISCOUNT): 6,
}
_FROM_THE_CLEARING_HOUSE: dict[_Step, int] = {
    (Rediscount, Kind.OWN, Kind.REDISCOUNT): 1,
    (ClearingTransfer, Kind.CLEARING_DEPOSIT, Kind.OWN): 2,
    (ClearingTransfer, Kind.CLEARING_SETTLEMENT, Kind.CLEARING_DEPOSIT): 3,
    (ClearingTransfer, Kind.CLEARING_EQUITY, Kind.CLEARING_SETTLEMENT): 4,
    (Repo, Kind.OWN, Kind.CLEARING_EQUITY): 5,
    (Repayment, Kind.REDISCOUNT, Kind.OWN): 6,
}
_WHOLE = ({1, 2, 3}, {1, 2, 3, 4, 5, 6})  # 3.1.4


def check_joins(operation: Operation, chain: Sequence[Operation]) -> None:
    """A chain with a transfer is a flow, or a part of one that the rest may yet join."""
    if not _is_flow(chain):
        return
    steps, onward = _steps(chain)
    if not steps:
        raise Refusal(SelicReason.NOT_A_FLOW, _FIELD)
    for step in steps.values():
        if not _is_intraday(step):
            own = step.number == operation.number
            field = f"{TERMS_FIELD[type(step.terms)]}.return_date" if own else _FIELD
            raise Refusal(SelicReason.FLOW_NOT_INTRADAY, field)
    _check_alike(operation, [step for place, step in steps.items() if place <= 4])
    for before, after in itertools.pairwise(steps.get(place) for place in range(1, 7)):
        if before and after and before.trade.account(onward) != after.trade.account(onward.other):
            fields = {before.number: onward.account_field, after.number: onward.other.account_field}
            raise Refusal(SelicReason.FLOW_ACCOUNTS, fields.get(operation.number, _FIELD))


def lacks_a_step(chain: Sequence[Operation]) -> bool:
    """A flow is operations 1 to 3 or 1 to 6, whether or not its commands name them all."""
    return _is_flow(chain) and set(_steps(chain)[0]) not in _WHOLE


def is_held(operation: Operation, participant: str, chain: Sequence[Operation]) -> bool:
    """Once the clearing house has commanded operation 2, the participant's commands in 1 and 2 stay (3.1.4)."""
    steps, onward = _steps(chain)
    if (second := steps.get(2)) is None or second.party(onward.other).participant != participant:
        return False
    return bool(second.command_of(onward)) and operation in (second, steps.get(1))


def _check_alike(operation: Operation, first_four: list[Operation]) -> None:
    """Operations 1 to 4 share security, price and quantity (3.1.4)."""
    reason, among_them = SelicReason.FLOW_DIFFERS, operation in first_four
    for step in first_four:
        given = (operation if among_them else first_four[0]).trade
        if faults := list(trades.differences(reason, "trade", given, step.trade, "security", "price", "quantity")):
            raise Refusal.of(faults) if among_them else Refusal(reason, _FIELD)


def _is_flow(chain: Sequence[Operation]) -> bool:
    """A transfer that stands alone is in none."""
    return len(chain) > 1 and any(isinstance(operation.terms, ClearingTransfer) for operation in chain)


def _steps(chain: Sequence[Operation]) -> tuple[dict[int, Operation], Side]:
    """The operations by their place in the flow that has them all, and the side by which each meets the next."""
    for places, onward in ((_TO_THE_CLEARING_HOUSE, Side.BUYER), (_FROM_THE_CLEARING_HOUSE, Side.SELLER)):
        steps = {places.get((type(one.terms), one.seller.kind, one.buyer.kind), 0): one for one in chain}
        if 0 not in steps and len(steps) == len(chain):
            return steps, onward
    return {}, Side.BUYER


def _is_intraday(operation: Operation) -> bool:
    """Whether it leaves nothing open past today, and takes up nothing from before."""
    today = operation.date
    match operation.terms:
        case Repo(date=began, return_date=ends) | Repayment(original_date=began, return_date=ends):
            return began == ends == today
        case Rediscount() | Auction():
            return operation.terms.return_date in (None, today)
    return True
