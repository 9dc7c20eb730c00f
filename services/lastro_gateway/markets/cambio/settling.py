"""CAM0027."""

from collections.abc import Iterator
from functools import partial

from lastro.api.contracts.v1 import settlements_pb2, settlements_pb2_grpc
from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.cambio import touching
from lastro_gateway.markets.cambio.bindings import CHANGES, ON_CONTRACT, SETTLEMENT
from lastro_gateway.markets.cambio.routing import to_broker
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts.cambio import CAM0027, CAM0027R1, CAM0027R2
from lastro_runtime.rpc.gathering import Gathering
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.service import Runtime

_REQUEST = {**ON_CONTRACT, **under("settlement", SETTLEMENT), **under("changes", CHANGES)}
_RESPONSE = {
    "NumSeqEvtCAMLiquid": "sequence",
    "NumSeqEvtCAMAlt": "amendment_sequence",
    "AltAutmtc.NumSeqEvtCAMAltAutmtc": "amendment_sequence",
    **{f"AltAutmtc.{tag}": field for tag, field in under("amendment", CHANGES).items()},
}
_SETTLE = Binding(settlements_pb2.SettleDirectlyRequest, _REQUEST)
_SETTLED = Binding(settlements_pb2.SettleDirectlyResponse, _RESPONSE)
_BY_SAGA = Binding(liquidation_pb2.SettleContractRequest, _REQUEST)
_SETTLED_BY_SAGA = Binding(liquidation_pb2.SettleContractResponse, {**_RESPONSE, "RDE": "rde"})


class Settling:
    def __init__(self, runtime: Runtime) -> None:
        self._contracts = settlements_pb2_grpc.SettlementServiceStub(runtime.peer("contracts").channel)
        self._liquidation = liquidation_pb2_grpc.LiquidationServiceStub(runtime.peer("liquidation").channel)

    def routes(self) -> Iterator[Route]:
        is_paired = Gathering(self._are_paired, LARGEST_PAGE).ask
        yield Route(CAM0027, self._settle, _SETTLE, touches=partial(touching.settlement, is_paired))

    async def _are_paired(self, contracts: list[int]) -> list[bool]:
        paired = set((await self._contracts.FindPaired(settlements_pb2.FindPairedRequest(contracts=contracts))).paired)
        return [contract in paired for contract in contracts]

    async def _settle(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.SettleDirectly(_SETTLE.to_message(request.fields, request_id=request.id))
        if not response.needs_saga:
            return _replies(request, _SETTLED.to_fields(response), response.broker_cnpj)
        result = await self._liquidation.SettleContract(_BY_SAGA.to_message(request.fields, request_id=request.id))
        return _replies(request, _SETTLED_BY_SAGA.to_fields(result), result.broker_cnpj)


def _replies(request: Request, settled: Fields, broker_cnpj: str) -> list[Outgoing]:
    return [request.reply(CAM0027R1, settled), *to_broker(request, broker_cnpj, CAM0027R2, request.fields | settled)]
