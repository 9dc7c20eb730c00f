"""Reads an outbox, to its end or for as long as the user likes, through restarts of the gateway."""

import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from itertools import chain

import grpc

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro.cli.printing import note

_PAGE = 500
_PAUSE = 0.25
_OF_A_RESTART = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


def outbox_messages(channel: grpc.Channel, ispb: str, after: int, *, follow: bool) -> Iterator[pb.OutboxMessage]:
    """The messages after a seq, each once and in order. The first page is asked for at once, to fail early."""
    gateway = gateway_pb2_grpc.GatewayServiceStub(channel)

    def page_after(seq: int) -> Sequence[pb.OutboxMessage]:
        request = pb.ListOutboxRequest(ispb=ispb, page_size=_PAGE, page_token=str(seq or ""))
        return gateway.ListOutbox(request, timeout=30).messages

    def listed(page: Sequence[pb.OutboxMessage]) -> Iterator[pb.OutboxMessage]:
        while page:
            yield from page
            page = page_after(page[-1].seq)

    first = page_after(after)
    return chain(first, _followed(gateway, ispb, first[-1].seq if first else after)) if follow else listed(first)


def _followed(gateway: gateway_pb2_grpc.GatewayServiceStub, ispb: str, after: int) -> Iterator[pb.OutboxMessage]:
    while True:
        try:
            for response in gateway.FollowOutbox(pb.FollowOutboxRequest(ispb=ispb, after=after), wait_for_ready=True):
                yield response.message
                after = response.message.seq
        except grpc.RpcError as error:
            if error.code() not in _OF_A_RESTART:
                raise
        note(f"the gateway went away; waiting for it, to go on after {after}")
        time.sleep(_PAUSE)


def end_with_the_reader() -> None:
    """End the process on Ctrl-C, or when its output is closed, which a write that never comes would not notice.

    It ends without unwinding, since gRPC may hang in closing a channel whose call was interrupted half made.
    """

    def watch() -> None:
        poll = select.poll()
        poll.register(sys.stdout, 0)
        if any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll()):
            os._exit(0)

    signal.signal(signal.SIGINT, lambda *_: os._exit(0))
    threading.Thread(target=watch, daemon=True).start()
