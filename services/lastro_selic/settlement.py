"""Takes a chain as far as it can go: it waits, falls or settles, always as a whole."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_market.selic import State
from lastro_market.values import replace
from lastro_runtime.rpc.mapping import to_proto
from lastro_selic.books import Books, needs_of_numbers
from lastro_selic.domain import chains, claims, commands, intermediation, ledger, migration, returns
from lastro_selic.domain.chains import Chain
from lastro_selic.domain.ledger import Movement
from lastro_selic.domain.operation import Auction, Operation, PassOn
from lastro_selic.store import AWARDS, CLAIMS, COMMITMENTS, LIMITS, QUEUES, WAITERS, Queue, Waiter

_Holding = tuple[str, str]  # an asset and its holder

_WAITERS_A_PAGE = 100
_THE_STR = (ledger.RESERVES, "STR")  # the queue of what waits for it to open


def advance(books: Books, chain: Chain, commanded: int | None = None) -> None:
    """Decide a chain, and then whatever waited for the securities that it delivered.

    `commanded` is the number of the operation whose new command set this off.
    """
    wake(books, _decide(books, chain, commanded))


def wake(books: Books, deliveries: Iterable[Movement]) -> None:
    """Try again what waits for these securities, in the order in which it began to wait."""
    _serve(books, map(_credited, deliveries))


def resume(books: Books) -> None:
    """Try again what became ready while the STR was closed."""
    _serve(books, [_THE_STR])


def settle(books: Books, chain: Chain, commanded: int | None = None) -> list[Movement]:
    """Move the securities and the reserves of a chain that can afford it. Returns its deliveries."""
    for operation in chain:
        _draw_down(books, operation)
    return_numbers = {one.number: books.next_return_number() for one in chain if returns.leaves_a_return(one)}
    other_legs, deliveries = intermediation.other_legs(chain), []
    for operation in chain:
        if return_number := return_numbers.get(operation.number):
            partners = [return_numbers[number] for number in other_legs.get(operation.number, ())]
            books.change_commitment(None, returns.commitment_of(operation, return_number, partners))
        if delivery := ledger.delivery_of(operation):
            books.post(delivery, operation.number)
            deliveries.append(delivery)
        str_number = None
        if transfer := ledger.transfer_of(operation):
            books.post(transfer, operation.number)
            str_number = books.next_str_number()
        done = replace(operation, return_number=return_number, str_number=str_number)
        _tell_third_parties(books, books.record(done, State.SETTLED, answered=operation.number == commanded))
    return deliveries


def _serve(books: Books, queues: Iterable[_Holding]) -> None:
    """Each in turn, and then the queues of the holdings that those settlements credit."""
    pending = deque(queues)
    while pending:
        for waiter in _covered_waiters(books, *pending.popleft()):
            if (operation := books.operation(waiter.number)) and operation.is_open:
                pending += map(_credited, _decide(books, books.chain_of(operation), arrival=waiter.arrival))


def _credited(delivery: Movement) -> _Holding:
    return delivery.asset, delivery.destination


def _decide(books: Books, chain: Chain, commanded: int | None = None, arrival: int = 0) -> list[Movement]:
    def move_to(states: Sequence[State]) -> list[Movement]:
        for operation, state in zip(chain, states, strict=True):
            if operation.number == commanded or operation.state is not state:
                books.record(operation, state, answered=operation.number == commanded)
        return []

    if not chains.is_complete(chain):
        return move_to([commands.waiting_state(operation) for operation in chain])
    if shortages := books.shortages(chain):
        arrival = arrival or books.tx.next_number("arrival")
        for shortage in shortages:
            trade, number = shortage.operation.trade, shortage.operation.number
            _enqueue(books, Waiter(trade.security.key, trade.seller_account, number, shortage.needed, arrival))
        return move_to([State.AWAITING_SECURITIES] * len(chain))
    if (hours := books.market.str_hours) and any(map(ledger.transfer_of, chain)):
        now = books.tx.clock.now()
        if commanded:
            hours.require_open(now)
        elif not hours.is_open(now):  # there is no command to refuse
            _enqueue(books, Waiter(*_THE_STR, chain[0].number, 0, arrival or books.tx.next_number("arrival")))
            return []
    drawn = [(books.limit(*pair), amount) for pair, amount in ledger.limits_drawn(chain).items()]
    if any(amount > limit.remaining for limit, amount in drawn):
        return move_to([State.NO_LIMIT] * len(chain))
    if ledger.overdraws(chain, books.balance, books.market):
        return move_to([State.NO_RESERVES] * len(chain))
    for limit, amount in drawn:
        books.tx.put(LIMITS, limit.less(amount))
    return settle(books, chain, commanded)


def _enqueue(books: Books, waiter: Waiter) -> None:
    books.tx.put(QUEUES, Queue(waiter.security, waiter.account))
    books.tx.put(WAITERS, waiter)


def _covered_waiters(books: Books, security: str, account: str) -> Iterator[Waiter]:
    """Remove, one at a time, the next waiter that the account can still cover. One that goes back is passed over."""
    tx, columns = books.tx, WAITERS.table.c
    if not tx.get(QUEUES, (security, account)):
        return
    in_queue, last = (columns.security == security, columns.account == account), 0

    def held() -> int:
        return int(books.balance(security, account))

    def next_page() -> list[Waiter]:
        wanted = *in_queue, columns.arrival > last, columns.needed <= held()
        return tx.select(WAITERS, *wanted, order_by=[columns.arrival, columns.number], limit=_WAITERS_A_PAGE)

    while page := next_page():
        last = page[-1].arrival
        tx.prefetch(needs_of_numbers(books.today, *(waiter.number for waiter in page)))
        for waiter in page:
            if waiter.needed <= held():
                tx.delete(WAITERS, (security, account, waiter.number))
                yield waiter
    if not tx.select(WAITERS, *in_queue, limit=1):
        tx.delete(QUEUES, (security, account))


def _draw_down(books: Books, operation: Operation) -> None:
    """Take the operation's quantity off the commitment, award or claims that it settles."""
    tx, terms, quantity = books.tx, operation.terms, operation.trade.quantity
    if isinstance(terms, Auction):
        award = tx.get(AWARDS, terms.proposal)
        assert award, "an auction was entered without its award"
        tx.put(AWARDS, award.less(quantity))
    elif isinstance(terms, returns.Returning):
        commitment = tx.get(COMMITMENTS, returns.number_returned(operation, terms))
        assert commitment, "a return was entered without its commitment"
        books.change_commitment(commitment, commitment.less(operation))
    elif isinstance(terms, PassOn):
        for claim in claims.drawn_down(books.claims(terms.return_number), operation.trade):
            if claim.trade.quantity:
                tx.put(CLAIMS, claim)
            else:
                tx.delete(CLAIMS, (claim.number, claim.serial))


def _tell_third_parties(books: Books, operation: Operation) -> None:
    if payment := ledger.payment_of(operation):
        for party, amount in ((payment.payer, -payment.amount), (payment.payee, payment.amount)):
            if not party.settles:
                settled = pb.SettledForParticipant(
                    date=str(operation.date),
                    party=to_proto(pb.Party, party),
                    amount=f"{amount:f}",
                    number=operation.number,
                    quantity=operation.trade.quantity,
                    str_number=operation.str_number or "",
                    at=books.tx.clock.timestamp(),
                )
                books.tx.publish(settled)
    if migration.returns_in_clearing(operation):
        registration = books.pre_registration_of(operation.number)
        books.tx.publish(pb.ReturnMigrated(pre_registration=to_proto(pb.Operation, registration)))
