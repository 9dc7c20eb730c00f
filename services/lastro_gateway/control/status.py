"""The gateway's status, with every service's."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import date

from sqlalchemy import func, select

from lastro.api.runtime.v1 import status_pb2 as pb
from lastro.api.runtime.v1 import status_pb2_grpc
from lastro.topology import SERVICES, address_of
from lastro_gateway.control import unfinished
from lastro_gateway.store import INBOX
from lastro_market.failures import ServiceError, Unavailable
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction

_SECONDS = 2.0
_CONNECT_SECONDS = 0.3


class SystemStatus(status_pb2_grpc.StatusServiceServicer):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime, settings = runtime, runtime.settings
        own_address = address_of("gateway", settings.port, settings.own_host)
        self.queues: Callable[[], pb.QueuesStatus] | None = None
        self.replicas = [
            (peer, address)
            for service in SERVICES
            for address, peer in runtime.replicas(service).items()
            if service != "gateway" or (settings.supervised and address != own_address)
        ]

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        return await self.survey(passive=request.passive)

    async def survey(self, *, passive: bool) -> pb.GetStatusResponse:
        others = [status_of(peer, address, passive=passive) for peer, address in self.replicas]
        asked = asyncio.gather(self._runtime.status.own(passive=passive), *others)
        before, services = await asyncio.gather(self._progress(), asked)
        whole = pb.GetStatusResponse(services=services, queues=self.queues() if self.queues else None)
        if not whole.services[0].troubles and (after := await self._progress()):
            whole.open_messages, whole.unfinished[:] = after[0], after[1]
            if before and before[1:] == after[1:] and not whole.unfinished:  # nothing moved while they were asked
                _compare(*whole.services)
        return whole

    async def _progress(self) -> tuple[int, list[str], date] | None:
        with suppress(Unavailable, TimeoutError):  # the gateway's own status has the cause
            async with asyncio.timeout(_SECONDS):
                return await self._runtime.store.read(lambda tx: (_open(tx), unfinished.in_words(tx), tx.today))
        return None


async def status_of(peer: Peer, address: str, *, passive: bool) -> pb.ServiceStatus:
    status = pb.ServiceStatus(name=peer.name, address=address)
    if peer.name in ("console", "gateway"):  # the first has no status, and another gateway would ask this one for its
        status.up = await peer.is_serving()
    else:
        with suppress(Unavailable, ServiceError):
            stub = status_pb2_grpc.StatusServiceStub(peer.channel)
            status.MergeFrom((await stub.GetStatus(pb.GetStatusRequest(passive=passive), timeout=_SECONDS)).services[0])
    if not status.up and await _takes_connections(address):
        status.troubles.append(f"{peer.name} does not answer at {address}, though it takes connections")
    return status


async def _takes_connections(address: str) -> bool:
    """Tells a process that hangs from one that is gone."""
    host, _, port = address.rpartition(":")
    try:
        async with asyncio.timeout(_CONNECT_SECONDS):
            (await asyncio.open_connection(host.strip("[]"), port))[1].close()
    except OSError:
        return False
    return True


def _compare(gateway: pb.ServiceStatus, *others: pb.ServiceStatus) -> None:
    for one in others:
        if one.business_day and one.business_day != gateway.business_day:
            one.troubles.append(f"{one.name} is on {one.business_day}, and the gateway on {gateway.business_day}")
        if one.business_day and one.world_version != gateway.world_version:
            one.troubles.append(f"{one.name} has another version of the world than the gateway")


def _open(tx: Transaction) -> int:
    is_open = INBOX.table.c.verdict.is_(None)
    return tx.execute(select(func.count()).select_from(INBOX.table).where(is_open)).scalar() or 0
