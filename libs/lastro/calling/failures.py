"""A failed gRPC call as one of the client's exceptions, whose words the command line prints too."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from google.rpc.error_details_pb2 import BadRequest
from google.rpc.status_pb2 import Status

from lastro.calling.errors import Fault, LastroError, Refused, Unavailable

_UNANSWERED = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED)
_BROKEN = (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN, grpc.StatusCode.UNIMPLEMENTED, grpc.StatusCode.CANCELLED)
_IN_DOUBT = "what was asked may have taken effect, and only an RSFN message is sure to be safe to send again"


@contextmanager
def calling(service: str) -> Iterator[None]:
    """Turns the failure of a call within the block into a LastroError."""
    try:
        yield
    except grpc.RpcError as error:
        raise explained(error, service) from None


def explained(error: grpc.RpcError, service: str) -> LastroError:
    code, words = error.code(), error.details() or error.code().name
    if faults := faults_in(error):
        return Refused("; ".join(map(str, faults)), faults)
    if is_not_listening(error):
        return Unavailable(f"{service} does not answer; start it with `lastro up`, or give its port")
    if never_connected(error):
        advice = "if it runs with --certs, give `lastro --cert` or the Client a certificate of its CA"
        return Unavailable(f"{service} does not answer; {advice}")
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return Unavailable(f"{service} did not answer in time; {_IN_DOUBT}")
    if code is grpc.StatusCode.UNAVAILABLE and not _status_of(error):
        return Unavailable(f"{service} stopped before it answered ({words}); {_IN_DOUBT}")
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and "larger than max" in words and not _status_of(error):
        return Refused(f"the request or its answer is too large for one call to {service}: {words}")
    if code in _UNANSWERED:
        return Unavailable(words)
    return LastroError(f"{service}: {words}") if code in _BROKEN else Refused(words)


def faults_in(error: grpc.RpcError) -> list[Fault]:
    """The rules that the request broke. There are none unless it was refused."""
    status, request = _status_of(error), BadRequest()
    if status and any(detail.Unpack(request) for detail in status.details):
        return [Fault(one.reason, one.field, one.description, one.reason) for one in request.field_violations]
    return []


def never_connected(error: grpc.RpcError) -> bool:
    return "failed to connect" in (error.details() or "") and not _status_of(error)


def is_not_listening(error: grpc.RpcError) -> bool:
    return never_connected(error) and "refused" in (error.details() or "")


def _status_of(error: grpc.RpcError) -> Status | None:
    """Lastro gives every failure one, and gRPC's own failures have none."""
    sent = (entry.value for entry in error.trailing_metadata() or () if entry.key == "grpc-status-details-bin")
    return next(map(Status.FromString, sent), None)
