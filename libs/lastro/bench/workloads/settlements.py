"""Settling contracts that have an RDE."""

import math
from collections.abc import AsyncIterator, Sequence
from decimal import Decimal

from lastro.api.contracts.v1.contracts_pb2 import RegisterContractRequest
from lastro.api.liquidation.v1 import liquidation_pb2 as pb
from lastro.api.rde.v1.rde_pb2 import Claim
from lastro.bench.system import System
from lastro.bench.workloads import rde
from lastro.bench.workloads.base import Total, amount_between, require
from lastro.bench.workloads.contracts import Contracts, open_balance

_PARTS = 4


class Settlements(Contracts):
    """Each contract is registered off the clock, and settled in parts that are far apart and leave a balance."""

    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._registrations = self.market.registrations()
        self._drawing_on: dict[int, tuple[str, str]] = {}  # each contract's RDE and currency

    async def requests(self, count: int) -> Sequence[pb.SettleContractRequest]:
        plans = [self._plan() for _ in range(math.ceil(count / _PARTS))]
        numbers = [response.contract for response in await self.register([contract for contract, _ in plans])]
        for number, (contract, _) in zip(numbers, plans, strict=True):
            self._drawing_on[number] = contract.terms.rde, contract.terms.currency
        return [
            pb.SettleContractRequest(
                request_id=self.request_id(),
                business_day=self.market.today,
                bank=contract.bank,
                contract=number,
                settlement=claims[part].settlement,
            )
            for part in range(_PARTS)
            for number, (contract, claims) in zip(numbers, plans, strict=True)
        ]

    def acknowledge(self, request: pb.SettleContractRequest, reply: bytes) -> None:
        self.settled(request, pb.SettleContractResponse.FromString(reply).sequence)

    def settled(self, request: pb.SettleContractRequest, sequence: int) -> None:
        require(1 < sequence <= 1 + _PARTS, "not the number of a settlement")
        (registration, currency), amount = self._drawing_on[request.contract], Decimal(request.settlement.amount)
        self.expect([open_balance(request.bank, currency, -amount), rde.drawn(registration, amount)])

    async def held(self) -> AsyncIterator[Total]:
        for totals in (super().held(), rde.all_drawn(self.system, self._registrations)):
            async for total in totals:
                yield total

    def _plan(self) -> tuple[RegisterContractRequest, list[Claim]]:
        bank, registration = self.pick.choice(self.market.banks), self.pick.choice(self._registrations)
        claims = [self.market.claim(registration)]
        claims += [self.market.claim(registration, claims[0].side) for _ in range(_PARTS - 1)]
        amount = sum((Decimal(claim.settlement.amount) for claim in claims), amount_between(self.pick, 10, 1_000))
        return self.registration(bank, self.market.terms(bank, claims[0], amount)), claims
