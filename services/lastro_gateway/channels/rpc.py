"""The GatewayService servicer."""

from collections.abc import AsyncIterator
from contextlib import aclosing

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro_gateway.channels.stream import replies_to
from lastro_gateway.desk.desk import Desk, words_of
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.outboxes import Outboxes
from lastro_gateway.store import Sent
from lastro_market.failures import Unavailable
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.access import caller_of, owner_only
from lastro_runtime.rpc.server import metadata_of
from lastro_runtime.telemetry import tracing


class GatewayServicer(gateway_pb2_grpc.GatewayServiceServicer):
    def __init__(self, desk: Desk, outboxes: Outboxes, late: LateReplies) -> None:
        self._desk, self._outboxes, self._late = desk, outboxes, late

    async def Submit(self, request: pb.SubmitRequest, context: Context) -> pb.SubmitResponse:
        document = request.xml.lstrip("\ufeff") or request.raw
        reply = await self._desk.submit(document, caller_of(context), tracing.incoming(metadata_of(context)))
        if (
            reply.outcome == pb.OUTCOME_PENDING
            and (reply := await self._late.or_pending(reply)).outcome == pb.OUTCOME_PENDING
        ):
            raise Unavailable(words_of(reply))
        return pb.SubmitResponse(reply=reply)

    async def SubmitStream(
        self, request_iterator: AsyncIterator[pb.SubmitStreamRequest], context: Context
    ) -> AsyncIterator[pb.SubmitStreamResponse]:
        documents = (document async for request in request_iterator for document in request.documents)
        async with aclosing(
            replies_to(self._desk, documents, caller_of(context), tracing.incoming(metadata_of(context)))
        ) as stream:
            async for replies in stream:
                if any(reply.outcome == pb.OUTCOME_PENDING for reply in replies):
                    for reply in replies:
                        yield pb.SubmitStreamResponse(replies=[await self._late.or_pending(reply)])
                else:
                    yield pb.SubmitStreamResponse(replies=replies)

    async def ListOutbox(self, request: pb.ListOutboxRequest, context: Context) -> pb.ListOutboxResponse:
        owner_only(caller_of(context), request.ispb)
        beyond, size = paging.position_in(request.page_token), paging.page_size(request.page_size)
        page = await self._outboxes.page(request.ispb, beyond, size, newest_first=request.newest_first)
        return pb.ListOutboxResponse(messages=map(_message, page), next_page_token=str(page[-1].seq) if page else "")

    async def FollowOutbox(
        self, request: pb.FollowOutboxRequest, context: Context
    ) -> AsyncIterator[pb.FollowOutboxResponse]:
        owner_only(caller_of(context), request.ispb)
        async with aclosing(self._outboxes.follow(request.ispb, request.after)) as stream:
            async for sent in stream:
                yield pb.FollowOutboxResponse(message=_message(sent))


def _message(sent: Sent) -> pb.OutboxMessage:
    return pb.OutboxMessage(seq=sent.seq, code=sent.code, xml=sent.xml)
