"""The Sistema Câmbio's messages."""

from collections.abc import Iterator

from lastro_gateway.desk.routes import Route
from lastro_gateway.markets.cambio import control_numbers
from lastro_gateway.markets.cambio.answers import Answers
from lastro_gateway.markets.cambio.arbitrage import Arbitrages
from lastro_gateway.markets.cambio.blind_screen import BlindScreen
from lastro_gateway.markets.cambio.contracting import Contracting
from lastro_gateway.markets.cambio.drafts import Drafts
from lastro_gateway.markets.cambio.events import Events
from lastro_gateway.markets.cambio.incorporations import Incorporations
from lastro_gateway.markets.cambio.interbank import Interbank
from lastro_gateway.markets.cambio.performance import Performance
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.queries import Queries
from lastro_gateway.markets.cambio.services import Services
from lastro_gateway.markets.cambio.settling import Settling
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> Iterator[Route]:
    return map(control_numbers.guarded, _routes(runtime))


def _routes(runtime: Runtime) -> Iterator[Route]:
    positions, answers = Positions(runtime), Answers(runtime)
    yield from positions.routes()
    yield from Contracting(runtime, positions).routes()
    yield from Drafts(runtime, positions).routes()
    yield from Settling(runtime).routes()
    yield from Events(runtime, positions).routes()
    yield from Services(runtime, answers).routes()
    yield from Incorporations(runtime, positions, answers).routes()
    yield from Queries(runtime, answers).routes()
    yield from Performance(runtime, answers).routes()
    yield from Interbank(runtime, positions).routes()
    yield from BlindScreen(runtime, positions).routes()
    yield from Arbitrages(runtime, positions).routes()
