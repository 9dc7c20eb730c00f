"""Selic's stored state, as one command sees it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_market import calendar
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import FIRST_RETURN_NUMBER, LAST_NUMBER, State
from lastro_market.values import replace
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Need, Transaction
from lastro_selic.domain import chains, ledger
from lastro_selic.domain.claims import Claim
from lastro_selic.domain.ledger import RESERVES, Movement
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Command, Operation, PreRegistration
from lastro_selic.domain.returns import Commitment
from lastro_selic.store import (
    BALANCES,
    CLAIMS,
    COMMITMENTS,
    LIMITS,
    MENTIONS,
    OPERATIONS,
    OWED,
    PAST_BALANCES,
    POSTINGS,
    Balance,
    Mentions,
    Owed,
    Posting,
)

_RETURN_NUMBERS = range(FIRST_RETURN_NUMBER, LAST_NUMBER + 1)
_NUMBERS_A_LOOK = 100
_OPEN_COMMITMENTS = "open_commitments"  # a mark
_HIGHEST_GIVEN = "highest_given_return"  # a mark: of the return numbers that the world file gave

# What operations mention.
OPERATION, COMMITMENT, AWARD, CLAIM = "operation/{}", "commitment/{}", "award/{}", "claim/{}"


def needs_of_numbers(day: date, *numbers: int | None) -> list[Need]:
    """What it takes to read these operations and see what refers to them."""
    return [
        need
        for number in filter(None, numbers)
        for need in (OPERATIONS.need((day, number)), MENTIONS.need((day, OPERATION.format(number))))
    ]


class Books:
    def __init__(self, tx: Transaction, market: Market, today: date | None = None) -> None:
        self.tx, self.market, self.today = tx, market, today or tx.today

    def balance(self, asset: str, holder: str) -> Decimal:
        balance = self.tx.get(BALANCES, (asset, holder))
        return balance.amount if balance else Decimal(0)

    def owed(self, security: str, account: str) -> Decimal:
        """To automatic returns. A repo that was commanded has one only overnight, so most days cost no query."""
        maturity = self.market.securities[security].id.maturity
        if maturity > calendar.next_business_day(self.today) and not self.tx.mark(_HIGHEST_GIVEN):
            return Decimal(0)
        owed = self.tx.get(OWED, (security, account))
        return Decimal(owed.quantity if owed else 0)

    def free(self, security: str, account: str) -> Decimal:
        """What an account may part with for good."""
        return self.balance(security, account) - max(self.owed(security, account), Decimal(0))

    def shortages(self, chain: chains.Chain) -> list[ledger.Shortage]:
        return ledger.shortages(chain, self.balance) or ledger.held_back(chain, self.balance, self.owed)

    def balance_on(self, day: date, asset: str, holder: str) -> Decimal:
        balance = self.tx.get(BALANCES, (asset, holder))
        if balance and balance.day > day:
            past = PAST_BALANCES.table.c
            wanted = past.asset == asset, past.holder == holder, past.day <= day
            balance = next(iter(self.tx.select(PAST_BALANCES, *wanted, order_by=[past.day.desc()], limit=1)), None)
        return balance.amount if balance else Decimal(0)

    def post(self, movement: Movement, operation: int | None = None, str_number: str | None = None) -> int:
        """The only way in which a balance changes. Returns the posting's number."""
        assert movement.amount > 0, "a posting moves nothing"
        number, asset = self.tx.next_number("posting"), movement.asset
        time = self.tx.clock.timestamp() if asset == RESERVES and not operation else None
        moved = asset, movement.source, movement.destination, movement.amount
        self.tx.put(POSTINGS, Posting(number, self.today, operation, *moved, time, str_number))
        for (_, holder), change in ledger.net([movement]).items():
            before = self.tx.get(BALANCES, (asset, holder))
            if before and before.day < self.today:
                self.tx.put(PAST_BALANCES, before)
            self.tx.put(BALANCES, Balance(asset, holder, self.today, change + (before.amount if before else 0)))
        return number

    def next_str_number(self) -> str:
        return f"STR{self.today:%Y%m%d}{self.tx.next_number('str') % 10**9:09}"

    def operation(self, number: int) -> Operation | None:
        return self.tx.get(OPERATIONS, (self.today, number))

    def open_operations(self) -> list[Operation]:
        columns = OPERATIONS.table.c
        return self.tx.select(OPERATIONS, columns.date == self.today, columns.is_open)

    def record(
        self, operation: Operation, state: State, *, answered: bool = False, withdrawn: Command | None = None
    ) -> Operation:
        """Store and publish an operation's new state. `answered` is for the one whose command is being entered."""
        previous = pb.State.Value(f"STATE_{operation.state.name}") if operation.changed_at else pb.STATE_UNSPECIFIED
        operation = replace(operation, state=state, changed_at=self.tx.clock.timestamp())
        message = to_proto(pb.Operation, operation)
        self.tx.put(OPERATIONS, operation, message)
        taken_back = to_proto(pb.Command, withdrawn) if withdrawn else None
        self.tx.publish(
            pb.OperationChanged(operation=message, answered=answered, previous_state=previous, withdrawn=taken_back)
        )
        return operation

    def mention(self, subject: str, operation: Operation) -> None:
        others = [one.number for one in self.mentioning(subject) if one.number != operation.number]
        self.tx.put(MENTIONS, Mentions(self.today, subject, [*others, operation.number]))

    def mentioning(self, subject: str) -> list[Operation]:
        """Those of today's operations that still count: the open ones, and pre-registrations."""
        mentions = self.tx.get(MENTIONS, (self.today, subject))
        found = map(self.operation, mentions.numbers if mentions else ())
        return [one for one in found if one and (one.is_open or isinstance(one.terms, PreRegistration))]

    def pre_registration_of(self, number: int) -> Operation | None:
        mentioning = self.mentioning(OPERATION.format(number))
        return next((one for one in mentioning if isinstance(one.terms, PreRegistration)), None)

    def chain_of(self, operation: Operation) -> list[Operation]:
        """The operation, then every open one that associations tie it to, in either direction."""
        chain, seen = [operation], {operation.number}
        for member in chain:
            named = map(self.operation, chains.numbers_named(member))
            for other in (*named, *self.mentioning(OPERATION.format(member.number))):
                if other and other.number not in seen and other.is_open and chains.are_linked(member, other):
                    seen.add(other.number)
                    chain.append(other)
        return chain

    def limit(self, settling_bank: str, non_settling: str) -> Limit:
        limit = self.tx.get(LIMITS, (settling_bank, non_settling))
        return limit.on(self.today) if limit else Limit(settling_bank, non_settling, self.today)

    def claims(self, return_number: int) -> list[Claim]:
        return self.tx.select(CLAIMS, CLAIMS.table.c.number == return_number)

    def commitments_due(self) -> list[Commitment]:
        columns = COMMITMENTS.table.c
        return self.tx.select(COMMITMENTS, columns.return_date == self.today)

    def next_return_number(self) -> int:
        """Take a number for a new commitment. After the last they come round again, passing over those in use."""
        if self.tx.next_number(_OPEN_COMMITMENTS) <= len(_RETURN_NUMBERS):
            for number in self._free_return_numbers():
                return number
        raise Refusal(SelicReason.NO_RETURN_NUMBER)

    def take_return_number(self, number: int) -> None:
        """For a commitment that comes with its number."""
        self.tx.next_number(_OPEN_COMMITMENTS)
        self.tx.set_mark(_HIGHEST_GIVEN, max(number, self.tx.mark(_HIGHEST_GIVEN)))

    def change_commitment(self, before: Commitment | None, after: Commitment | None) -> None:
        """The only way in which a commitment opens, shrinks or closes."""
        if after:
            self.tx.put(COMMITMENTS, after)
        elif before:
            self.tx.delete(COMMITMENTS, before.number)
            self.tx.set_mark(_OPEN_COMMITMENTS, self.tx.mark(_OPEN_COMMITMENTS) - 1)
        for sign, commitment in ((-1, before), (1, after)):
            if commitment and commitment.is_automatic:
                trade = commitment.trade
                self._owe(trade.security.key, trade.seller_account, sign * trade.quantity)
                self._owe(trade.security.key, trade.buyer_account, -sign * trade.quantity)

    def _owe(self, security: str, account: str, more: int) -> None:
        owed = self.tx.get(OWED, (security, account))
        if quantity := more + (owed.quantity if owed else 0):
            self.tx.put(OWED, Owed(security, account, quantity))
        else:
            self.tx.delete(OWED, (security, account))

    def _free_return_numbers(self) -> Iterator[int]:
        for _ in _RETURN_NUMBERS:
            rounds, place = divmod(self.tx.next_number("return") - 1, len(_RETURN_NUMBERS))
            number = _RETURN_NUMBERS[place]
            may_be_taken = rounds or number <= self.tx.mark(_HIGHEST_GIVEN)
            if may_be_taken:
                block = _RETURN_NUMBERS[place - place % _NUMBERS_A_LOOK :][:_NUMBERS_A_LOOK]
                self.tx.prefetch(
                    need for n in block for need in (COMMITMENTS.need(n), OPERATIONS.need((self.today, n)))
                )
            if not may_be_taken or not (self.tx.get(COMMITMENTS, number) or self.operation(number)):
                yield number
