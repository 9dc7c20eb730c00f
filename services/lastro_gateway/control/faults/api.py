"""The FaultService servicer."""

import asyncio
import contextlib
import logging
from collections.abc import Container
from functools import partial

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro.api.faults.v1 import faults_pb2_grpc
from lastro_gateway.control.faults import checks
from lastro_gateway.desk.faults import in_force, replies
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.official_codes import is_of_transmission
from lastro_market.on_demand import describe
from lastro_market.refusal import Refusal, refuse_any
from lastro_rsfn import served
from lastro_runtime.duties import outage
from lastro_runtime.rpc import Context, access
from lastro_runtime.service import Runtime

log = logging.getLogger(__name__)

_LONGEST_CHANGE = 15.0  # seconds for a service to stop, or to serve again
_TICK = 0.02


class FaultServicer(faults_pb2_grpc.FaultServiceServicer):
    def __init__(self, runtime: Runtime, codes: Container[str], participants: Container[str]) -> None:
        self._runtime, self._store = runtime, runtime.store
        self._codes, self._participants = codes, participants

    async def AddFault(self, request: pb.AddFaultRequest, context: Context) -> pb.AddFaultResponse:
        access.operator_only(access.caller_of(context))
        return pb.AddFaultResponse(fault=await self.add(request.fault))

    async def ListFaults(self, request: pb.ListFaultsRequest, context: Context) -> pb.ListFaultsResponse:
        return pb.ListFaultsResponse(faults=await self.listed(), allowed=self._runtime.settings.allow_faults)

    async def ClearFaults(self, request: pb.ClearFaultsRequest, context: Context) -> pb.ClearFaultsResponse:
        access.operator_only(access.caller_of(context))
        return pb.ClearFaultsResponse(faults=await self.end(request.id))

    async def add(self, asked: pb.Fault) -> pb.Fault:
        outage.require_allowed(self._runtime.settings, "gateway")
        asked.unasked = bool(asked.to or (asked.code in served.layouts() and asked.code not in self._codes))
        refuse_any(checks.violations(asked, self._participants))
        if asked.kind == pb.KIND_REFUSE and not asked.reply:
            asked.reply = "GEN0004" if is_of_transmission(asked.error) and not asked.tag else "E"
        asked.duration_seconds = asked.duration_seconds or checks.LONGEST_DURATION
        fault = await self._store.write(partial(in_force.add, asked=asked))
        if fault.kind == pb.KIND_DOWN:
            await self._take_down(fault)
        log.warning("a fault is in force", extra={"fault_id": fault.id, "fault": describe(fault)})
        return fault

    async def listed(self) -> list[pb.Fault]:
        return await self._store.read(in_force.listed)

    async def end(self, number: int = 0) -> list[pb.Fault]:
        """Clear a fault, or with 0 all of them, and wait for the services that were down."""
        if number and not 0 < number <= await self._store.read(lambda tx: tx.mark("fault")):
            raise Refusal(Fault.UNKNOWN_FAULT, "id")
        cleared = await self.clear(number)
        await asyncio.gather(*(self._until_serving(one.service) for one in cleared if one.kind == pb.KIND_DOWN))
        return cleared

    async def clear(self, number: int = 0) -> list[pb.Fault]:
        cleared = await self._store.write(partial(in_force.remove, number=number))
        while await self._store.write(partial(replies.release_delayed_by, fault=number)):
            pass
        for fault in cleared:
            log.info("a fault was cleared", extra={"fault_id": fault.id})
        return cleared

    async def _take_down(self, fault: pb.Fault) -> None:
        if fault.service == "gateway":  # it stops once this call has ended
            await self._store.write(partial(outage.begin, fault=fault))
            return
        peer = self._runtime.peer(fault.service)
        try:
            await faults_pb2_grpc.OutageServiceStub(peer.channel).BeginOutage(pb.BeginOutageRequest(fault=fault))
        except (Refusal, Unavailable):
            await self._store.write(partial(in_force.remove, number=fault.id))
            raise
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(min(_LONGEST_CHANGE, fault.duration_seconds)):
                while await peer.is_serving():  # noqa: ASYNC110
                    await asyncio.sleep(_TICK)

    async def _until_serving(self, service: str) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_CHANGE):
                while not await self._runtime.peer(service).is_serving():  # noqa: ASYNC110
                    await asyncio.sleep(_TICK)
