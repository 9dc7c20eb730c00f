"""Refusals and failures as google.rpc.Status, and back."""

import grpc
from google.rpc import code_pb2, error_details_pb2, status_pb2

from lastro_market import errors
from lastro_market.errors.general import Fault
from lastro_market.failures import Overloaded, ServiceError, Unavailable
from lastro_market.refusal import Refusal, Violation

ERROR_DOMAIN = "lastro"
DETAILS_KEY = "grpc-status-details-bin"
_MOST_VIOLATIONS = 16  # a status travels in the trailers, which clients cap at 8 KiB
_RETRYABLE = (code_pb2.UNAVAILABLE, code_pb2.DEADLINE_EXCEEDED, code_pb2.RESOURCE_EXHAUSTED, code_pb2.CANCELLED)
GRPC_CODES = {code.value[0]: code for code in grpc.StatusCode}


def status_of(error: Exception) -> status_pb2.Status:
    if isinstance(error, Refusal):
        return _status_of_refusal(error)
    if isinstance(error, Unavailable):
        code = code_pb2.RESOURCE_EXHAUSTED if isinstance(error, Overloaded) else code_pb2.UNAVAILABLE
        return status_pb2.Status(code=code, message=str(error))
    if isinstance(error, TimeoutError):
        return status_pb2.Status(code=code_pb2.DEADLINE_EXCEEDED, message="the deadline passed")
    return status_pb2.Status(code=code_pb2.INTERNAL, message=Fault.PROCESSING_ERROR.meaning)


def _status_of_refusal(refusal: Refusal) -> status_pb2.Status:
    reason, violations = refusal.reason, refusal.violations[:_MOST_VIOLATIONS]
    status = status_pb2.Status(code=code_pb2.Code.Value(reason.status), message=str(violations[0]))
    metadata = {"code": reason.code, "source": reason.source}
    if paired := errors.official().get(reason):
        metadata["official"] = paired.code
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=reason.name, domain=ERROR_DOMAIN, metadata=metadata))
    request = error_details_pb2.BadRequest()
    for one in violations:
        request.field_violations.add(field=one.field, description=one.words, reason=one.reason.code)
    status.details.add().Pack(request)
    return status


def status_in(error: grpc.aio.AioRpcError) -> status_pb2.Status:
    if details := (error.trailing_metadata() or grpc.aio.Metadata()).get(DETAILS_KEY):
        return status_pb2.Status.FromString(details)
    # Without details it is gRPC's own failure, such as a broken connection.
    return status_pb2.Status(code=code_pb2.UNAVAILABLE, message=error.details() or "")


def error_of(status: status_pb2.Status) -> Exception:
    """The exception that a status stands for."""
    request = error_details_pb2.BadRequest()
    if any(detail.Unpack(request) for detail in status.details):
        rules = errors.table()
        return Refusal.of(Violation(rules[one.reason], one.field, one.description) for one in request.field_violations)
    return Unavailable(status.message) if status.code in _RETRYABLE else ServiceError(status.message)
