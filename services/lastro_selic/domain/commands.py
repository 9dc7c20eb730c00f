"""The double command: who commands an operation, under which number, and how the two sides are matched."""

import datetime
from collections.abc import Iterator

from lastro_market import tax_ids
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, Violation, refuse_any, violation
from lastro_market.selic import FIRST_RETURN_NUMBER, LAST_NUMBER, AccountKind, State
from lastro_market.values import replace
from lastro_selic.domain import auctions, orders, repos, returns, trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import (
    TERMS_FIELD,
    Auction,
    ClearingTransfer,
    Command,
    Commanded,
    FreeTransfer,
    Operation,
    Outright,
    Rediscount,
    Repayment,
    RepoReturn,
    RepoType,
    Side,
    Terms,
    Trade,
    code_of,
)

_TAX_IDS = ("seller_tax_id", "buyer_tax_id")


def propose(entry: orders.Entry, market: Market, today: datetime.date) -> Operation:
    """The operation as one side describes it, with that side's command. Checks all that needs no stored state."""
    command, order, terms = entry.command, entry.trade, entry.terms
    check_in_bounds(entry.number, "number")
    if isinstance(terms, Auction):
        order = auctions.with_default_accounts(entry, terms, market)
    field = command.side.account_field
    own = trades.account_in(market, order.seller_account if command.side is Side.SELLER else order.buyer_account, field)
    market.account_of(command.participant, own.number, field)
    trade = trades.trade_of(order, market, today, terms)
    operation = new_operation(entry.number, trade, _terms_of(entry, trade, market, today), market, today)
    if isinstance(terms, Auction):
        operation = replace(operation, winner=auctions.winners_side(terms, command.side))
    operation = _with_command(operation, _checked(command, market))
    check_side(operation)
    return operation


def new_operation(number: int, trade: Trade, terms: Terms, market: Market, today: datetime.date) -> Operation:
    seller, buyer, code = market.party(trade.seller_account), market.party(trade.buyer_account), code_of(terms, today)
    return Operation(date=today, number=number, trade=trade, terms=terms, code=code, seller=seller, buyer=buyer)


def match(first: Operation, second: Operation) -> Operation:
    """Add the second side's command to the first's operation, if the two agree."""
    command = second.commands[0]
    is_party = first.party(command.side).participant == command.participant
    if is_party and first.state is State.SETTLED and first.number >= FIRST_RETURN_NUMBER:
        raise Refusal(SelicReason.ALREADY_RETURNED, "number")
    if not (is_party and first.is_open):
        raise Refusal(SelicReason.NUMBER_USED, "number")
    if is_fully_commanded(first) or first.command_of(command.side):
        raise Refusal(SelicReason.ALREADY_COMMANDED, "number")
    if type(first.terms) is not type(second.terms):
        raise Refusal(SelicReason.NUMBER_USED, "number", f"it is an operation {first.code}")
    if (first.trade, first.terms) != (second.trade, second.terms) or command.seller_tax_id or command.buyer_tax_id:
        refuse_any(_differences(first, second))
    return _with_command(first, command)


def without_command(operation: Operation, side: Side, market: Market) -> Operation:
    """The operation as the other side alone commanded it."""
    seller, buyer = (market.party(operation.trade.account(one)) for one in Side)
    (kept,) = (command for command in operation.commands if command.side is not side)
    return _with_command(replace(operation, seller=seller, buyer=buyer, commands=()), kept)


def frees_its_number(operation: Operation) -> bool:
    """A total return has only its return number, so it may be entered again after it fell or was cancelled."""
    return operation.number >= FIRST_RETURN_NUMBER and not operation.is_open and operation.state is not State.SETTLED


def sole_side(operation: Operation) -> Side | None:
    """The side that commands alone, where the other is the issuer, the central bank or an intermediary returning."""
    match operation.terms:
        case _ if operation.winner:
            return operation.winner
        case Auction() | Repayment():
            return Side.BUYER
        case Rediscount():
            return Side.SELLER
        case RepoReturn() if intermediary := operation.side_with(AccountKind.INTERMEDIATION):  # SEL1054 manual 5.1
            return intermediary.other
    return None


def check_side(operation: Operation) -> None:
    if sole_side(operation) not in (None, operation.commands[-1].side):
        raise Refusal(SelicReason.WRONG_SIDE, "command.side")


def is_fully_commanded(operation: Operation) -> bool:
    """Besides those with a sole side, an operation with one's own client 1 needs one command (SEL1054 manual 2.3)."""
    if len(operation.commands) == 2 or sole_side(operation):
        return True
    return operation.seller.participant == operation.buyer.participant and bool(
        operation.side_with(AccountKind.CLIENT1)
    )


def waiting_state(operation: Operation) -> State:
    """The state of an operation whose chain still lacks a command."""
    if is_fully_commanded(operation):
        return State.AWAITING_OPERATION
    return State.AWAITING_BUYER if operation.command_of(Side.SELLER) else State.AWAITING_SELLER


