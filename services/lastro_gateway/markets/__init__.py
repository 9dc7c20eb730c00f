"""The translations between messages and RPCs. Each market has a function `routes(runtime)`."""

from lastro_gateway.desk.routes import Route
from lastro_gateway.markets import cambio, general, guarantees, selic
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> list[Route]:
    return [route for market in (cambio, general, guarantees, selic) for route in market.routes(runtime)]
