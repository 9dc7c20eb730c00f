"""Lets the console search what the gateway has taken in and sent."""

import re
from functools import partial

from lastro.api.gateway.v1 import traffic_pb2 as pb
from lastro.api.gateway.v1 import traffic_pb2_grpc
from lastro_gateway.control import searches
from lastro_market.errors.console import ConsoleReason
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Store

_ID = re.compile("[0-9A-Za-z/]{1,100}")


class TrafficServicer(traffic_pb2_grpc.TrafficServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    async def ListReceived(self, request: pb.ListReceivedRequest, context: Context) -> pb.ListReceivedResponse:
        search = partial(searches.received, search=_search_in(request), outcome=request.outcome)
        found, token = await self._store.scan(search)
        return pb.ListReceivedResponse(messages=found, next_page_token=token)

    async def ListSent(self, request: pb.ListSentRequest, context: Context) -> pb.ListSentResponse:
        if not request.filter.participant:
            raise Refusal(Fault.MISSING_FIELD, "participant")
        found, token = await self._store.scan(partial(searches.sent, search=_search_in(request)))
        return pb.ListSentResponse(messages=found, next_page_token=token)

    async def ListNotices(self, request: pb.ListNoticesRequest, context: Context) -> pb.ListNoticesResponse:
        found, token = await self._store.scan(partial(searches.notices, search=_search_in(request)))
        return pb.ListNoticesResponse(messages=found, next_page_token=token)

    async def GetExchange(self, request: pb.GetExchangeRequest, context: Context) -> pb.GetExchangeResponse:
        search = partial(searches.exchange, named=request.id)
        if _ID.fullmatch(request.id) and (found := await self._store.scan(search)):
            return found
        raise Refusal(ConsoleReason.NOT_ON_RECORD, "id", "no message has this key or NUOp")


def _search_in(request: pb.ListReceivedRequest | pb.ListSentRequest | pb.ListNoticesRequest) -> searches.Search:
    wanted = parse(searches.Filter, request.filter)
    return searches.Search(wanted, paging.page_size(request.page_size), paging.position_in(request.page_token))