def check_new_number(operation: Operation, market: Market) -> None:
    """The number is from the seller's range (SEL1054 manual 6) or, with one command, from the commander's."""
    if isinstance(operation.terms, returns.Returning) and not operation.terms.return_number:
        return
    issuer = operation.party(sole_side(operation) or Side.SELLER).participant
    check_in_range(operation.number, issuer, market, "number", sender=operation.commands[0].participant)


def check_in_range(number: int, issuer: str, market: Market, field: str, sender: str | None = None) -> None:
    """One that has no range takes any number that is in nobody's. A range is told only to its holder."""
    if own := market.participants[issuer].numbers:
        if number not in own:
            hint = (
                f"expected {own[0]} to {own[-1]}" if sender in (None, issuer) else "the number is the seller's to give"
            )
            raise Refusal(SelicReason.NUMBER_OUT_OF_RANGE, field, hint)
    elif not 0 < number < FIRST_RETURN_NUMBER:
        raise Refusal(SelicReason.NUMBER_OUT_OF_RANGE, field, f"expected 1 to {FIRST_RETURN_NUMBER - 1}")
    elif any(number in numbers for numbers in market.ranges):
        raise Refusal(SelicReason.NUMBER_OUT_OF_RANGE, field, "it is in another participant's")


def check_in_bounds(number: int, field: str) -> None:
    if not 0 < number <= LAST_NUMBER:
        raise Refusal(Fault.BAD_CONTENT, field, f"expected 1 to {LAST_NUMBER}")


def as_seen_by(participant: str, operation: Operation | None, field: str = "number") -> Operation:
    """An operation is visible to its parties and its commanders, and each sees only its own commands."""
    own = tuple(command for command in operation.commands if command.participant == participant) if operation else ()
    if operation is None or not (own or operation.has_party(participant)):
        raise Refusal(SelicReason.UNKNOWN_OPERATION, field)
    return replace(operation, commands=own)


def _terms_of(entry: orders.Entry, trade: Trade, market: Market, today: datetime.date) -> Commanded:
    seller, buyer = market.accounts[trade.seller_account], market.accounts[trade.buyer_account]
    match terms := entry.terms:
        case orders.Repo():
            return repos.repo_of(terms, trade, market, today, migrates=terms.type is RepoType.RETURN_IN_CLEARING)
        case Outright():
            trades.check_market_pair(seller, buyer)
            return Outright(trades.trade_date(terms.date, today, "outright.date"))
        case RepoReturn():
            return returns.dated(terms, today)
        case ClearingTransfer():
            trades.check_clearing_pair(seller, buyer)
        case Auction():
            return auctions.checked(terms, trade, entry.command.side, market, today)
        case FreeTransfer():
            trades.check_custody_pair(seller, buyer)
        case Rediscount():
            trades.check_rediscount_pair(seller, buyer)
            repos.check_rediscount(terms, market.securities[trade.security.key], today)
    return terms


def _differences(first: Operation, second: Operation) -> Iterator[Violation]:
    """A side may leave out a client's CNPJ or CPF, but not give another."""
    reason = SelicReason.COMMANDS_DIFFER
    yield from trades.differences(reason, "trade", second.trade, first.trade)
    yield from trades.differences(reason, TERMS_FIELD[type(first.terms)], second.terms, first.terms)
    for name in _TAX_IDS:
        if len({getattr(operation.commands[0], name) for operation in (first, second)} - {None}) > 1:
            yield violation(reason, f"command.{name}")


def _checked(command: Command, market: Market) -> Command:
    """The command, with the settling bank that it names as an ISPB."""
    if command.associated:
        check_in_bounds(command.associated, "command.associated")
    for name in _TAX_IDS:
        tax_id = getattr(command, name) or ""
        is_exempt = not tax_id.strip("0")  # all zeros stand for a person who needs none (catalogue, CNPJ_CPF)
        if not is_exempt and not (tax_ids.is_cnpj(tax_id) or tax_ids.is_cpf(tax_id)):
            raise Refusal(SelicReason.BAD_TAX_ID, f"command.{name}")
    if command.settling_bank is None:
        return command
    field, commander = "command.settling_bank", market.participants[command.participant]
    bank = market.settling_bank(command.settling_bank, field, served=commander)
    if commander.settles and bank is not commander:
        raise Refusal(SelicReason.SETTLES_FOR_ITSELF, field)
    return replace(command, settling_bank=bank.ispb)


def _with_command(operation: Operation, command: Command) -> Operation:
    """The parties take the clients and the settling bank that the command names."""
    parties = {}
    for side, client in ((Side.SELLER, command.seller_tax_id), (Side.BUYER, command.buyer_tax_id)):
        party, bank = operation.party(side), command.settling_bank if side is command.side else None
        if client or bank:
            party = replace(party, settling_bank=bank or party.settling_bank, client=client or party.client)
        parties[side] = party
    commands = (*operation.commands, command)
    return replace(operation, commands=commands, seller=parties[Side.SELLER], buyer=parties[Side.BUYER])
