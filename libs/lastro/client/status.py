"""Finds out how a system is doing, whatever part of it is down."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.api.faults.v1 import faults_pb2, faults_pb2_grpc
from lastro.api.runtime.v1 import clock_pb2, clock_pb2_grpc, status_pb2_grpc
from lastro.api.runtime.v1 import status_pb2 as pb
from lastro.topology import SERVICES

_GATEWAY_SECONDS = 4.0  # above the time that it gives the others
_SECONDS = 2.0
_NO_ANSWER = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)

T = TypeVar("T")
ChannelTo = Callable[[str], grpc.Channel]


@dataclass(frozen=True)
class Status:
    services: list[pb.ServiceStatus]  # the gateway first
    # Only the gateway knows these.
    open_messages: int | None = None
    unfinished: list[str] = field(default_factory=list)
    faults: faults_pb2.ListFaultsResponse | None = None
    queues: pb.QueuesStatus | None = None
    clock: clock_pb2.Clock | None = None  # if the world has hours

    @property
    def business_day(self) -> str | None:
        return next((one.business_day for one in self.services if one.business_day), None)

    @property
    def troubles(self) -> list[str]:
        """Empty when the system is healthy. A fault on replies is no trouble: someone asked for it."""
        down = [one for one in self.services if not one.up]
        if len(down) == len(self.services):
            return ["no service answers"]
        troubles = [f"{one.name} does not answer at {one.address}" for one in down if not one.troubles]
        troubles += (words for one in self.services for words in one.troubles)
        return list(dict.fromkeys(troubles)) + self.unfinished + list(self.queues.troubles if self.queues else ())


def status_of(channel_to: ChannelTo, address_of: Callable[[str], str]) -> Status:
    """Ask the gateway, which knows every replica. Without it, ask each service at its usual address."""
    gateway = channel_to("gateway")
    try:
        whole = status_pb2_grpc.StatusServiceStub(gateway).GetStatus(pb.GetStatusRequest(), timeout=_GATEWAY_SECONDS)
    except grpc.RpcError as error:
        if error.code() not in _NO_ANSWER:
            raise
        with ThreadPoolExecutor(len(SERVICES)) as pool:
            others = pool.map(partial(_alone, channel_to, address_of), SERVICES[1:])
            return Status([pb.ServiceStatus(name="gateway", address=address_of("gateway")), *others])
    whole.services[0].address = address_of("gateway")
    queues = whole.queues if whole.HasField("queues") else None
    faults = _if_answered(faults_pb2_grpc.FaultServiceStub(gateway).ListFaults, faults_pb2.ListFaultsRequest())
    time = _if_answered(clock_pb2_grpc.ClockServiceStub(gateway).GetClock, clock_pb2.GetClockRequest())
    clock = time.clock if time and time.clock.hours else None
    return Status(list(whole.services), whole.open_messages, list(whole.unfinished), faults, queues, clock)


def _if_answered(call: Callable[..., T], request: object) -> T | None:
    try:
        return call(request, timeout=_SECONDS)
    except grpc.RpcError as error:
        if error.code() not in _NO_ANSWER:
            raise
        return None


def _alone(channel_to: ChannelTo, address_of: Callable[[str], str], service: str) -> pb.ServiceStatus:
    status, channel = pb.ServiceStatus(name=service, address=address_of(service)), channel_to(service)
    try:
        if service == "console":
            health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=_SECONDS)
            status.up = health.status == health_pb2.HealthCheckResponse.SERVING
        else:
            stub = status_pb2_grpc.StatusServiceStub(channel)
            status.MergeFrom(stub.GetStatus(pb.GetStatusRequest(), timeout=_SECONDS).services[0])
    except grpc.RpcError as error:
        if error.code() not in _NO_ANSWER:
            raise
    return status
