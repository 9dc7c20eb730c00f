"""What each request to move securities does to the books."""

from dataclasses import replace

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import State
from lastro_selic import settlement
from lastro_selic.books import AWARD, COMMITMENT, OPERATION, Books
from lastro_selic.domain import auctions, chains, collateral, commands, migration, orders, returns
from lastro_selic.domain.operation import Auction, Cancellation, Command, Operation, code_of
from lastro_selic.store import AWARDS, COMMITMENTS


def enter(books: Books, entry: orders.Entry) -> Operation:
    """Enter one side's command, and take its chain as far as it can go."""
    operation = commands.propose(entry, books.market, books.today)
    first = books.operation(entry.number)
    if first and not commands.frees_its_number(first):
        operation = commands.match(first, operation)
    else:
        operation = _opened(books, operation)
    if associated := entry.command.associated:
        chains.check_association(operation, books.operation(associated))
    chain = books.chain_of(operation)
    migration.check_stands_alone(operation, chain)
    chains.check_joins(operation, chain)
    for number in chains.numbers_named(operation):
        books.mention(OPERATION.format(number), operation)
    settlement.advance(books, chain, commanded=operation.number)
    return _stored(books, operation.number)


def cancel(books: Books, order: orders.Cancel) -> Operation:
    """Cancel a waiting operation, and with it the associations that it made. Returns it."""
    commands.check_in_range(order.number, books.market.participant(order.participant, "participant"), "number")
    _require_unused(books, order.number, "number")
    commands.as_seen_by(order.participant, books.operation(order.target), "target")
    target = _stored(books, order.target)
    chain = books.chain_of(target)
    chains.check_cancellable(target, order.participant, order.side, chain)
    terms = Cancellation(target.number)
    cancellation = Operation(
        date=books.today,
        number=order.number,
        trade=target.trade,
        terms=terms,
        code=code_of(terms, books.today),
        seller=target.seller,
        buyer=target.buyer,
        commands=(Command(order.participant, order.side),),
    )
    books.record(cancellation, State.SETTLED, answered=True)
    cancelled = books.record(target, State.CANCELLED)
    for other in chain[1:]:
        if (current := _stored(books, other.number)).is_open:
            settlement.advance(books, books.chain_of(current))
    return cancelled


def migrate(books: Books, order: orders.Migrate) -> Operation:
    operation = migration.migrate(order, books.market, books.today)
    _require_unused(books, order.number, "number")
    return_number = books.next_return_number()
    books.tx.put(COMMITMENTS, returns.commitment_of(operation, return_number))
    return books.record(replace(operation, return_number=return_number), State.SETTLED, answered=True)


def pre_register(books: Books, order: orders.PreRegister) -> Operation:
    operation = migration.pre_register(order, books.market, books.today)
    _require_unused(books, order.number, "number")
    operation = books.record(operation, State.SETTLED, answered=True)
    _require_unused(books, order.repo_number, "repo_number")
    books.mention(OPERATION.format(order.repo_number), operation)
    return operation


def transfer_collateral(books: Books, transfer: collateral.Transfer) -> int:
    """Returns the posting's number."""
    movement = collateral.movement_of(transfer, books.balance, books.market, books.today)
    posting = books.post(movement)
    settlement.wake(books, [movement])
    return posting


def _opened(books: Books, operation: Operation) -> Operation:
    """Check an operation's first command against what it draws on, and claim that until it ends."""
    commands.check_new_number(operation, books.market)
    operation = migration.as_pre_registered(operation, books.pre_registration_of(operation.number))
    terms = operation.terms
    if isinstance(terms, Auction):
        subject = AWARD.format(terms.proposal)
        auctions.check_purchase(operation, books.tx.get(AWARDS, terms.proposal), books.mentioning(subject))
        books.mention(subject, operation)
    elif isinstance(terms, returns.Returning):
        number = returns.number_returned(operation, terms)
        subject = COMMITMENT.format(number)
        commitment = returns.check_return(
            operation, terms, books.tx.get(COMMITMENTS, number), books.mentioning(subject)
        )
        books.mention(subject, operation)
        if commitment.partner and (other_side := books.mentioning(COMMITMENT.format(commitment.partner))):
            return replace(operation, paired_with=other_side[0].number)
    return operation


def _require_unused(books: Books, number: int, field: str) -> None:
    if books.operation(number) or books.pre_registration_of(number):
        raise Refusal(SelicReason.NUMBER_USED, field)


def _stored(books: Books, number: int) -> Operation:
    operation = books.operation(number)
    assert operation, "an operation was not stored"
    return operation
