"""Associated operations, which settle together or not at all."""

from collections.abc import Sequence

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import State
from lastro_selic.domain import commands, flows, intermediation
from lastro_selic.domain.operation import Auction, FreeTransfer, Operation, Outright, PassOn, Side

Chain = Sequence[Operation]

LONGEST_CHAIN = 50
_FIELD = "command.associated"


def numbers_named(operation: Operation) -> list[int]:
    named = [command.associated for command in operation.commands]
    return [number for number in (*named, *operation.pairs) if number]


def names(one: Operation, other: Operation) -> bool:
    """An association counts only from a party to the operation named, so no stranger can hold one up."""
    by_command = any(c.associated == other.number and other.has_party(c.participant) for c in one.commands)
    return by_command or other.number in one.pairs


def are_linked(one: Operation, other: Operation) -> bool:
    return names(one, other) or names(other, one)


def check_association(operation: Operation, named: Operation | None) -> None:
    """The newest command may name an operation that is yet to be entered, but not one that has ended."""
    to_come = named is None or commands.frees_its_number(named)
    joinable = named is not None and named.is_open and names(operation, named)
    if operation.commands[-1].associated == operation.number:
        raise Refusal(SelicReason.CIRCULAR_ASSOCIATION, _FIELD)
    if not (to_come or joinable):
        raise Refusal(SelicReason.BAD_ASSOCIATION, _FIELD)


def check_joins(operation: Operation, chain: Chain) -> None:
    """Hold an operation that has just been commanded to the rest of its chain."""
    if len(chain) > LONGEST_CHAIN:
        raise Refusal(SelicReason.CHAIN_TOO_LONG, _FIELD, longest=LONGEST_CHAIN)
    if (len(chain) > 1 or operation.commands[-1].associated) and any(map(_stands_alone, chain)):
        raise Refusal(SelicReason.STANDS_ALONE, _FIELD)
    flows.check_joins(operation, chain)
    for other in chain:
        if other.number != operation.number and are_linked(operation, other):
            _check_principals(operation, other)
    for deal in intermediation.deals_in(chain):
        intermediation.check_deal(deal)


def is_complete(chain: Chain) -> bool:
    """Whether the last command has arrived."""
    by_number = {operation.number: operation for operation in chain}
    for operation in chain:
        if not commands.is_fully_commanded(operation):
            return False
        for command in operation.commands:
            named = by_number.get(command.associated or operation.number)
            if named is None or not named.has_party(command.participant):
                return False
    return not flows.lacks_a_step(chain) and all(deal.is_whole for deal in intermediation.deals_in(chain))


def check_cancellable(operation: Operation, participant: str, side: Side, chain: Chain) -> None:
    """A participant cancels its own command while the operation waits, unless it is PEN in a chain (SEL1400)."""
    command = operation.command_of(side)
    if command is None or command.participant != participant:
        raise Refusal(SelicReason.NOT_COMMANDED, "side")
    if not operation.is_open or (operation.state is State.AWAITING_SECURITIES and len(chain) > 1):
        raise Refusal(SelicReason.NOT_CANCELLABLE, "target", state=operation.state.value)
    if flows.is_held(operation, participant, chain):
        raise Refusal(SelicReason.HELD_BY_CLEARING, "target")


def _stands_alone(operation: Operation) -> bool:
    """The messages of these have no ChASEL."""
    return isinstance(operation.terms, FreeTransfer | PassOn)


def _check_principals(*pair: Operation) -> None:
    """A repo of a day or more is a principal operation, and is tied only to accessory ones (SEL1054 manual 4)."""
    term_repos = [bool(one.repo and not one.repo.is_intraday) for one in pair]
    purchases = [isinstance(one.terms, Outright | Auction) for one in pair]
    one_deal = any(len(deal.legs) == 2 for deal in intermediation.deals_in(pair))
    if any(term_repos) and all(map(max, term_repos, purchases)) and not one_deal:
        raise Refusal(SelicReason.TWO_PRINCIPALS, _FIELD)
