"""The double command: who commands an operation, under which number, and how the two sides are matched."""

import datetime
from dataclasses import replace

from lastro_market import tax_ids
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any
from lastro_market.selic import FIRST_RETURN_NUMBER, LAST_NUMBER, AccountKind, State
from lastro_selic.domain import auctions, orders, repos, returns, trades
from lastro_selic.domain.market import Market, Participant
from lastro_selic.domain.operation import (
    TERMS_FIELD,
    Auction,
    ClearingTransfer,
    Command,
    Commanded,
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


def propose(entry: orders.Entry, market: Market, today: datetime.date) -> Operation:
    """The operation as one side describes it, with that side's command. Checks all that needs no stored state."""
    command, order = entry.command, entry.trade
    check_in_bounds(entry.number, "number")
    if isinstance(entry.terms, Auction):
        order = auctions.with_default_accounts(order, command.participant, market)
    trade = trades.trade_of(order, market, today)
    own_account = trade.seller_account if command.side is Side.SELLER else trade.buyer_account
    market.account_of(command.participant, own_account, command.side.account_field)
    operation = new_operation(entry.number, trade, _terms_of(entry, trade, market, today), market, today)
    if sole_side(operation) not in (None, command.side):
        raise Refusal(SelicReason.WRONG_SIDE, "command.side")
    return _with_command(operation, _checked(command, market))


def new_operation(number: int, trade: Trade, terms: Terms, market: Market, today: datetime.date) -> Operation:
    seller, buyer, code = market.party(trade.seller_account), market.party(trade.buyer_account), code_of(terms, today)
    return Operation(date=today, number=number, trade=trade, terms=terms, code=code, seller=seller, buyer=buyer)


def match(first: Operation, second: Operation) -> Operation:
    """Add the second side's command to the first's operation, if the two agree."""
    command = second.commands[0]
    if not first.is_open or first.party(command.side).participant != command.participant:
        raise Refusal(SelicReason.NUMBER_USED, "number")
    if is_fully_commanded(first) or first.command_of(command.side):
        raise Refusal(SelicReason.ALREADY_COMMANDED, "number")
    if type(first.terms) is not type(second.terms):
        raise Refusal(SelicReason.NUMBER_USED, "number", f"it is an operation {first.code}")
    if (first.trade, first.terms) != (second.trade, second.terms):
        reason, parent = SelicReason.COMMANDS_DIFFER, TERMS_FIELD[type(first.terms)]
        in_trade = trades.differences(reason, "trade", second.trade, first.trade)
        refuse_any([*in_trade, *trades.differences(reason, parent, second.terms, first.terms)])
    return _with_command(first, command)


def frees_its_number(operation: Operation) -> bool:
    """A total return has only its return number, so it may be entered again after it fell or was cancelled."""
    return operation.number >= FIRST_RETURN_NUMBER and not operation.is_open and operation.state is not State.SETTLED


def sole_side(operation: Operation) -> Side | None:
    """The side that commands alone, where the other is the issuer, the central bank or an intermediary returning."""
    match operation.terms:
        case Auction() | Repayment():
            return Side.BUYER
        case Rediscount():
            return Side.SELLER
        case RepoReturn() if intermediary := operation.side_with(AccountKind.INTERMEDIATION):  # SEL1054 manual 5.1
            return Side.BUYER if intermediary is Side.SELLER else Side.SELLER
    return None


def is_fully_commanded(operation: Operation) -> bool:
    """Besides those with a sole side, an operation with client 1 needs only one command (SEL1054 manual 2.3)."""
    return len(operation.commands) == 2 or bool(sole_side(operation) or operation.side_with(AccountKind.CLIENT1))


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
    check_in_range(operation.number, market.participants[issuer], "number")


def check_in_range(number: int, participant: Participant, field: str) -> None:
    numbers = participant.numbers or range(1, FIRST_RETURN_NUMBER)
    if number not in numbers:
        raise Refusal(SelicReason.NUMBER_OUT_OF_RANGE, field, f"expected {numbers[0]} to {numbers[-1]}")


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
            trades.check_auction_pair(seller, buyer, market)
        case Rediscount():
            trades.check_rediscount_pair(seller, buyer)
            repos.check_rediscount(terms, market.securities[trade.security.key], today)
    return terms


def _checked(command: Command, market: Market) -> Command:
    """The command, with the settling bank that it names as an ISPB."""
    if command.associated:
        check_in_bounds(command.associated, "command.associated")
    for name, tax_id in (("seller_tax_id", command.seller_tax_id), ("buyer_tax_id", command.buyer_tax_id)):
        if tax_id and not (tax_ids.is_cnpj(tax_id) or tax_ids.is_cpf(tax_id)):
            raise Refusal(SelicReason.BAD_TAX_ID, f"command.{name}")
    if command.settling_bank is None:
        return command
    field = "command.settling_bank"
    bank = market.participant(command.settling_bank, field)
    if not bank.settles:
        raise Refusal(SelicReason.NOT_A_SETTLING_BANK, field)
    if market.participants[command.participant].settles and bank.ispb != command.participant:
        raise Refusal(SelicReason.SETTLES_FOR_ITSELF, field)
    return replace(command, settling_bank=bank.ispb)


def _with_command(operation: Operation, command: Command) -> Operation:
    operation = replace(operation, commands=(*operation.commands, command))
    if command.settling_bank is None:
        return operation
    party = replace(operation.party(command.side), settling_bank=command.settling_bank)
    return replace(operation, seller=party) if command.side is Side.SELLER else replace(operation, buyer=party)
