"""CAM0027."""

from collections.abc import Iterator

from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.cambio.bindings import CHANGES, ON_CONTRACT, SETTLEMENT
from lastro_gateway.markets.cambio.routing import to_broker
from lastro_rsfn.layouts.cambio import CAM0027, CAM0027R1, CAM0027R2
from lastro_runtime.service import Runtime

_SETTLE = Binding(
    liquidation_pb2.SettleContractRequest,
    {**ON_CONTRACT, **under("settlement", SETTLEMENT), **under("changes", CHANGES)},
)
_SETTLED = Binding(
    liquidation_pb2.SettleContractResponse,
    {
        "NumSeqEvtCAMLiquid": "sequence",
        "NumSeqEvtCAMAlt": "amendment_sequence",
        "RDE": "rde",
        "AltAutmtc.NumSeqEvtCAMAltAutmtc": "amendment_sequence",
        **{f"AltAutmtc.{tag}": field for tag, field in under("amendment", CHANGES).items()},
    },
)


class Settling:
    def __init__(self, runtime: Runtime) -> None:
        self._liquidation = liquidation_pb2_grpc.LiquidationServiceStub(runtime.peer("liquidation").channel)

    def routes(self) -> Iterator[Route]:
        yield Route(CAM0027, self._settle, _SETTLE)

    async def _settle(self, request: Request) -> list[Outgoing]:
        response = await self._liquidation.SettleContract(_SETTLE.to_message(request.fields, request_id=request.id))
        settled = _SETTLED.to_fields(response)
        copies = to_broker(request, response.broker_cnpj, CAM0027R2, request.fields | settled)
        return [request.reply(CAM0027R1, settled), *copies]
