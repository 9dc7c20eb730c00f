"""Outright sales of securities against reserves. Each takes two calls: the seller's command and the buyer's."""

import math
from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from typing import Any

from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc, operation_pb2, operations_pb2_grpc
from lastro.api.selic.v1 import operations_pb2 as pb
from lastro.bench.options import BenchError
from lastro.bench.system import System
from lastro.bench.transports import Failed
from lastro.bench.workloads.base import Call, Total, Workload, call_each, needed, require
from lastro_market import money
from lastro_market.refusal import Refusal
from lastro_market.selic import FIRST_RETURN_NUMBER, AccountKind
from lastro_world.tables import network, selic

_WAITING = (operation_pb2.STATE_AWAITING_BUYER, operation_pb2.STATE_AWAITING_SELLER)
_SALES_AT_A_TIME = 100  # between a sale's two commands, so that they seldom share a commit
_NUMBERS = range(FIRST_RETURN_NUMBER - 1, 0, -1)  # from the top, out of the way of a bank's own


class Sales(Workload):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self.operations: Any = system.stub("selic", operations_pb2_grpc.OperationServiceStub)
        holders = _holders(system).items()
        self._holders = needed(
            ((security, accounts) for security, accounts in holders if len(accounts) > 1),
            "two banks with reserves, whose own accounts hold the same security",
        )
        self._owners = {account.number: account.owner for _, accounts in self._holders for account in accounts}
        self._numbers = iter(_NUMBERS)
        self._waiting: set[int] = set()
        self._settled: set[int] = set()

    async def begin(self) -> None:
        await self.skip_used_numbers()
        await super().begin()

    async def skip_used_numbers(self) -> None:
        """Earlier runs today used the numbers up to some place, which bisection finds."""
        used, free = 0, len(_NUMBERS)
        while used < free:
            middle = (used + free) // 2
            used, free = (middle + 1, free) if await self._is_used(_NUMBERS[middle]) else (used, middle)
        self._numbers = iter(_NUMBERS[used:])

    async def requests(self, count: int) -> Sequence[pb.EnterCommandRequest]:
        sales = [self.commands(self.trade(), outright={}) for _ in range(math.ceil(count / 2))]
        groups = (sales[start : start + _SALES_AT_A_TIME] for start in range(0, len(sales), _SALES_AT_A_TIME))
        return [sale[turn] for group in groups for turn in (0, 1) for sale in group]

    def acknowledge(self, request: pb.EnterCommandRequest, reply: bytes) -> None:
        self.entered(request, pb.EnterCommandResponse.FromString(reply).receipt)

    def entered(self, request: pb.EnterCommandRequest, receipt: pb.Receipt) -> None:
        trade = request.trade
        require(receipt.number == request.number, "another operation's")
        if receipt.state not in (*_WAITING, operation_pb2.STATE_SETTLED):
            raise Failed(f"the sale is {operation_pb2.State.Name(receipt.state)}")
        seen = self._waiting if receipt.state in _WAITING else self._settled
        require(receipt.number not in seen, "the same state after both commands")
        seen.add(receipt.number)
        if seen is self._settled:
            for account, sign in ((trade.seller_account, -1), (trade.buyer_account, 1)):
                paid = -sign * Decimal(trade.amount)
                self.expect([_holding(account, trade.security, sign * trade.quantity)])
                self.expect([_reserves(self._owners[account], paid)])

    async def held(self) -> AsyncIterator[Total]:
        custody: Any = self.system.stub("selic", custody_pb2_grpc.CustodyServiceStub)
        holdings = [
            custody_pb2.GetHoldingRequest(participant=account.owner, account=account.number, security=_id(*security))
            for security, accounts in self._holders
            for account in accounts
        ]
        for asked, answer in zip(holdings, await call_each(custody.GetHolding, holdings), strict=True):
            yield _holding(asked.account, asked.security, answer.quantity)
        for owner in set(self._owners.values()):
            yield _reserves(
                owner, (await custody.GetReserves(custody_pb2.GetReservesRequest(participant=owner))).amount
            )

    async def tidy(self, unsent: Sequence[Call]) -> None:
        """Complete the sales that have one command."""
        open_sales = self._waiting - self._settled
        await call_each(self.operations.EnterCommand, [c.request for c in unsent if c.request.number in open_sales])

    def trade(self) -> operation_pb2.Trade:
        security, accounts = self.pick.choice(self._holders)
        seller, buyer = self.pick.sample(accounts, 2)
        price, quantity = Decimal(self.pick.randrange(700 * 10**6, 10**9)).scaleb(-6), self.pick.randint(1, 50)
        return operation_pb2.Trade(
            seller_account=seller.number,
            buyer_account=buyer.number,
            security=_id(*security),
            price=str(price),
            quantity=quantity,
            amount=str(money.truncate(price * quantity)),
        )

    def commands(self, trade: operation_pb2.Trade, **terms: Any) -> list[pb.EnterCommandRequest]:
        """Both sides' commands of a new operation, in either order."""
        if (number := next(self._numbers, None)) is None:
            raise BenchError("Selic's operation numbers for this business day are used up")
        sides = (trade.seller_account, operation_pb2.SIDE_SELLER), (trade.buyer_account, operation_pb2.SIDE_BUYER)
        return [
            pb.EnterCommandRequest(
                request_id=self.request_id(),
                business_day=str(self.system.today),
                number=number,
                command=operation_pb2.Command(participant=self._owners[account], side=side),
                trade=trade,
                **terms,
            )
            for account, side in self.pick.sample(sides, 2)
        ]

    async def _is_used(self, number: int) -> bool:
        async def is_a_party(owner: str) -> bool:
            try:
                await self.operations.GetOperation(pb.GetOperationRequest(participant=owner, number=number))
            except Refusal:
                return False
            return True

        return any(await call_each(is_a_party, [*set(self._owners.values())]))


def _holders(system: System) -> dict[tuple[str, str], list[selic.Account]]:
    """For each security, one own account of each bank that holds it, has reserves and may use any number."""
    world, found = system.world, dict[tuple[str, str], dict[str, selic.Account]]()
    banks = {row.ispb for row in world.rows(network.Participant) if row.reserves}
    banks -= {row.ispb for row in world.rows(selic.SelicProfile) if row.operation_numbers}
    own = (row for row in world.rows(selic.Account) if row.kind is AccountKind.OWN and row.owner in banks)
    for account in own:
        for held in account.holdings:
            if held.maturity > system.today:
                found.setdefault((held.security, str(held.maturity)), {}).setdefault(account.owner, account)
    return {security: list(accounts.values()) for security, accounts in found.items()}


def _id(code: str, maturity: str) -> custody_pb2.SecurityId:
    return custody_pb2.SecurityId(code=code, maturity=maturity)


def _holding(account: str, security: custody_pb2.SecurityId, quantity: int) -> Total:
    return f"{security.code}/{security.maturity} in account {account}", quantity


def _reserves(participant: str, amount: Decimal | str) -> Total:
    return f"reserves of {participant}", amount
