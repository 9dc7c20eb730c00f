"""Messages in, and what was sent out."""

import asyncio
from http import HTTPStatus
from typing import Annotated

from aiohttp import web
from pydantic import Field

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.channels.http.table import Json, route
from lastro_gateway.desk.desk import Desk, words_of
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.outgoing.files import FILE_ENCODING, Files
from lastro_gateway.desk.outgoing.outboxes import Outboxes
from lastro_gateway.desk.security.sealer import Sealer
from lastro_market.failures import Unavailable
from lastro_rsfn import encoding
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime.rpc import access
from lastro_runtime.rpc.web_server import Uploads, caller_of, error_header
from lastro_runtime.storage.generations import Restored
from lastro_runtime.telemetry import tracing

_STATUSES = {pb.OUTCOME_ACCEPTED: HTTPStatus.OK, pb.OUTCOME_REFUSED: HTTPStatus.UNPROCESSABLE_ENTITY}
_XML, _TEXT, _SEALED = "application/xml", "text/plain", "application/octet-stream"
_REPLIES = {
    200: (_XML, "An R1."),
    202: ("", "A part of a message that continues, or a message that reports an error and so gets no answer."),
    413: (_XML, "A GEN0004: the message is past the size limit."),
    422: (_XML, "An E reply or a GEN0004. The Lastro-Error header has the cause."),
}

Ispb = Annotated[str, Field(description="The participant's ISPB.", examples=["11111111"])]
FileName = Annotated[str, Field(description="As a reply's IdentdArq has it.")]
After = Annotated[int, Field(ge=0, lt=10**18, description="Only the messages after this seq.")]
Code = Annotated[str, Field(pattern="^([A-Z]{3}[0-9]{4}(R[1-3]|E)?)?$", description="Only the messages of this code.")]
Wait = Annotated[float, Field(ge=0, le=300, description="If there is none yet, wait up to so many seconds for one.")]


class Message(Json):
    seq: int
    """Its place in the outbox, from 1."""
    code: str
    xml: str


class Page(Json):
    messages: list[Message]


class MessageRoutes:
    def __init__(
        self, desk: Desk, outboxes: Outboxes, files: Files, late: LateReplies, sealer: Sealer, generation: int
    ) -> None:
        self._sealer, self._generation = sealer, generation
        self._desk, self._outboxes, self._files, self._late = desk, outboxes, files, late
        self._uploads = Uploads()

    @route("POST", "/rsfn", access.participants_only, takes=_XML, gives=_REPLIES)
    async def send_message(self, request: web.Request) -> web.Response:
        """Send one message, and get the reply to its sender.

        After a 503 the message is kept and completed later. Send it again for its reply. A message under
        a security header gets its reply under one, as application/octet-stream.
        """
        document = await self._uploads.body_of(request, LARGEST_DOCUMENT)
        message = self._desk.admit(document, caller_of(request))
        reply = await asyncio.shield(self._desk.start(message, tracing.incoming(request.headers)))
        if reply.outcome == pb.OUTCOME_PENDING:
            if not is_held(reply):
                raise Unavailable(words_of(reply))
            if not (late := await self._late.wait_for(reply)):
                return _no_response(request)
            reply = late
        headers = error_header(words_of(reply)) if reply.faults else None
        if reply.outcome in (pb.OUTCOME_PART_TAKEN, pb.OUTCOME_UNANSWERED):
            return web.Response(status=HTTPStatus.ACCEPTED, headers=headers)
        status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE if len(document) > LARGEST_DOCUMENT else _STATUSES[reply.outcome]
        if sealed := self._sealer.with_seal(reply, message.arrival).sealed:
            return web.Response(body=sealed, status=status, headers=headers, content_type=_SEALED)
        charset = "utf-16be" if encoding.is_utf16(document) else "utf-8"
        body = reply.xml.encode(charset)
        return web.Response(body=body, status=status, headers=headers, content_type=_XML, charset=charset)

    @route("GET", "/rsfn/outbox/{ispb}", access.participants_only)
    async def read_outbox(self, ispb: Ispb, after: After = 0, code: Code = "", wait: Wait = 0) -> Page:
        """Read what a participant was sent, replies included, oldest first.

        Ask again from the last seq until the page is empty. A restore or a reset ends a wait, takes seq back, and
        raises the number in the Lastro-Generation header.
        """
        try:
            page, generation = await self._outboxes.wait_for(ispb, after, code, wait), self._generation
        except Restored as restored:
            page, generation = [], restored.generation
        answer = Page(messages=[Message(seq=sent.seq, code=sent.code, xml=sent.xml) for sent in page])
        return answer.with_headers({"Lastro-Generation": str(generation)})

    @route("GET", "/rsfn/files/{ispb}/{name}", access.participants_only, gives={200: (_XML, "The file, in UTF-16BE.")})
    async def read_file(self, request: web.Request, ispb: Ispb, name: FileName) -> web.StreamResponse:
        """Read the file that answers a query.

        A positional file is text/plain. That of a sealed query is compressed and sealed.
        """
        parts = self._files.read(ispb, name)
        if sealed := await self._sealer.file(ispb, name, parts):
            return web.Response(body=sealed, content_type=_SEALED)
        first = await anext(parts)
        kind = _TEXT if name.endswith(".txt") else _XML
        response = web.StreamResponse(headers={"Content-Type": f"{kind}; charset={FILE_ENCODING}"})
        await response.prepare(request)
        if request.method == "HEAD":
            return response
        try:
            await response.write(first)
            async for part in parts:
                await response.write(part)
        except (Unavailable, ConnectionError):
            if request.transport:
                request.transport.abort()  # the status is sent, so only a broken connection can say "incomplete"
        return response


def _no_response(request: web.Request) -> web.Response:
    if request.transport:
        request.transport.close()
    return web.Response()
