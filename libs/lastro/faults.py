"""Faults on demand, for a Lastro that was started with --allow-faults."""

import builtins
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro.api.faults.v1 import faults_pb2_grpc
from lastro.calling.errors import BadInput
from lastro_market.on_demand import as_dict, describe, line_of, name_of

__all__ = ["Fault", "Faults", "as_dict", "describe", "line_of", "name_of"]

Fault = pb.Fault

_DEADLINE = 30.0
_TICK = 0.02


class Faults:
    """Sets, lists and clears faults. A fault that cannot be set raises grpc.RpcError, with the cause as its details.

    A fault strikes the messages that match all of `code`, `sender`, `to` and `nuop`: the replies to those requests or,
    given `to` or the code of one, R2s and notices. It ends after `times` messages or `duration` seconds, whichever
    comes first. With neither it strikes once.

    Every call is made within `calling()`, with which the Client raises its own exceptions instead.
    """

    def __init__(
        self,
        channel_to: Callable[[str], grpc.Channel],
        calling: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self._channel_to, self._calling = channel_to, calling
        self._gateway_back_at = 0.0

    def delay(
        self,
        seconds: float,
        *,
        code: str = "",
        sender: str = "",
        to: str = "",
        nuop: str = "",
        times: int | None = None,
        duration: float | None = None,
    ) -> Fault:
        """The message takes effect at once, and its reply comes so many seconds late on every channel."""
        return self._add(
            Fault(kind=pb.KIND_DELAY, code=code, sender=sender, to=to, nuop=nuop, wait_seconds=seconds), times, duration
        )

    def duplicate(
        self,
        *,
        code: str = "",
        sender: str = "",
        to: str = "",
        nuop: str = "",
        times: int | None = None,
        duration: float | None = None,
    ) -> Fault:
        """The message takes effect once, and its reply is in the outbox twice."""
        return self._add(Fault(kind=pb.KIND_DUPLICATE, code=code, sender=sender, to=to, nuop=nuop), times, duration)

    def withhold(
        self,
        *,
        code: str = "",
        sender: str = "",
        to: str = "",
        nuop: str = "",
        times: int | None = None,
        duration: float | None = None,
        silence: float = 0,
    ) -> Fault:
        """The message takes effect, and only a resend gets its reply. The first call is cut after `silence` seconds."""
        fault = Fault(kind=pb.KIND_WITHHOLD, code=code, sender=sender, to=to, nuop=nuop, wait_seconds=silence)
        return self._add(fault, times, duration)

    def refuse(
        self,
        error: str,
        *,
        tag: str = "",
        reply: str = "",
        code: str = "",
        sender: str = "",
        nuop: str = "",
        times: int | None = None,
        duration: float | None = None,
    ) -> Fault:
        """The request has no effect, and gets this official code. `reply` is "E" or "GEN0004", by default as fits."""
        fault = Fault(kind=pb.KIND_REFUSE, error=error, tag=tag, reply=reply, code=code, sender=sender, nuop=nuop)
        return self._add(fault, times, duration)

    def down(self, service: str, seconds: float) -> Fault:
        """Take a service down for so long. It has stopped answering when this returns."""
        fault = self._add(Fault(kind=pb.KIND_DOWN, service=service, duration_seconds=seconds))
        if service == "gateway":
            self._gateway_back_at = time.monotonic() + seconds
            while time.monotonic() < self._gateway_back_at and self._gateway_answers():
                time.sleep(_TICK)
        return fault

    def list(self) -> builtins.list[Fault]:
        """The faults in force, oldest first."""
        with self._calling():
            return [*self._stub.ListFaults(pb.ListFaultsRequest(), timeout=_DEADLINE).faults]

    def clear(self, fault: Fault | int | None = None) -> builtins.list[Fault]:
        """End one fault or all, and return them. Delayed replies are sent, and services are up when this returns.

        Nothing reaches a gateway that is down, so its outage is waited out.
        """
        request = pb.ClearFaultsRequest(id=fault.id if isinstance(fault, Fault) else fault or 0)
        timeout = _DEADLINE + max(0, self._gateway_back_at - time.monotonic())
        with self._calling():
            cleared = self._stub.ClearFaults(request, timeout=timeout, wait_for_ready=bool(self._gateway_back_at))
        return [*cleared.faults]

    @property
    def _stub(self) -> faults_pb2_grpc.FaultServiceStub:
        return faults_pb2_grpc.FaultServiceStub(self._channel_to("gateway"))

    def _add(self, fault: Fault, times: int | None = None, duration: float | None = None) -> Fault:
        if any(limit is not None and limit <= 0 for limit in (times, duration)):  # the API reads 0 as "no limit"
            raise BadInput("times and duration must be above 0")
        if fault.kind != pb.KIND_DOWN:
            fault.times, fault.duration_seconds = times or (0 if duration else 1), duration or 0
        with self._calling():
            return self._stub.AddFault(pb.AddFaultRequest(fault=fault), timeout=_DEADLINE).fault

    def _gateway_answers(self) -> bool:
        check = health_pb2_grpc.HealthStub(self._channel_to("gateway")).Check
        try:
            check(health_pb2.HealthCheckRequest(), timeout=_DEADLINE)
        except grpc.RpcError:
            return False
        return True
