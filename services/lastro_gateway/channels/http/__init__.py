"""The gateway's HTTP API. Each module declares its routes, and `openapi` describes them from those declarations."""

from aiohttp import web
from aiohttp.typedefs import Handler

from lastro_gateway.channels.http.index import IndexRoutes
from lastro_gateway.channels.http.table import handlers_of
from lastro_runtime.settings import Settings


def application(settings: Settings, *groups: object) -> web.Application:
    """Serves the `@route` methods of these objects, with the routes that describe them."""
    served = web.Application(middlewares=[_errors_as_json])
    served.add_routes(handlers_of([IndexRoutes(settings, groups), *groups]))
    return served


@web.middleware
async def _errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPClientError as error:
        unrouted = error is request.match_info.http_exception
        words = f"{error.reason.lower()}; GET / lists the routes" if unrouted else error.text
        headers = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else None
        return web.json_response({"error": words}, status=error.status, headers=headers)
