"""What a bank does to a contract besides settling it: CAM0024, CAM0028 to CAM0030, CAM0033 and CAM0034."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import contracts_pb2 as pb
from lastro.api.contracts.v1 import contracts_pb2_grpc
from lastro.api.contracts.v1.contract_pb2 import Receipt
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, under
from lastro_gateway.markets.cambio import codes, touching
from lastro_gateway.markets.cambio.bindings import AMENDMENT, BY_BANK, CANCELLATION, CHANGES, ON_CONTRACT
from lastro_gateway.markets.cambio.positions import Positions
from lastro_gateway.markets.cambio.routing import to_broker
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import cambio
from lastro_runtime.service import Runtime

_AMOUNT = {**ON_CONTRACT, "DtEvtCAM": "event_date", "VlrME": "amount"}
_AMEND = Binding(pb.AmendContractRequest, {**ON_CONTRACT, **under("amendment", AMENDMENT)})
_CANCEL = Binding(pb.CancelAmountRequest, {**ON_CONTRACT, **under("cancellation", CANCELLATION)})
_WRITE_OFF = Binding(pb.WriteOffAmountRequest, {**_AMOUNT, "NumDespc": "dispatches"})
_RESTORE = Binding(pb.RestoreAmountRequest, {**_AMOUNT, "NumSeqEvtCAMOr": "write_off"})
_LINK = Binding(
    pb.LinkContractsRequest,
    {
        **BY_BANK,
        "RegOpCamlVincte": "contract",
        "RegOpCamlVincd": "linked",
        "CodMotvVinc": Coded("reason", codes.LINK_REASONS),
    },
)
_ANNUL = Binding(pb.AnnulEventRequest, {**ON_CONTRACT, "NumSeqEvtCAMOr": "sequence"})
_ANNULLED = Binding(
    pb.AnnulEventResponse,
    {
        "NumSeqEvtCAMOr": "original",
        "NumSeqEvtCAMAnulc": "receipt.sequence",
        "AltAutmtc.NumSeqEvtCAMAltAutmtc": "reversal.sequence",
        "AltAutmtc.VlrAltAutmtc": "reversal.amount",
        **{f"AltAutmtc.{tag}": to for tag, to in under("reversal.automatically_amended.changes", CHANGES).items()},
    },
)


class Events:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._contracts = contracts_pb2_grpc.ContractServiceStub(runtime.peer("contracts").channel)
        self._positions = positions

    def routes(self) -> Iterator[Route]:
        yield Route(cambio.CAM0024, self._amend, _AMEND, touches=touching.event)
        yield Route(cambio.CAM0028, self._write_off, _WRITE_OFF, touches=touching.event)
        yield Route(cambio.CAM0029, self._restore, _RESTORE, touches=touching.event)
        yield Route(cambio.CAM0030, self._cancel, _CANCEL, touches=touching.event)
        yield Route(cambio.CAM0033, self._link, _LINK, touches=touching.link)
        yield Route(cambio.CAM0034, self._annul, _ANNUL, touches=touching.annulment)

    async def _amend(self, request: Request) -> list[Outgoing]:
        receipt = (
            await self._contracts.AmendContract(_AMEND.to_message(request.fields, request_id=request.id))
        ).receipt
        return _replies(request, receipt, cambio.CAM0024R1, cambio.CAM0024R2, {"VlrME": receipt.open_balance})

    async def _write_off(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.WriteOffAmount(_WRITE_OFF.to_message(request.fields, request_id=request.id))
        return await self._with_position(request, response.receipt, cambio.CAM0028R1, cambio.CAM0028R2)

    async def _restore(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.RestoreAmount(_RESTORE.to_message(request.fields, request_id=request.id))
        return await self._with_position(request, response.receipt, cambio.CAM0029R1, cambio.CAM0029R2)

    async def _cancel(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.CancelAmount(_CANCEL.to_message(request.fields, request_id=request.id))
        return await self._with_position(request, response.receipt, cambio.CAM0030R1, cambio.CAM0030R2)

    async def _link(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.LinkContracts(_LINK.to_message(request.fields, request_id=request.id))
        return _replies(request, response.receipt, cambio.CAM0033R1, cambio.CAM0033R2, {})

    async def _annul(self, request: Request) -> list[Outgoing]:
        response = await self._contracts.AnnulEvent(_ANNUL.to_message(request.fields, request_id=request.id))
        fields = _ANNULLED.to_fields(response) | await self._positions.after(response.receipt.log_offset)
        return _replies(request, response.receipt, cambio.CAM0034R1, cambio.CAM0034R2, fields)

    async def _with_position(self, request: Request, receipt: Receipt, reply: Layout, copy: Layout) -> list[Outgoing]:
        return _replies(request, receipt, reply, copy, await self._positions.after(receipt.log_offset))


def _replies(request: Request, receipt: Receipt, reply: Layout, copy: Layout, more: Fields) -> list[Outgoing]:
    fields = {"RegOpCaml": receipt.contract, "NumSeqEvtCAM": receipt.sequence, "DtEvtCAM": receipt.event_date, **more}
    return [request.reply(reply, fields), *to_broker(request, receipt.broker_cnpj, copy, request.fields | fields)]
