"""Reserving amounts of RDEs."""

from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from typing import Any

from lastro.api.rde.v1 import rde_pb2 as pb
from lastro.api.rde.v1 import rde_pb2_grpc
from lastro.bench.system import System
from lastro.bench.workloads.base import Call, Total, Workload, call_each, require
from lastro.bench.workloads.market import Market
from lastro_world.tables.fx import Rde


class Reservations(Workload):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._market = Market(system, self.pick)
        self._registrations = self._market.registrations()
        self._made: set[int] = set()

    async def requests(self, count: int) -> Sequence[pb.ReserveRequest]:
        claims = (self._market.claim(self.pick.choice(self._registrations)) for _ in range(count))
        return [pb.ReserveRequest(request_id=self.request_id(), claim=claim) for claim in claims]

    def acknowledge(self, request: pb.ReserveRequest, reply: bytes) -> None:
        reservation, amount = pb.ReserveResponse.FromString(reply).reservation, request.claim.settlement.amount
        require(reservation.id not in self._made, "a reservation's id, given twice")
        self._made.add(reservation.id)
        require(sum(Decimal(draw.amount) for draw in reservation.draws) == Decimal(amount), "not the amount asked for")
        self.expect([drawn(request.claim.rde, amount)])

    def held(self) -> AsyncIterator[Total]:
        return all_drawn(self.system, self._registrations)

    async def tidy(self, unsent: Sequence[Call]) -> None:
        """No contract stands behind these reservations, so `lastro audit` would object to each."""
        rde: Any = self.system.stub("rde", rde_pb2_grpc.RdeServiceStub)
        await call_each(rde.Release, [pb.ReleaseRequest(reservation=number) for number in self._made])


def drawn(rde: str, amount: Decimal | str) -> Total:
    return f"drawn from {rde}", amount


async def all_drawn(system: System, registrations: Sequence[Rde]) -> AsyncIterator[Total]:
    rde: Any = system.stub("rde", rde_pb2_grpc.RdeServiceStub)
    requests = [pb.GetRegistrationRequest(rde=row.number) for row in registrations]
    for response in await call_each(rde.GetRegistration, requests):
        for allowance in response.registration.allowances:
            yield drawn(response.registration.number, Decimal(allowance.amount) - Decimal(allowance.left))
