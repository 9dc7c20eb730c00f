"""Serves an aiohttp application: its TLS, its guard against web pages, and its errors as JSON."""

import asyncio
import os
import re
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from http import HTTPStatus
from urllib.parse import quote, urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from lastro.topology import join_address
from lastro_market.errors.general import Fault
from lastro_market.failures import Overloaded, StartupError, Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.settings import Settings, is_loopback

ERROR_HEADER = "Lastro-Error"
ALLOWED_HOSTS = "LASTRO_ALLOWED_HOSTS"
_LONGEST_HEADER = 2000
_PRINTABLE = "".join(map(chr, range(0x20, 0x7F)))
_UPLOAD_SECONDS = 30
_BYTES_OF_UPLOADS = 32 * 2**20
_STATUSES = {"NOT_FOUND": HTTPStatus.NOT_FOUND, "PERMISSION_DENIED": HTTPStatus.FORBIDDEN}


@asynccontextmanager
async def serving(application: web.Application, settings: Settings, *guarded: Middleware) -> AsyncIterator[None]:
    application.middlewares.extend([_guard(allowed_hosts(settings)), *guarded])
    context = settings.certificate.context(ssl.Purpose.CLIENT_AUTH) if settings.certificate else None
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, settings.host, settings.port, backlog=1024, ssl_context=context).start()
        except OSError:
            address = join_address(settings.host, settings.port)
            raise StartupError(f"{address} is in use or cannot be opened; choose another --port") from None
        yield
    finally:
        await runner.cleanup()


def caller_of(request: web.Request) -> str | None:
    """The common name in the caller's certificate, under mutual TLS."""
    if not request.secure:
        return None
    subject = (request.get_extra_info("peercert") or {}).get("subject", ())
    return next((str(value) for part in subject for key, value in part if key == "commonName"), "")


class Uploads:
    """Reads bodies, holding only so many bytes of them at a time."""

    def __init__(self) -> None:
        self._held = 0

    async def body_of(self, request: web.Request, limit: int) -> bytes:
        """The body, cut soon after it passes the limit."""
        body = bytearray()
        try:
            async with nullcontext() if request.content.is_eof() else asyncio.timeout(_UPLOAD_SECONDS):
                while len(body) <= limit and (chunk := await request.content.readany()):
                    if self._held + len(chunk) > _BYTES_OF_UPLOADS:
                        raise Overloaded("too many uploads are in progress")
                    self._held += len(chunk)
                    body += chunk
        except TimeoutError:
            raise web.HTTPRequestTimeout(text=f"the body did not arrive within {_UPLOAD_SECONDS} seconds") from None
        except (web.RequestPayloadError, ConnectionError):
            raise web.HTTPBadRequest(text="the body was cut short or wrongly encoded") from None
        finally:
            self._held -= len(body)
        return bytes(body)


def error_header(words: str) -> dict[str, str]:
    return {ERROR_HEADER: quote(words, safe=_PRINTABLE, errors="replace")[:_LONGEST_HEADER]}


def allowed_hosts(settings: Settings) -> set[str] | None:
    """The names besides loopback's that the server goes by, or None if it answers to any.

    A container listens on every address even if its port is published on loopback alone, so it has to be told.
    """
    names = {name.strip("[]") for name in os.environ.get(ALLOWED_HOSTS, "").lower().replace(",", " ").split()}
    return names if names or (settings.on_loopback and not settings.certs) else None


def _guard(hosts: set[str] | None) -> Middleware:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            _refuse_web_pages(request, hosts)
            return await handler(request)
        except Refusal as refusal:
            status = _STATUSES.get(refusal.reason.status, HTTPStatus.UNPROCESSABLE_ENTITY)
            return web.json_response({"error": str(refusal)}, status=status, headers=error_header(str(refusal)))
        except Unavailable as error:
            headers = {**error_header(str(error)), "Retry-After": "1"}
            return web.json_response({"error": str(error)}, status=HTTPStatus.SERVICE_UNAVAILABLE, headers=headers)

    return guard


def _refuse_web_pages(request: web.Request, hosts: set[str] | None) -> None:
    """A page from elsewhere shows in Origin or, if its name was pointed at loopback, in Host."""
    host, origin = request.headers.get("Host"), request.headers.get("Origin")
    if origin is not None and origin != f"{request.scheme}://{host}" and not _is_a_proxys(origin, host, hosts):
        raise Refusal(Fault.FOREIGN_ORIGIN, field="Origin")
    if hosts is not None and host is not None and not _is_among(host, hosts):
        raise Refusal(Fault.FOREIGN_ORIGIN, field="Host")


def _is_a_proxys(origin: str, host: str | None, hosts: set[str] | None) -> bool:
    """Whether a page came through a proxy that ends TLS for an allowed name. It may or may not pass Host on."""
    scheme, _, authority = origin.partition("://")
    name = re.sub(r":\d+$", "", authority) if authority == host else authority
    return scheme == "https" and name.strip("[]") in (hosts or ())


def _is_among(host: str, hosts: set[str]) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    return is_loopback(name) or name in hosts
