"""CAM0027."""

from collections.abc import Iterator

from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro_gateway.binding import Binding, under
from lastro_gateway.markets.cambio.bindings import CHANGES, SETTLEMENT
from lastro_gateway.routes import Outgoing, Request, Route
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layouts.cambio import CAM0027, CAM0027R1, CAM0027R2
from lastro_runtime.service import Runtime

_SETTLE = Binding(
    liquidation_pb2.SettleContractRequest,
    {
        "CNPJBaseIF": "bank",
        "RegOpCaml": "contract",
        "DtMovto": "business_day",
        **under("settlement", SETTLEMENT),
        **under("changes", CHANGES),
    },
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
        yield Route(
            layout=CAM0027, handle=self._settle, senders=[Role.FX_BANK], institution="CNPJBaseIF", binding=_SETTLE
        )

    async def _settle(self, request: Request) -> list[Outgoing]:
        response = await self._liquidation.SettleContract(_SETTLE.to_message(request.fields, request_id=request.id))
        settled = _SETTLED.to_fields(response)
        outgoing = [request.reply(CAM0027R1, settled)]
        if broker := cnpj_base(response.broker_cnpj):
            outgoing.append(request.copy_to(broker, CAM0027R2, {**request.fields, **settled, "CNPJBaseCortr": broker}))
        return outgoing
