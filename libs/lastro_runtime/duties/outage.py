"""A service's side of being taken down on demand. The order is stored, so every replica obeys it."""

import asyncio
import contextlib
import time
from dataclasses import dataclass
from functools import partial

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro.api.faults.v1 import faults_pb2_grpc
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.settings import Settings
from lastro_runtime.storage import Store, Transaction

TOPIC = "outage"
LONGEST = 600  # seconds
_FAULT, _ENDS_AT = "outage/fault", "outage/ends_at_ms"  # marks
_ASK_SECONDS = 0.2


@dataclass(frozen=True)
class Outage:
    fault: int
    ends_at_ms: int

    @property
    def seconds_left(self) -> float:
        return (self.ends_at_ms - now_ms()) / 1000


def now_ms() -> int:
    return time.time_ns() // 10**6


def require_allowed(settings: Settings, service: str) -> None:
    if not settings.allow_faults:
        raise Refusal(Fault.FAULTS_NOT_ALLOWED, hint=f"{service} runs without it")


def begin(tx: Transaction, fault: pb.Fault) -> None:
    tx.set_mark(_FAULT, fault.id)
    tx.set_mark(_ENDS_AT, min(fault.ends_at_ms, now_ms() + LONGEST * 1000))
    tx.topics.add(TOPIC)


def end(tx: Transaction, outage: Outage) -> None:
    if tx.mark(_FAULT) == outage.fault:  # a later one may have begun at a replica that was back sooner
        tx.set_mark(_ENDS_AT, 0)


def current(tx: Transaction) -> Outage | None:
    outage = Outage(tx.mark(_FAULT), tx.mark(_ENDS_AT))
    return outage if outage.seconds_left > 0 else None


async def wait_out(outage: Outage, settings: Settings, service: str) -> None:
    """Return when the time is up or the fault is cleared. A service that listens to no one has to ask for that."""
    if service == "gateway":
        await asyncio.sleep(outage.seconds_left)
        return
    gateway = Peer("gateway", settings.addresses_of("gateway"), settings.certificate)
    try:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(outage.seconds_left):
                while not await _is_cleared(outage, gateway):  # noqa: ASYNC110
                    await asyncio.sleep(_ASK_SECONDS)
    finally:
        await gateway.close()


async def _is_cleared(outage: Outage, gateway: Peer) -> bool:
    try:
        listed = await faults_pb2_grpc.FaultServiceStub(gateway.channel).ListFaults(pb.ListFaultsRequest())
    except Unavailable:
        return False
    return all(one.id != outage.fault for one in listed.faults)


class OutageServicer(faults_pb2_grpc.OutageServiceServicer):
    def __init__(self, service: str, settings: Settings, store: Store) -> None:
        self._service, self._settings, self._store = service, settings, store

    async def BeginOutage(self, request: pb.BeginOutageRequest, context: Context) -> pb.BeginOutageResponse:
        require_allowed(self._settings, self._service)
        await self._store.write(partial(begin, fault=request.fault))
        return pb.BeginOutageResponse()
