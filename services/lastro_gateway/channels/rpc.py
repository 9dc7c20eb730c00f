"""The GatewayService servicer."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import aclosing

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro_gateway.channels.stream import replies_to
from lastro_gateway.desk.desk import Desk, words_of
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.outgoing.outboxes import Outboxes
from lastro_gateway.desk.security.sealer import Sealer
from lastro_gateway.store import Arrival, Sent
from lastro_market.failures import Unavailable
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.access import caller_of, owner_only
from lastro_runtime.rpc.server import metadata_of
from lastro_runtime.telemetry import tracing


class GatewayServicer(gateway_pb2_grpc.GatewayServiceServicer):
    def __init__(self, desk: Desk, outboxes: Outboxes, late: LateReplies, sealer: Sealer, generation: int) -> None:
        self._desk, self._outboxes, self._late, self._sealer = desk, outboxes, late, sealer
        self._generation = generation

    async def Submit(self, request: pb.SubmitRequest, context: Context) -> pb.SubmitResponse:
        message = self._desk.admit(request.xml.lstrip("\ufeff") or request.raw, caller_of(context))
        reply = await asyncio.shield(self._desk.start(message, tracing.incoming(metadata_of(context))))
        if (
            reply.outcome == pb.OUTCOME_PENDING
            and (reply := await self._late.or_pending(reply)).outcome == pb.OUTCOME_PENDING
        ):
            raise Unavailable(words_of(reply))
        return pb.SubmitResponse(reply=self._sealer.with_seal(reply, message.arrival))

    async def SubmitStream(
        self, request_iterator: AsyncIterator[pb.SubmitStreamRequest], context: Context
    ) -> AsyncIterator[pb.SubmitStreamResponse]:
        caller, arrivals = caller_of(context), deque[Arrival | None]()

        async def messages() -> AsyncIterator[Admitted | Bounced]:
            async for request in request_iterator:
                for document in request.documents:
                    arrivals.append((message := self._desk.admit(document, caller)).arrival)
                    yield message

        def sealed(reply: pb.Reply) -> pb.Reply:
            return self._sealer.with_seal(reply, arrivals.popleft())

        async with aclosing(replies_to(self._desk, messages(), tracing.incoming(metadata_of(context)))) as stream:
            async for replies in stream:
                if any(reply.outcome == pb.OUTCOME_PENDING for reply in replies):
                    for reply in replies:
                        yield pb.SubmitStreamResponse(replies=[sealed(await self._late.or_pending(reply))])
                else:
                    yield pb.SubmitStreamResponse(replies=map(sealed, replies))

    async def ListOutbox(self, request: pb.ListOutboxRequest, context: Context) -> pb.ListOutboxResponse:
        owner_only(caller_of(context), request.ispb)
        beyond, size = paging.position_in(request.page_token), paging.page_size(request.page_size)
        page = await self._outboxes.page(request.ispb, beyond, size, newest_first=request.newest_first)
        token = str(page[-1].seq) if page else ""
        return pb.ListOutboxResponse(messages=map(_message, page), next_page_token=token, generation=self._generation)

    async def FollowOutbox(
        self, request: pb.FollowOutboxRequest, context: Context
    ) -> AsyncIterator[pb.FollowOutboxResponse]:
        owner_only(caller_of(context), request.ispb)
        async with aclosing(self._outboxes.follow(request.ispb, request.after)) as stream:
            async for sent in stream:
                yield pb.FollowOutboxResponse(message=_message(sent))


def _message(sent: Sent) -> pb.OutboxMessage:
    return pb.OutboxMessage(seq=sent.seq, code=sent.code, xml=sent.xml)
