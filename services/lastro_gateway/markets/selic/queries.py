"""SEL1080 and SEL1081."""

from collections.abc import Iterator

import grpc

from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc, operation_pb2, operations_pb2, operations_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.selic.bindings import COMMAND, SECURITY, fields_of, route
from lastro_rsfn.layouts import selic as sel

_OPERATION = Binding(operations_pb2.GetOperationRequest, {"ISPBIF": "participant", "NumOpSEL": "number"})
_COMMAND = Binding(operation_pb2.Command, COMMAND)
_HOLDING = Binding(
    custody_pb2.GetHoldingRequest,
    {"ISPBIF": "participant", "CtCstdia": "account", **under("security", SECURITY), "DtRef": "date"},
)


class Queries:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._operations = operations_pb2_grpc.OperationServiceStub(channel)
        self._custody = custody_pb2_grpc.CustodyServiceStub(channel)

    def routes(self) -> Iterator[Route]:
        yield route(sel.SEL1080, self._operation, _OPERATION)
        yield route(sel.SEL1081, self._holding, _HOLDING)

    async def _operation(self, request: Request) -> list[Outgoing]:
        operation = (await self._operations.GetOperation(_OPERATION.to_message(request.fields))).operation
        fields = fields_of(operation)
        for command in operation.commands:
            fields |= _COMMAND.to_fields(command)
        return [request.reply(sel.SEL1080R1, fields)]

    async def _holding(self, request: Request) -> list[Outgoing]:
        response = await self._custody.GetHolding(_HOLDING.to_message(request.fields, security={}))
        return [request.reply(sel.SEL1081R1, {"QtdTit": response.quantity})]
