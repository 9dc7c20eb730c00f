"""Associated operations, which settle together or not at all."""

from collections.abc import Iterator, Sequence

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any
from lastro_market.selic import AccountKind, State
from lastro_selic.domain import commands, trades
from lastro_selic.domain.operation import (
    Auction,
    ClearingTransfer,
    Operation,
    Outright,
    Rediscount,
    Repayment,
    Repo,
    RepoReturn,
    Side,
)

Chain = Sequence[Operation]

LONGEST_CHAIN = 50
_FIELD = "command.associated"


def numbers_named(operation: Operation) -> list[int]:
    named = [command.associated for command in operation.commands]
    return [number for number in (*named, operation.paired_with) if number]


def names(one: Operation, other: Operation) -> bool:
    """An association counts only from a party to the operation named, so no stranger can hold one up."""
    by_command = any(c.associated == other.number and other.has_party(c.participant) for c in one.commands)
    return by_command or one.paired_with == other.number


def are_linked(one: Operation, other: Operation) -> bool:
    return names(one, other) or names(other, one)


def check_association(operation: Operation, named: Operation | None) -> None:
    """The newest command may name an operation that is yet to be entered, but not one that has ended."""
    to_come = named is None or commands.frees_its_number(named)
    joinable = named is not None and named.is_open and names(operation, named)
    if operation.commands[-1].associated == operation.number or not (to_come or joinable):
        raise Refusal(SelicReason.BAD_ASSOCIATION, _FIELD)


def check_joins(operation: Operation, chain: Chain) -> None:
    """Hold an operation that has just been commanded to the rest of its chain."""
    if len(chain) > LONGEST_CHAIN:
        raise Refusal(SelicReason.CHAIN_TOO_LONG, _FIELD, longest=LONGEST_CHAIN)
    for other in _neighbours(operation, chain):
        _check_flow(operation, other)
        _check_principals(operation, other)
    for purchases, sales in _intermediations(chain):
        if len(purchases) > 1 or len(sales) > 1:
            raise Refusal(SelicReason.LEGS_DIFFER, _FIELD, "the chain already has this leg")
        if purchases and sales:
            _check_legs(purchases[0], sales[0])


def is_complete(chain: Chain) -> bool:
    """Whether the last command has arrived."""
    by_number = {operation.number: operation for operation in chain}
    for operation in chain:
        if not commands.is_fully_commanded(operation) or _awaits_rediscount(operation, chain):
            return False
        for command in operation.commands:
            named = by_number.get(command.associated or operation.number)
            if named is None or not named.has_party(command.participant):
                return False
    return all(purchases and sales for purchases, sales in _intermediations(chain))


def other_legs(chain: Chain) -> dict[int, int]:
    """For each leg of an intermediation in a complete chain, the other leg's number."""
    pairs = [(purchases[0].number, sales[0].number) for purchases, sales in _intermediations(chain)]
    return dict(pairs) | {sale: purchase for purchase, sale in pairs}


def check_cancellable(operation: Operation, participant: str, side: Side, chain: Chain) -> None:
    """A participant cancels its own command while the operation waits, unless it is PEN in a chain (SEL1400).

    Once the clearing house has commanded operation 2, operations 1 and 2 stay (SEL1023 manual 3.1.4).
    """
    command = operation.command_of(side)
    if command is None or command.participant != participant:
        raise Refusal(SelicReason.NOT_COMMANDED, "side")
    if not operation.is_open or (operation.state is State.AWAITING_SECURITIES and len(chain) > 1):
        raise Refusal(SelicReason.NOT_CANCELLABLE, "target", state=operation.state.value)
    if any(_is_held_operation_2(one, participant) for one in (operation, *_neighbours(operation, chain))):
        raise Refusal(SelicReason.HELD_BY_CLEARING, "target")


def _neighbours(operation: Operation, chain: Chain) -> list[Operation]:
    return [other for other in chain if other.number != operation.number and are_linked(operation, other)]


def _is_held_operation_2(operation: Operation, participant: str) -> bool:
    own, deposit = operation.side_with(AccountKind.OWN), operation.side_with(AccountKind.CLEARING_DEPOSIT)
    return bool(own and deposit and operation.party(own).participant == participant and operation.command_of(deposit))


def _check_flow(operation: Operation, other: Operation) -> None:
    """Operations 1 to 4 are the transfers and what they are directly tied to, but for the repo (SEL1023 3.1.4)."""
    kinds = {type(operation.terms), type(other.terms)}
    if ClearingTransfer in kinds and kinds <= {ClearingTransfer, Auction, Rediscount, Repayment}:
        same = "security", "price", "quantity"
        refuse_any(trades.differences(SelicReason.FLOW_DIFFERS, "trade", operation.trade, other.trade, *same))


def _awaits_rediscount(operation: Operation, chain: Chain) -> bool:
    """Operation 5 never settles without operation 6 (SEL1023 manual 3.1.4), though in flow III it does not name it."""
    if not isinstance(operation.terms, Repo) or not operation.side_with(AccountKind.CLEARING_EQUITY):
        return False
    kinds = {type(other.terms) for other in _neighbours(operation, chain)}
    return ClearingTransfer in kinds and kinds.isdisjoint((Rediscount, Repayment))


def _check_principals(*pair: Operation) -> None:
    """A repo of a day or more is a principal operation, and is tied only to accessory ones (SEL1054 manual 4)."""
    term_repos = sum(isinstance(one.terms, Repo) and not one.terms.is_intraday for one in pair)
    purchases = sum(isinstance(one.terms, Outright | Auction) for one in pair)
    one_deal = any(bought and sold for bought, sold in _intermediations(pair))
    if term_repos and term_repos + purchases == 2 and not one_deal:
        raise Refusal(SelicReason.TWO_PRINCIPALS, _FIELD)


def _intermediations(chain: Chain) -> Iterator[tuple[list[Operation], list[Operation]]]:
    """For each intermediation account in a chain, the operations that it buys in and those that it sells in."""
    legs: dict[str, tuple[list[Operation], list[Operation]]] = {}
    for operation in chain:
        if operation.buyer.kind is AccountKind.INTERMEDIATION:
            legs.setdefault(operation.trade.buyer_account, ([], []))[0].append(operation)
        if operation.seller.kind is AccountKind.INTERMEDIATION:
            legs.setdefault(operation.trade.seller_account, ([], []))[1].append(operation)
    yield from legs.values()


def _check_legs(purchase: Operation, sale: Operation) -> None:
    """The intermediary passes on what it buys, and loses neither on the way out nor back (SEL1054 manual 5.1)."""
    bought, sold, differ = purchase.terms, sale.terms, SelicReason.LEGS_DIFFER
    paired = purchase.paired_with == sale.number or sale.paired_with == purchase.number
    if type(bought) is not type(sold) or (isinstance(bought, RepoReturn) and not paired):
        raise Refusal(differ, _FIELD)
    refuse_any(trades.differences(differ, "trade", purchase.trade, sale.trade, "security", "quantity"))
    if sale.trade.amount < purchase.trade.amount:
        raise Refusal(SelicReason.INTERMEDIARY_LOSES, "trade.price")
    if isinstance(bought, Repo) and isinstance(sold, Repo):
        refuse_any(trades.differences(differ, "repo", bought, sold, "type", "date", "return_date"))
        if bought.return_amount < sold.return_amount:
            raise Refusal(SelicReason.INTERMEDIARY_LOSES, "repo.return_price")
