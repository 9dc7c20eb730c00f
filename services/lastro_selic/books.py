"""Selic's stored state, as one command sees it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_market import clock
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal
from lastro_market.selic import FIRST_RETURN_NUMBER, LAST_NUMBER, State
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Need, Transaction
from lastro_selic.domain import chains, ledger
from lastro_selic.domain.ledger import Movement
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import Operation, PreRegistration
from lastro_selic.domain.returns import Commitment
from lastro_selic.store import (
    BALANCES,
    COMMITMENTS,
    LIMITS,
    MENTIONS,
    OPERATIONS,
    PAST_BALANCES,
    POSTINGS,
    Balance,
    Mentions,
    Posting,
)

_RETURN_NUMBERS = range(FIRST_RETURN_NUMBER, LAST_NUMBER + 1)
_NUMBERS_A_LOOK = 100
_OPEN_COMMITMENTS = "open_commitments"  # a mark

# What operations mention.
OPERATION, COMMITMENT, AWARD = "operation/{}", "commitment/{}", "award/{}"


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

    def balance_on(self, day: date, asset: str, holder: str) -> Decimal:
        balance = self.tx.get(BALANCES, (asset, holder))
        if balance and balance.day > day:
            past = PAST_BALANCES.table.c
            wanted = past.asset == asset, past.holder == holder, past.day <= day
            balance = next(iter(self.tx.select(PAST_BALANCES, *wanted, order_by=[past.day.desc()], limit=1)), None)
        return balance.amount if balance else Decimal(0)

    def post(self, movement: Movement, operation: int | None = None) -> int:
        """The only way in which a balance changes. Returns the posting's number."""
        assert movement.amount > 0, "a posting moves nothing"
        number, asset = self.tx.next_number("posting"), movement.asset
        posting = Posting(number, self.today, operation, asset, movement.source, movement.destination, movement.amount)
        self.tx.put(POSTINGS, posting)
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

    def record(self, operation: Operation, state: State, *, answered: bool = False) -> Operation:
        """Store and publish an operation's new state. `answered` is for the one whose command is being entered."""
        operation = replace(operation, state=state, changed_at=clock.timestamp(self.today))
        message = to_proto(pb.Operation, operation)
        self.tx.put(OPERATIONS, operation, message)
        self.tx.publish(pb.OperationChanged(operation=message, answered=answered))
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

    def commitments_due(self) -> list[Commitment]:
        columns = COMMITMENTS.table.c
        return self.tx.select(COMMITMENTS, columns.return_date == self.today)

    def next_return_number(self) -> int:
        """Take a number for a new commitment. After the last they come round again, passing over those in use."""
        if self.tx.next_number(_OPEN_COMMITMENTS) <= len(_RETURN_NUMBERS):
            for number in self._free_return_numbers():
                return number
        raise Refusal(SelicReason.NO_RETURN_NUMBER)

    def close_commitment(self, number: int) -> None:
        self.tx.delete(COMMITMENTS, number)
        self.tx.set_mark(_OPEN_COMMITMENTS, self.tx.mark(_OPEN_COMMITMENTS) - 1)

    def _free_return_numbers(self) -> Iterator[int]:
        for _ in _RETURN_NUMBERS:
            rounds, place = divmod(self.tx.next_number("return") - 1, len(_RETURN_NUMBERS))
            number = _RETURN_NUMBERS[place]
            if rounds:
                block = _RETURN_NUMBERS[place - place % _NUMBERS_A_LOOK :][:_NUMBERS_A_LOOK]
                self.tx.prefetch(
                    need for n in block for need in (COMMITMENTS.need(n), OPERATIONS.need((self.today, n)))
                )
            if not rounds or not (self.tx.get(COMMITMENTS, number) or self.operation(number)):
                yield number
