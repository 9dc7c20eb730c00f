"""The console's addresses, who may visit each, and the headers of every answer."""

import logging
from functools import partial
from importlib import resources
from pathlib import PurePath
from urllib.parse import parse_qsl

from aiohttp import web

from lastro_console.backend import Backend
from lastro_console.page import Page, Redirect, Values, View, Visit
from lastro_console.pages import (
    balances,
    clients,
    composer,
    confirming,
    contracts,
    entry,
    imports,
    positions,
    selic,
    system,
    traffic,
)
from lastro_console.rendering import render
from lastro_market.errors.console import ConsoleReason
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_runtime.rpc import access
from lastro_runtime.rpc.web_server import Uploads, caller_of

log = logging.getLogger(__name__)

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # with no-referrer, a browser would post our own forms with Origin: null
    "Cache-Control": "no-cache",
}
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_MOST_FIELDS = 100

# What the operator's certificate may also do over gRPC.
_OPERATORS: tuple[tuple[str, str, View], ...] = (
    ("GET", "/", traffic.requests),
    ("GET", "/notices", traffic.notices),
    ("GET", "/outbox", traffic.outbox),
    ("GET", "/messages/{id:.+}", traffic.message),
    ("GET", "/traces/{id}", traffic.trace),
    ("GET", "/services", system.services),
    ("GET", "/status", system.status),
    ("GET", "/day", system.day),
    ("POST", "/day", system.advance),
)
# What takes a participant's certificate or the services'. The console holds the latter, and lends it to no one.
_WITHOUT_TLS: tuple[tuple[str, str, View], ...] = (
    ("GET", "/contracts", contracts.register),
    ("GET", "/contracts/{number:[0-9]{1,18}}", contracts.entry),
    ("GET", "/positions", positions.chart),
    ("GET", "/holdings", balances.holdings),
    ("GET", "/reserves", balances.reserves),
    ("GET", "/rdes", balances.registrations),
    ("GET", "/selic", selic.operations),
    ("GET", "/selic/{date}/{number:[0-9]{1,6}}", selic.chain),
    ("POST", "/confirm", confirming.confirm),
    ("GET", "/entry", entry.screen),
    ("POST", "/entry", entry.transmit),
    ("GET", "/clients", clients.listing),
    ("GET", "/clients/{code:[0-9-]+}", clients.client),
    ("POST", "/clients/{code:[0-9-]+}", clients.specify),
    ("GET", "/imports", imports.listing),
    ("POST", "/imports", imports.undo),
    ("GET", "/compose", composer.editor),
    ("POST", "/compose", composer.send),
)


class Site:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._uploads = backend, Uploads()

    def application(self) -> web.Application:
        application = web.Application()
        application.on_response_prepare.append(_add_headers)
        application.router.add_get("/healthz", _health)
        for file in (resources.files(__package__) / "static").iterdir():
            static = partial(_static, file.read_bytes(), _MEDIA_TYPES[PurePath(file.name).suffix])
            application.router.add_get(f"/static/{file.name}", static)
        for guard, routes in ((access.operator_only, _OPERATORS), (_without_tls, _WITHOUT_TLS)):
            for method, path, view in routes:
                application.router.add_route(method, path, partial(self._answer, view, guard))
        application.router.add_get("/{path:.*}", partial(self._answer, _no_such_page, access.operator_only))
        return application

    async def _answer(self, view: View, guard: access.Guard, request: web.Request) -> web.Response:
        caller = caller_of(request)
        access.operator_only(caller)  # anyone else is refused in plain JSON, with nothing of the system in it
        given = Values()
        try:
            guard(caller)
            given = await self._given_in(request)
            page = await view(Visit(self._backend, Values.of(request.match_info.items()), given))
        except (Refusal, Unavailable) as failure:
            page = Page("failure.html", {}, failure)
        except web.HTTPException:
            raise
        except Exception:
            log.exception("failed to make a page", extra={"path": request.path})
            page = Page("failure.html", {}, Refusal(ConsoleReason.PAGE_FAILED))
        if isinstance(page, Redirect):
            return web.Response(status=web.HTTPSeeOther.status_code, headers={"Location": page.location})
        glance = await self._backend.glance()
        return web.Response(text=render(page, request, given, glance), status=page.status, content_type="text/html")

    async def _given_in(self, request: web.Request) -> Values:
        if request.method != "POST":
            return Values.of(request.query.items())
        # The server's own guard goes by Origin. This header also tells of a post from which that was stripped.
        if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
            raise Refusal(Fault.FOREIGN_ORIGIN, field="Sec-Fetch-Site")
        body = await self._uploads.body_of(request, LARGEST_DOCUMENT)
        if len(body) > LARGEST_DOCUMENT or body.count(b"&") > _MOST_FIELDS:
            raise Refusal(Fault.TOO_LARGE, hint=f"a form may have {LARGEST_DOCUMENT} bytes and {_MOST_FIELDS} fields")
        return Values.of(parse_qsl(body.decode(errors="replace")))


def _without_tls(caller: str | None) -> None:
    if caller is not None:
        raise Refusal(Fault.WRONG_CERTIFICATE, hint="this page does what the operator's certificate may not")


async def _no_such_page(visit: Visit) -> Page:
    raise Refusal(ConsoleReason.NOT_ON_RECORD, hint="the console has no page at this address")


async def _health(request: web.Request) -> web.Response:
    return web.json_response({"status": "ok"})


async def _static(content: bytes, media_type: str, request: web.Request) -> web.Response:
    return web.Response(body=content, content_type=media_type, charset="utf-8")


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
