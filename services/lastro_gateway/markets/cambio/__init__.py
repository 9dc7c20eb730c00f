"""The Sistema Câmbio's messages."""

from collections.abc import Iterator

from lastro_gateway.markets.cambio.contracting import Contracting
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.settling import Settling
from lastro_gateway.routes import Route
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> Iterator[Route]:
    positions = Positions(runtime)
    yield from positions.routes()
    yield from Contracting(runtime, positions).routes()
    yield from Settling(runtime).routes()
