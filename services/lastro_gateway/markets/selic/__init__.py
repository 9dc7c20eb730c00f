"""Selic's messages, and the STR's queries of reserves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lastro_gateway.desk.outgoing.files import Files
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets import hours
from lastro_gateway.markets.selic import notices
from lastro_gateway.markets.selic.limits import Limits
from lastro_gateway.markets.selic.operations import Operations
from lastro_gateway.markets.selic.queries import Queries
from lastro_gateway.markets.selic.reserves import Reserves
from lastro_runtime.duties.follower import Follower
from lastro_runtime.duties.paced import PacedFollower
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> Iterator[Route]:
    follower = PacedFollower(runtime.store, runtime.peer("selic"), [*notices.HANDLERS, *hours.HANDLERS])
    runtime.keep_following(follower)
    runtime.day.catch_ups.append(follower.catch_up)
    channel = runtime.peer("selic").channel
    for route in Operations(channel).routes():
        is_an_auctions = route.layout.code == "SEL1007"
        yield _after_its_notices(route, follower) if is_an_auctions else replace(route, notices=follower)
    for messages in (Queries(channel), Limits(channel), Reserves(channel, Files(runtime.store))):
        yield from messages.routes()


def _after_its_notices(route: Route, follower: Follower) -> Route:
    """A winner that is told of its proposal only as it settles it gets that SEL1612 before the R1."""

    async def handle(request: Request) -> Sequence[Outgoing]:
        outgoing = await route.handle(request)
        await follower.catch_up()
        return outgoing

    return replace(route, handle=handle, touches=lambda fields: None)
