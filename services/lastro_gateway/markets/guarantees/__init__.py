"""The clearing house's messages."""

from collections.abc import Iterator

from lastro_gateway.desk.routes import Route
from lastro_gateway.markets.guarantees.bonds import Bonds
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> Iterator[Route]:
    yield from Bonds(runtime).routes()
