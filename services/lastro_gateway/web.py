"""The gateway's HTTP routes."""

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from datetime import date
from http import HTTPStatus
from urllib.parse import quote

from aiohttp import web

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.topology import HOST
from lastro_gateway.desk import Desk, words_of
from lastro_gateway.files import FILE_ENCODING, Files
from lastro_gateway.outboxes import Outboxes
from lastro_gateway.system_day import SystemDay
from lastro_market.errors.general import Fault
from lastro_market.formats import DATE
from lastro_market.refusal import Refusal
from lastro_rsfn import encoding
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime import paging, tracing
from lastro_runtime.failures import StartupError, Unavailable

ERROR_HEADER = "Lastro-Error"
_LONGEST_HEADER = 2000
_PRINTABLE = "".join(map(chr, range(0x20, 0x7F)))
_UPLOAD_SECONDS = 30
_STATUSES = {pb.OUTCOME_ACCEPTED: HTTPStatus.OK, pb.OUTCOME_REFUSED: HTTPStatus.UNPROCESSABLE_ENTITY}


class Routes:
    def __init__(self, desk: Desk, outboxes: Outboxes, files: Files, day: SystemDay) -> None:
        self._desk, self._outboxes, self._files, self._day = desk, outboxes, files, day

    def application(self) -> web.Application:
        application = web.Application(middlewares=[_errors_as_json])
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
        document = await _body(request, LARGEST_DOCUMENT)
        reply = await self._desk.submit(document, tracing.incoming(request.headers))
        if reply.outcome == pb.OUTCOME_PENDING:
            raise Unavailable(words_of(reply))
        if reply.outcome == pb.OUTCOME_PART_TAKEN:
            return web.Response(status=HTTPStatus.ACCEPTED)
        charset = "utf-16be" if encoding.is_utf16(document) else "utf-8"
        return web.Response(
            body=reply.xml.encode(charset),
            status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE
            if len(document) > LARGEST_DOCUMENT
            else _STATUSES[reply.outcome],
            headers=_error_header(words_of(reply)) if reply.faults else None,
            content_type="application/xml",
            charset=charset,
        )

    async def _outbox(self, request: web.Request) -> web.Response:
        after = paging.position_in(request.query.get("after", ""), field="after")
        page = await self._outboxes.page(request.match_info["ispb"], after)
        return web.json_response({"messages": [{"seq": m.seq, "code": m.code, "xml": m.xml} for m in page]})

    async def _file(self, request: web.Request) -> web.StreamResponse:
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
        target = _date_in(await _body(request, 1024))
        return web.json_response({"date": str(await self._day.advance(target))})


@asynccontextmanager
async def serving(application: web.Application, port: int) -> AsyncIterator[None]:
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, HOST, port, backlog=1024).start()
        except OSError as error:
            raise StartupError(f"cannot listen on {HOST}:{port} ({error.strerror}); choose another --port") from None
        yield
    finally:
        await runner.cleanup()


@web.middleware
async def _errors_as_json(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refusal as refusal:
        status = HTTPStatus.NOT_FOUND if refusal.reason.status == "NOT_FOUND" else HTTPStatus.UNPROCESSABLE_ENTITY
        return web.json_response({"error": str(refusal)}, status=status, headers=_error_header(str(refusal)))
    except Unavailable as error:
        headers = {**_error_header(str(error)), "Retry-After": "1"}
        return web.json_response({"error": str(error)}, status=HTTPStatus.SERVICE_UNAVAILABLE, headers=headers)


async def _body(request: web.Request, limit: int) -> bytes:
    """The body, cut soon after it passes the limit."""
    body = bytearray()
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            while len(body) <= limit and (chunk := await request.content.readany()):
                body += chunk
    except TimeoutError:
        raise web.HTTPRequestTimeout(text=f"the body did not arrive within {_UPLOAD_SECONDS} seconds") from None
    except (web.RequestPayloadError, ConnectionError):
        raise web.HTTPBadRequest(text="the body was cut short or wrongly encoded") from None
    return bytes(body)


def _date_in(body: bytes) -> date:
    try:
        text = json.loads(body)["date"]
        DATE.check(text)
    except (ValueError, LookupError, TypeError, RecursionError, Refusal):
        raise Refusal(Fault.BAD_FORMAT, "date", 'expected a body like {"date": "2011-10-05"}') from None
    return date.fromisoformat(text)


def _error_header(words: str) -> dict[str, str]:
    return {ERROR_HEADER: quote(words, safe=_PRINTABLE)[:_LONGEST_HEADER]}
