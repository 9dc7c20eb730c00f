"""The translations between messages and RPCs. Each module here has a function `routes(runtime)`."""

from lastro_gateway.routes import Route
from lastro_market.discovery import modules_of
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> list[Route]:
    return [route for market in modules_of(__name__) for route in market.routes(runtime)]
