"""The gateway's status, with every service's."""

import asyncio
from contextlib import suppress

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


class SystemStatus(status_pb2_grpc.StatusServiceServicer):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    async def GetStatus(self, request: pb.GetStatusRequest, context: Context) -> pb.GetStatusResponse:
        runtime, settings = self._runtime, self._runtime.settings
        own_address = address_of("gateway", settings.port, settings.own_host)
        others = [
            _status_of(peer, address)
            for service in SERVICES
            for address, peer in runtime.replicas(service).items()
            if service != "gateway" or (settings.supervised and address != own_address)
        ]
        return pb.GetStatusResponse(
            services=await asyncio.gather(runtime.status.own(), *others),
            open_messages=await runtime.store.read(_open_messages),
            unfinished=await runtime.store.read(unfinished.in_words),
        )


async def _status_of(peer: Peer, address: str) -> pb.ServiceStatus:
    status = pb.ServiceStatus(name=peer.name, address=address)
    if peer.name in ("console", "gateway"):  # the first has no status, and another gateway would ask this one for its
        status.up = await peer.is_serving()
        return status
    with suppress(Unavailable, ServiceError):
        stub = status_pb2_grpc.StatusServiceStub(peer.channel)
        status.MergeFrom((await stub.GetStatus(pb.GetStatusRequest(), timeout=_SECONDS)).services[0])
    return status


def _open_messages(tx: Transaction) -> int:
    is_open = INBOX.table.c.verdict.is_(None)
    return tx.execute(select(func.count()).select_from(INBOX.table).where(is_open)).scalar() or 0
