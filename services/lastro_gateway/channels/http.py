"""The gateway's HTTP routes."""

import json
from datetime import date
from http import HTTPStatus

from aiohttp import web

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.control.day import SystemDay
from lastro_gateway.desk.desk import Desk, words_of
from lastro_gateway.desk.faults.late import LateReplies
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.files import FILE_ENCODING, Files
from lastro_gateway.desk.outboxes import Outboxes
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.formats import DATE
from lastro_market.refusal import Refusal
from lastro_rsfn import encoding
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime.rpc import access, paging
from lastro_runtime.rpc.web_server import Uploads, caller_of, error_header
from lastro_runtime.telemetry import tracing

_STATUSES = {pb.OUTCOME_ACCEPTED: HTTPStatus.OK, pb.OUTCOME_REFUSED: HTTPStatus.UNPROCESSABLE_ENTITY}


class Routes:
    def __init__(self, desk: Desk, outboxes: Outboxes, files: Files, day: SystemDay, late: LateReplies) -> None:
        self._late = late
        self._desk, self._outboxes, self._files, self._day = desk, outboxes, files, day
        self._uploads = Uploads()

    def application(self) -> web.Application:
        application = web.Application()
        application.router.add_get("/healthz", self._health)
        application.router.add_post("/rsfn", self._submit)
        application.router.add_get("/rsfn/outbox/{ispb}", self._outbox)
        application.router.add_get("/rsfn/files/{ispb}/{name}", self._file, allow_head=False)
        application.router.add_get("/day", self._today)
        application.router.add_post("/day", self._advance)
        return application

    async def _health(self, request: web.Request) -> web.Response:
        if trouble := await self._day.trouble():
            raise Unavailable(trouble)
        return web.json_response({"status": "ok", "business_day": str(await self._day.today())})

    async def _submit(self, request: web.Request) -> web.Response:
        access.participants_only(caller := caller_of(request))
        document = await self._uploads.body_of(request, LARGEST_DOCUMENT)
        reply = await self._desk.submit(document, caller, tracing.incoming(request.headers))
        if reply.outcome == pb.OUTCOME_PENDING:
            if not is_held(reply):
                raise Unavailable(words_of(reply))
            if not (late := await self._late.wait_for(reply)):
                return _no_response(request)
            reply = late
        if reply.outcome == pb.OUTCOME_PART_TAKEN:
            return web.Response(status=HTTPStatus.ACCEPTED)
        charset = "utf-16be" if encoding.is_utf16(document) else "utf-8"
        return web.Response(
            body=reply.xml.encode(charset),
            status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE
            if len(document) > LARGEST_DOCUMENT
            else _STATUSES[reply.outcome],
            headers=error_header(words_of(reply)) if reply.faults else None,
            content_type="application/xml",
            charset=charset,
        )

    async def _outbox(self, request: web.Request) -> web.Response:
        access.owner_only(caller_of(request), request.match_info["ispb"])
        after = paging.position_in(request.query.get("after", ""), field="after")
        page = await self._outboxes.page(request.match_info["ispb"], after)
        return web.json_response({"messages": [{"seq": m.seq, "code": m.code, "xml": m.xml} for m in page]})

    async def _file(self, request: web.Request) -> web.StreamResponse:
        access.owner_only(caller_of(request), request.match_info["ispb"])
        parts = self._files.read(request.match_info["ispb"], request.match_info["name"])
        first = await anext(parts)
        response = web.StreamResponse(headers={"Content-Type": f"application/xml; charset={FILE_ENCODING}"})
        await response.prepare(request)
        try:
            await response.write(first)
            async for part in parts:
                await response.write(part)
        except (Unavailable, ConnectionError):
            if request.transport:
                request.transport.abort()  # the status is sent, so only a broken connection can say "incomplete"
        return response

    async def _today(self, request: web.Request) -> web.Response:
        return web.json_response({"date": str(await self._day.today())})

    async def _advance(self, request: web.Request) -> web.Response:
        access.operator_only(caller_of(request))
        target = _date_in(await self._uploads.body_of(request, 1024))
        return web.json_response({"date": str(await self._day.advance(target))})


def _no_response(request: web.Request) -> web.Response:
    if request.transport:
        request.transport.close()
    return web.Response()


def _date_in(body: bytes) -> date:
    try:
        text = json.loads(body)["date"]
        DATE.check(text)
    except (ValueError, LookupError, TypeError, RecursionError, Refusal):
        raise Refusal(Fault.BAD_FORMAT, "date", 'expected a body like {"date": "2011-10-05"}') from None
    return date.fromisoformat(text)
