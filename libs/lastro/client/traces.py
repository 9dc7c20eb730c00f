"""Reads traces from the console."""

import time
from collections.abc import Sequence

import grpc

from lastro.api.console.v1 import console_pb2, console_pb2_grpc

_QUIET = 0.5  # each service exports its spans a fifth of a second after they end


def settled_spans(channel: grpc.Channel, nuop: str, longest_wait: float) -> Sequence[console_pb2.Span]:
    """A message's spans once no more are arriving, or those that have come when the wait is over."""
    console, deadline = console_pb2_grpc.TraceQueryServiceStub(channel), time.monotonic() + longest_wait
    spans: Sequence[console_pb2.Span] = ()
    while True:
        earlier = spans
        try:
            spans = console.GetTrace(console_pb2.GetTraceRequest(nuop=nuop), timeout=10).spans
        except grpc.RpcError as error:
            if error.code() is not grpc.StatusCode.NOT_FOUND:
                raise
        if (spans and spans == earlier) or time.monotonic() > deadline:
            return spans
        time.sleep(_QUIET)
