"""A system under load, as the benchmark sees it."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from datetime import date
from typing import Any, TypeVar

from lastro.api.runtime.v1 import audit_pb2, audit_pb2_grpc, day_pb2, day_pb2_grpc, world_pb2, world_pb2_grpc
from lastro.client.cross_check import AUDIT_SECONDS, AUDITED, CrossCheck
from lastro.tls import Certificate
from lastro.topology import address_of
from lastro_runtime.rpc.peer import Peer
from lastro_world import World

S = TypeVar("S")


class System:
    """`ports` has the --port of each replica. Stubs are for setting up and auditing, never for what is timed."""

    world: World
    today: date

    def __init__(
        self, host: str, ports: Sequence[int], pids: dict[str, int], certificate: Certificate | None = None
    ) -> None:
        self.host, self.ports, self.pids, self.certificate = host, ports, pids, certificate
        self.environment: dict[str, str] = {}  # that it was started with
        self._peers: dict[str, Peer] = {}

    def addresses(self, service: str) -> list[str]:
        return [address_of(service, port, self.host) for port in self.ports]

    def stub(self, service: str, stub_type: Callable[[Any], S]) -> S:
        if service not in self._peers:
            self._peers[service] = Peer(service, self.addresses(service), self.certificate)
        return stub_type(self._peers[service].channel)

    @asynccontextmanager
    async def connected(self, service: str) -> AsyncIterator["System"]:
        """Learn the world and the business day from one of its services."""
        try:
            worlds: Any = self.stub(service, world_pb2_grpc.WorldServiceStub)
            days: Any = self.stub(service, day_pb2_grpc.DayServiceStub)
            self.world = World.parse((await worlds.GetWorld(world_pb2.GetWorldRequest())).text)
            self.today = date.fromisoformat((await days.GetDay(day_pb2.GetDayRequest())).date)
            yield self
        finally:
            for peer in self._peers.values():
                await peer.close()

    async def cross_check(self) -> CrossCheck:
        """What `lastro audit` does."""
        check = CrossCheck()
        for service in AUDITED:
            audits: Any = self.stub(service, audit_pb2_grpc.AuditServiceStub)
            async for response in audits.Audit(audit_pb2.AuditRequest(), timeout=AUDIT_SECONDS):
                check.add(service, response)
        return check
