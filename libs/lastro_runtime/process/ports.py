"""A process's servers and connections. They outlast its service being built anew, so that no caller is cut off."""

import contextlib

from aiohttp import web
from aiohttp.typedefs import Handler

from lastro_runtime.rpc import web_server
from lastro_runtime.rpc.gate import Gate
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.rpc.server import Server
from lastro_runtime.rpc.witness import Witness
from lastro_runtime.settings import Settings


class Ports:
    def __init__(self, name: str, settings: Settings, witness: Witness | None = None) -> None:
        self._name, self._settings, self._witness = name, settings, witness
        self.gate = Gate(name)
        self.gate.close()
        self._server: Server | None = None
        self._handlers: dict[tuple[str, str], Handler] = {}
        self._http = contextlib.AsyncExitStack()
        self._peers: dict[tuple[str, ...], Peer] = {}

    @property
    def server(self) -> Server:
        self._server = self._server or Server(self._name, self._settings, self._witness, self.gate)
        return self._server

    def peer(self, service: str, *addresses: str) -> Peer:
        if (key := (service, *addresses)) not in self._peers:
            self._peers[key] = Peer(service, addresses, self._settings.certificate, self._witness)
        return self._peers[key]

    async def serve_http(self, application: web.Application) -> None:
        """Listen for an application's routes. A later one has the same routes, and its handlers take over."""
        listening = bool(self._handlers)
        self._handlers = {_key_of(route): route.handler for route in application.router.routes()}
        if not listening:
            await self._http.enter_async_context(web_server.serving(application, self._settings, self._to_the_latest))

    async def hold(self, *, drain: bool) -> None:
        """Keep new calls waiting, and cut the streams, which would go on with the service that they began with."""
        self.gate.close()
        if drain:
            await self.gate.drain()
        self.gate.cut_streams()

    async def stop_listening(self) -> None:
        await self._http.aclose()
        self._handlers = {}
        server, self._server = self._server, None
        if server:
            await server.stop()
        self.gate.close()

    async def hang_up(self) -> None:
        while self._peers:
            await self._peers.popitem()[1].close()

    @web.middleware
    async def _to_the_latest(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not self.gate.is_open:
            await self.gate.admit()
        changing = request.method == "POST"  # a GET may wait for minutes, and ends well whoever serves it
        self.gate.running += changing
        try:
            return await self._handlers.get(_key_of(request.match_info.route), handler)(request)
        finally:
            self.gate.running -= changing


def _key_of(route: web.AbstractRoute) -> tuple[str, str]:
    return route.method, route.resource.canonical if route.resource else ""
