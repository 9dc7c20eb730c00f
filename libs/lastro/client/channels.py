"""gRPC channels to the services, and their failures as the client's exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from google.rpc.error_details_pb2 import BadRequest
from grpc_status import rpc_status

from lastro.client.errors import Fault, LastroError, Refused, Unavailable
from lastro.tls import Certificate
from lastro.topology import CHANNEL_OPTIONS

_UNANSWERED = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED, grpc.StatusCode.RESOURCE_EXHAUSTED)
_BROKEN = (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN, grpc.StatusCode.UNIMPLEMENTED, grpc.StatusCode.CANCELLED)


def open_channel(address: str, certificate: Certificate | None) -> grpc.Channel:
    # With gRPC's shared pool, a new channel would inherit the back-off of another that found the service down.
    options = [*CHANNEL_OPTIONS, ("grpc.use_local_subchannel_pool", 1)]
    if certificate:
        return grpc.secure_channel(address, certificate.for_channel(), options)
    return grpc.insecure_channel(address, options)


@contextmanager
def calling(service: str) -> Iterator[None]:
    """Turns the failure of a call within the block into a LastroError."""
    try:
        yield
    except grpc.RpcError as error:
        raise _explained(error, service) from None


def _explained(error: grpc.RpcError, service: str) -> LastroError:
    words = error.details() or error.code().name
    status, request = rpc_status.from_call(error), BadRequest()
    if status and any(detail.Unpack(request) for detail in status.details):
        faults = [Fault(one.reason, one.field, one.description) for one in request.field_violations]
        return Refused("; ".join(map(str, faults)), faults)
    if "failed to connect" in words:
        advice = "is Lastro running there?" if "refused" in words else "does it run with --certs of this CA?"
        return Unavailable(f"{service} does not answer; {advice}")
    if error.code() is grpc.StatusCode.DEADLINE_EXCEEDED:
        return Unavailable(f"{service} did not answer in time")
    if error.code() in _UNANSWERED:
        return Unavailable(words)
    return LastroError(f"{service}: {words}") if error.code() in _BROKEN else Refused(words)
