"""Selic's messages, and the STR's queries of reserves."""

from collections.abc import Iterator

from lastro_gateway.desk.files import Files
from lastro_gateway.desk.routes import Route
from lastro_gateway.markets import hours
from lastro_gateway.markets.selic import notices
from lastro_gateway.markets.selic.limits import Limits
from lastro_gateway.markets.selic.operations import Operations
from lastro_gateway.markets.selic.queries import Queries
from lastro_gateway.markets.selic.reserves import Reserves
from lastro_runtime.service import Runtime


def routes(runtime: Runtime) -> Iterator[Route]:
    runtime.day.catch_ups.append(runtime.follow("selic", *notices.HANDLERS, *hours.HANDLERS).catch_up)
    channel = runtime.peer("selic").channel
    for messages in (Operations(channel), Queries(channel), Limits(channel), Reserves(channel, Files(runtime.store))):
        yield from messages.routes()
