"""The routes that say what the others are."""

from collections.abc import Sequence
from importlib.metadata import version

from aiohttp import web

from lastro.topology import SERVICES, console_page_port
from lastro_gateway.channels.http import openapi
from lastro_gateway.channels.http.table import Json, Route, route, routes_of
from lastro_runtime.rpc import access
from lastro_runtime.settings import Settings


class Index(Json):
    lastro: str
    """The version."""
    openapi: str
    console: str
    """The web page, if the console runs beside this gateway on its usual port."""
    grpc: dict[str, list[str]]
    """Each service's addresses, as the gateway reaches them."""
    routes: dict[str, str]
    """What each route does."""


class IndexRoutes:
    def __init__(self, settings: Settings, groups: Sequence[object]) -> None:
        self._settings = settings
        self._routes: list[Route] = [one for group in (self, *groups) for one in routes_of(group)]

    @route("GET", "/", access.anyone)
    async def get_index(self, request: web.Request) -> Index:
        """Say where things are."""
        origin = request.url.origin()
        return Index(
            lastro=version("lastro"),
            openapi=f"{origin}/openapi.json",
            console=str(origin.with_port(console_page_port(self._settings.port))),
            grpc={service: self._settings.addresses_of(service) for service in SERVICES},
            routes={f"{one.method} {one.path}": openapi.summary_of(one) for one in self._routes},
        )

    @route("GET", "/openapi.json", access.anyone, gives={200: ("application/json", "An OpenAPI 3.1 document.")})
    async def get_openapi(self) -> web.Response:
        """Describe every route."""
        return web.json_response(openapi.describe(self._routes))
