"""CAM0021."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.cambio import touching
from lastro_gateway.markets.cambio.bindings import BY_BANK, TERMS
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.routing import to_broker
from lastro_rsfn.layouts.cambio import CAM0021, CAM0021R1, CAM0021R2
from lastro_runtime.service import Runtime

_REGISTER = Binding(contracts_pb2.RegisterContractRequest, {**BY_BANK, **under("terms", TERMS)})
_REGISTERED = Binding(
    contracts_pb2.RegisterContractResponse,
    {"RegOpCaml": "contract", "NumSeqEvtCAMContr": "sequence", "NumSeqEvtCAMLiquid": "settlement_sequence"},
)


class Contracting:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._contracts = contracts_pb2_grpc.ContractServiceStub(runtime.peer("contracts").channel)
        self._positions = positions

    def routes(self) -> Iterator[Route]:
        yield Route(CAM0021, self._register, _REGISTER, touches=touching.contracting)

    async def _register(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.RegisterContract(_REGISTER.to_message(request.fields, request_id=request.id))
        numbers = _REGISTERED.to_fields(response)
        copy = {"IndrAvalNatu": "N", **request.fields, **numbers}
        return [
            request.reply(CAM0021R1, numbers | await self._positions.after(response.log_offset)),
            *to_broker(request, request.fields.get("CNPJCortr", ""), CAM0021R2, copy),
        ]
