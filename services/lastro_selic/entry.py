"""What each request to move securities does to the books."""

from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import State
from lastro_market.values import replace
from lastro_selic import settlement, winners
from lastro_selic.books import AWARD, CLAIM, COMMITMENT, OPERATION, Books
from lastro_selic.domain import (
    auctions,
    chains,
    claims,
    collateral,
    commands,
    intermediation,
    migration,
    orders,
    returns,
)
from lastro_selic.domain.operation import Auction, Cancellation, Command, Operation, PassOn, Side, code_of
from lastro_selic.store import AWARDS, COMMITMENTS


def enter(books: Books, entry: orders.Entry) -> Operation:
    """Enter one side's command, and take its chain as far as it can go."""
    if entry.follows_pre_registration:
        entry = migration.following(entry, books.pre_registration_of(entry.number))
    try:
        operation, chain = _admitted(books, entry)
    except Refusal as refusal:
        raise orders.in_the_senders_terms(refusal, entry) from None
    for number in chains.numbers_named(operation):
        books.mention(OPERATION.format(number), operation)
    settlement.advance(books, chain, commanded=operation.number)
    return _stored(books, operation.number)


def cancel(books: Books, order: orders.Cancel) -> Operation:
    """Cancel one side's command and the association that it made, and with the last command its operation."""
    sender = books.market.participant(order.participant, "participant")
    commands.check_in_range(order.number, sender.ispb, books.market, "number")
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
    if len(target.commands) == 1:
        left = books.record(target, State.CANCELLED)
    else:
        left = commands.without_command(target, order.side, books.market)
        left = books.record(left, commands.waiting_state(left), withdrawn=target.command_of(order.side))
    _decide_again(books, chain[1:])
    return left


def expire(books: Books, chain: chains.Chain) -> None:
    """End the wait of a chain's first operation, and with it the associations that it made."""
    books.record(chain[0], State.EXPIRED)
    _decide_again(books, chain[1:])


def migrate(books: Books, order: orders.Migrate) -> Operation:
    operation = migration.migrate(order, books.market, books.today)
    _require_unused(books, order.number, "number")
    return_number = books.next_return_number()
    books.change_commitment(None, returns.commitment_of(operation, return_number))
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
    movement = collateral.movement_of(transfer, books.free, books.market, books.today)
    posting = books.post(movement)
    settlement.wake(books, [movement])
    return posting


def _decide_again(books: Books, others: chains.Chain) -> None:
    """What is left of a chain may now stand alone."""
    for other in others:
        if (current := _stored(books, other.number)).is_open:
            settlement.advance(books, books.chain_of(current))


def _admitted(books: Books, entry: orders.Entry) -> tuple[Operation, list[Operation]]:
    """The operation with the new command, and the chain that it joins."""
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
    return operation, chain


def _opened(books: Books, operation: Operation) -> Operation:
    """Check an operation's first command against what it draws on, and claim that until it ends."""
    operation = migration.as_pre_registered(operation, books.pre_registration_of(operation.number))
    terms = operation.terms
    if isinstance(terms, Auction):
        subject = AWARD.format(terms.proposal)
        auctions.check_purchase(operation, books.tx.get(AWARDS, terms.proposal), books.mentioning(subject))
        books.mention(subject, operation)
        winners.tell_if_untold(books.tx, terms.proposal)
    elif isinstance(terms, returns.Returning):
        number = returns.number_returned(operation, terms)
        subject = COMMITMENT.format(number)
        stored = books.tx.get(COMMITMENTS, number)
        commitment = returns.check_return(operation, terms, stored, books.mentioning(subject), books.market)
        books.mention(subject, operation)
        operation = _paired(books, _following_an_auction(operation, commitment.winner), commitment)
    elif isinstance(terms, PassOn):
        subject = CLAIM.format(terms.return_number)
        owed = books.claims(terms.return_number)
        claim = claims.check_pass_on(operation, owed, books.mentioning(subject), books.market)
        books.mention(subject, operation)
        operation = _following_an_auction(operation, claim.winner)
    commands.check_side(operation)
    commands.check_new_number(operation, books.market)
    return operation


def _following_an_auction(operation: Operation, winner: Side | None) -> Operation:
    return replace(operation, winner=winner) if winner else operation


def _paired(books: Books, operation: Operation, commitment: returns.Commitment) -> Operation:
    """Tie the return of an intermediated repo to those of the deal's other legs."""
    if not commitment.partners:
        return operation
    legs = (books.tx.get(COMMITMENTS, number) for number in commitment.partners)
    others = [
        (leg, next(iter(books.mentioning(COMMITMENT.format(leg.number))), None))
        for leg in legs
        if leg and commitment.number in leg.partners  # or else the leg has returned, and its number is another's
    ]
    intermediation.check_return(operation, others)
    return operation.paired([under_way.number for _, under_way in others if under_way])


def _require_unused(books: Books, number: int, field: str) -> None:
    if books.operation(number) or books.pre_registration_of(number):
        raise Refusal(SelicReason.NUMBER_USED, field)


def _stored(books: Books, number: int) -> Operation:
    operation = books.operation(number)
    assert operation, "an operation was not stored"
    return operation
