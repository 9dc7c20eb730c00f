"""CAM0021."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro_gateway.binding import Binding, under
from lastro_gateway.markets.cambio.bindings import TERMS
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.routes import Outgoing, Request, Route
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layouts.cambio import CAM0021, CAM0021R1, CAM0021R2
from lastro_runtime.service import Runtime

_REGISTER = Binding(
    contracts_pb2.RegisterContractRequest, {"CNPJBaseIF": "bank", "DtMovto": "business_day", **under("terms", TERMS)}
)
_REGISTERED = Binding(
    contracts_pb2.RegisterContractResponse,
    {"RegOpCaml": "contract", "NumSeqEvtCAMContr": "sequence", "NumSeqEvtCAMLiquid": "settlement_sequence"},
)


class Contracting:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._contracts = contracts_pb2_grpc.ContractServiceStub(runtime.peer("contracts").channel)
        self._positions = positions

    def routes(self) -> Iterator[Route]:
        yield Route(
            layout=CAM0021,
            handle=self._register,
            senders=[Role.FX_BANK],
            institution="CNPJBaseIF",
            binding=_REGISTER,
            overlaps=lambda fields: "RDE" not in fields,  # with one, contracts asks rde before it writes
        )

    async def _register(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.RegisterContract(_REGISTER.to_message(request.fields, request_id=request.id))
        numbers = _REGISTERED.to_fields(response)
        outgoing = [request.reply(CAM0021R1, numbers | await self._positions.after(response.log_offset))]
        if broker := cnpj_base(request.fields.get("CNPJCortr", "")):
            copy = {"IndrAvalNatu": "N", **request.fields, **numbers, "CNPJBaseCortr": broker}
            outgoing.append(request.copy_to(broker, CAM0021R2, copy))
        return outgoing
