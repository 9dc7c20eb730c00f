"""Sends documents down the gateway's stream."""

import queue
from collections.abc import Callable, Iterable, Iterator

import grpc

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro.client.examples import Examples
from lastro_rsfn.envelope import LARGEST_DOCUMENT

_DOCUMENTS_A_REQUEST = 64
_BYTES_A_REQUEST = 2**20
_MOST_UNANSWERED = 512


def replies_to(
    channel: grpc.Channel,
    documents: Iterable[bytes],
    timeout: float | None = None,
    seal: Callable[[bytes], bytes] = bytes,
) -> Iterator[pb.Reply]:
    """The reply to each document, in order. Documents are read only as fast as they are answered."""
    requests: queue.SimpleQueue[pb.SubmitStreamRequest | None] = queue.SimpleQueue()
    responses = gateway_pb2_grpc.GatewayServiceStub(channel).SubmitStream(iter(requests.get, None), timeout=timeout)
    replies = (reply for response in responses for reply in response.replies)
    examples, batch, unanswered = Examples(channel), list[bytes](), 0

    def exchange(leaving: int) -> Iterator[pb.Reply]:
        nonlocal unanswered
        if batch:
            requests.put(pb.SubmitStreamRequest(documents=batch))
            unanswered += len(batch)
            batch.clear()
        while unanswered > leaving:
            unanswered -= 1
            yield examples.note(next(replies))

    try:
        for document in documents:
            if example := examples.read(document):
                yield from exchange(leaving=0)  # it may need a value from the replies before it
                document = examples.fill(example)
            batch.append(seal(document)[: LARGEST_DOCUMENT + 1])  # enough to be refused as too large, and no more
            if len(batch) >= _DOCUMENTS_A_REQUEST or sum(map(len, batch)) >= _BYTES_A_REQUEST:
                yield from exchange(leaving=_MOST_UNANSWERED)
        yield from exchange(leaving=0)
    finally:
        requests.put(None)
