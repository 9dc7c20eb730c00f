"""The translations between messages and RPCs. Each market has a function `routes(runtime)`."""

from lastro_gateway.desk.routes import Route
from lastro_gateway.desk.security.certificates import Certificates
from lastro_gateway.markets import cambio, certificates, general, guarantees, hours, selic
from lastro_runtime.service import Runtime


def routes(runtime: Runtime, known: Certificates | None = None) -> list[Route]:
    of_markets = (route for market in (cambio, general, guarantees, hours, selic) for route in market.routes(runtime))
    return [*of_markets, *certificates.routes(runtime, known)]
