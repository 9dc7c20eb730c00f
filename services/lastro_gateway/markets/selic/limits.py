"""SEL1095 and SEL1096."""

from collections.abc import Iterator

import grpc

from lastro.api.selic.v1 import limits_pb2 as pb
from lastro.api.selic.v1 import limits_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Each
from lastro_gateway.markets.selic import codes
from lastro_gateway.markets.selic.bindings import route
from lastro_rsfn.layouts import selic as sel

_PARTIES = {"IFLiqdant": "settling_bank", "IFNLiqdant": "non_settling"}
_CHANGE = Binding(
    pb.ChangeLimitRequest,
    {
        "DtMovto": "business_day",
        "ISPBIF": "participant",
        **_PARTIES,
        "TpLim": Coded("scope", codes.LIMIT_SCOPES),
        "TpDeb_Cred": Coded("direction", codes.LIMIT_DIRECTIONS),
        "VlrFinanc": "amount",
    },
)
_LIST = Binding(pb.ListLimitsRequest, {"ISPBIF": "participant", **_PARTIES})
_LIMIT = Binding(pb.Limit, {**_PARTIES, "VlrLimFinancDft": "standing", "SldVlrLimFinanc": "remaining"})
_LISTED = Binding(pb.ListLimitsResponse, {"LimFinanc": Each("limits", _LIMIT)})


class Limits:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._selic = limits_pb2_grpc.LimitServiceStub(channel)

    def routes(self) -> Iterator[Route]:
        yield route(sel.SEL1095, self._change, _CHANGE)
        yield route(sel.SEL1096, self._list, _LIST)

    async def _change(self, request: Request) -> list[Outgoing]:
        change = _CHANGE.to_message(request.fields, request_id=request.id)
        limit = (await self._selic.ChangeLimit(change)).limit
        amount = limit.standing if change.scope == pb.LIMIT_SCOPE_STANDING else limit.remaining
        fields = {"SitOpSEL": "ATU", "VlrFinanc": amount, "DtHrSit": request.clock.timestamp()}
        return [request.reply(sel.SEL1095R1, fields)]

    async def _list(self, request: Request) -> list[Outgoing]:
        query = _LIST.to_message(request.fields, page_size=sel.SEL1096R1.by_name["LimFinanc"].most)
        return [request.reply(sel.SEL1096R1, _LISTED.to_fields(await self._selic.ListLimits(query)))]
