"""Reads an outbox as a stream that outlives the gateway."""

import _thread
import select
import sys
import threading
import time
from collections.abc import Iterator

import grpc

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro.cli.printing import note

_PAUSE = 0.25
_OF_A_RESTART = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


def outbox_messages(channel: grpc.Channel, ispb: str, after: int, *, follow: bool) -> Iterator[pb.OutboxMessage]:
    """The messages after a seq, each once and in order: up to the newest or, if `follow`, for ever."""
    gateway = gateway_pb2_grpc.GatewayServiceStub(channel)
    newest = gateway.ListOutbox(pb.ListOutboxRequest(ispb=ispb, page_size=1, newest_first=True), timeout=30).messages
    last = newest[0].seq if newest else 0
    return _streamed(gateway, ispb, after, None if follow else last)


def _streamed(
    gateway: gateway_pb2_grpc.GatewayServiceStub, ispb: str, after: int, last: int | None
) -> Iterator[pb.OutboxMessage]:
    follow = last is None
    while last is None or after < last:
        try:
            for response in gateway.FollowOutbox(pb.FollowOutboxRequest(ispb=ispb, after=after), wait_for_ready=follow):
                yield response.message
                if (after := response.message.seq) == last:
                    return
        except grpc.RpcError as error:
            if not follow or error.code() not in _OF_A_RESTART:
                raise
        note(f"the gateway went away; waiting for it, to go on after {after}")
        time.sleep(_PAUSE)


def interrupt_when_output_closes() -> None:
    """Otherwise `| head` would be noticed only at the next write, which may never come."""

    def watch() -> None:
        poll = select.poll()
        poll.register(sys.stdout, 0)
        if any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll()):
            _thread.interrupt_main()

    threading.Thread(target=watch, daemon=True).start()
