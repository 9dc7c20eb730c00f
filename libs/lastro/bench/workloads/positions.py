"""Contracts as the position service sees them, and reading positions."""

from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from typing import Any

from lastro.api.contracts.v1.contracts_pb2 import RegisterContractRequest
from lastro.api.fx.v1.fx_pb2 import SIDE_PURCHASE
from lastro.api.position.v1 import position_pb2 as pb
from lastro.api.position.v1 import position_pb2_grpc
from lastro.bench.workloads.base import Total, call_each, require
from lastro.bench.workloads.contracts import Contracts
from lastro_world.tables.fx import currencies_of

_CONTRACTS_TO_READ = 500


class WithPositions(Contracts):
    """Each contract must have moved its bank's position too."""

    folded = 0  # how far the log must be folded, where the replies do not wait for that

    def registered(self, request: RegisterContractRequest, number: int) -> None:
        super().registered(request, number)
        self.moved(request, Decimal(request.terms.amount))

    def moved(self, request: RegisterContractRequest, amount: Decimal) -> None:
        """Expect the position to show so much more of a contract."""
        key = _key(request.bank, request.terms.currency)
        self.expect([(key, amount if request.terms.side == SIDE_PURCHASE else -amount)])

    async def held(self) -> AsyncIterator[Total]:
        async for total in super().held():
            yield total
        positions: Any = self.system.stub("position", position_pb2_grpc.PositionServiceStub)
        offset = max(self.folded, self.first.log_offset)
        requests = [pb.ListPositionsRequest(bank=bank, min_log_offset=offset) for bank in self.market.banks]
        for response in await call_each(positions.ListPositions, requests):
            for position in response.positions:
                yield _key(position.bank, position.currency), position.amount


class Reads(WithPositions):
    """Half ask for all of a bank's currencies, and half for one. Every answer is compared with the contracts made."""

    async def begin(self) -> None:
        await super().begin()
        made = await self.register([self.registration() for _ in range(_CONTRACTS_TO_READ)])
        self.folded = max(response.log_offset for response in made)
        currencies = sorted(currencies_of(self.system.world))
        self._books = {
            bank: {code: amount for code in currencies if (amount := self.expected(_key(bank, code)))}
            for bank in self.market.banks
        }

    async def requests(self, count: int) -> Sequence[pb.ListPositionsRequest]:
        return [self._query(self.pick.choice(self.market.banks)) for _ in range(count)]

    def acknowledge(self, request: pb.ListPositionsRequest, reply: bytes) -> None:
        positions = pb.ListPositionsResponse.FromString(reply).positions
        given = {one.currency: amount for one in positions if (amount := Decimal(one.amount))}
        right = {code: amount for code, amount in self._books[request.bank].items() if request.currency in ("", code)}
        require(given == right, "not the position that the contracts make")

    def _query(self, bank: str) -> pb.ListPositionsRequest:
        currency = self.pick.choice([*self._books[bank]] or [""]) if self.pick.random() < 0.5 else ""
        return pb.ListPositionsRequest(bank=bank, currency=currency, min_log_offset=self.folded)


def _key(bank: str, currency: str) -> str:
    return f"position of {bank} in {currency}"
