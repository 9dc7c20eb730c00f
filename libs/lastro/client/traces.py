"""Reads traces from the console."""

import time

import grpc

from lastro.api.console.v1 import console_pb2, console_pb2_grpc

_TRACE_ID_LENGTH = 32
_QUIET = 0.5  # each service exports its spans a fifth of a second after they end


def settled_trace(channel: grpc.Channel, nuop: str, longest_wait: float) -> console_pb2.GetTraceResponse:
    """The trace of a NUOp or a trace's id once no more spans are arriving, or as it is when the wait is over."""
    console, deadline = console_pb2_grpc.TraceQueryServiceStub(channel), time.monotonic() + longest_wait
    request = console_pb2.GetTraceRequest(nuop=nuop, trace_id=nuop if len(nuop) == _TRACE_ID_LENGTH else "")
    found = console_pb2.GetTraceResponse()
    while True:
        earlier = found
        try:
            found = console.GetTrace(request, timeout=10)
        except grpc.RpcError as error:
            if error.code() is not grpc.StatusCode.NOT_FOUND:
                raise
        if (found.spans and found == earlier) or time.monotonic() > deadline:
            return found
        time.sleep(_QUIET)
