"""Brokers' drafts and their confirmations: CAM0022 and CAM0023, CAM0025 and CAM0026, CAM0031 and CAM0032."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import drafts_pb2 as pb
from lastro.api.contracts.v1 import drafts_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, under
from lastro_gateway.markets.cambio.bindings import AMENDMENT, BY_BANK, CANCELLATION, TERMS, ungrouped
from lastro_gateway.markets.cambio.positions import Positions
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import cambio
from lastro_runtime.service import Runtime

_PARTIES = {**BY_BANK, "CNPJBaseCortr": "broker"}
_TERMS = {
    tag: target
    for tag, target in under("terms", ungrouped("Pagdr_RecbdrExtr", TERMS)).items()
    if tag.partition(".")[0] in cambio.CAM0023.by_name
}
_AMENDMENT, _CANCELLATION = under("amendment", AMENDMENT), under("cancellation", CANCELLATION)

_DRAFT_CONTRACT = Binding(pb.DraftContractRequest, {**_PARTIES, **under("terms", TERMS)})
_DRAFT_AMENDMENT = Binding(pb.DraftAmendmentRequest, {**_PARTIES, "RegOpCaml": "contract", **_AMENDMENT})
_DRAFT_CANCELLATION = Binding(pb.DraftCancellationRequest, {**_PARTIES, "RegOpCaml": "contract", **_CANCELLATION})
_CONFIRM_CONTRACT = Binding(pb.ConfirmContractRequest, {**_PARTIES, "NumSeqEdic": "draft", **_TERMS})
_CONFIRM_AMENDMENT = Binding(pb.ConfirmAmendmentRequest, {**_PARTIES, "NumSeqEdicOr": "draft", **_AMENDMENT})
_CONFIRM_CANCELLATION = Binding(pb.ConfirmCancellationRequest, {**_PARTIES, "NumSeqEdicOr": "draft", **_CANCELLATION})
_CONTRACTED = Binding(
    pb.ConfirmContractResponse,
    {
        "RegOpCaml": "receipt.contract",
        "NumSeqEvtCAMContr": "receipt.sequence",
        "NumSeqEvtCAMLiquid": "settlement_sequence",
        **_TERMS,
    },
)
_AMENDED = Binding(
    pb.ConfirmAmendmentResponse, {"NumSeqEvtCAM": "receipt.sequence", "VlrME": "receipt.open_balance", **_AMENDMENT}
)
_CANCELLED = Binding(pb.ConfirmCancellationResponse, {"NumSeqEvtCAM": "receipt.sequence", **_CANCELLATION})


class Drafts:
    def __init__(self, runtime: Runtime, positions: Positions) -> None:
        self._drafts = drafts_pb2_grpc.DraftServiceStub(runtime.peer("contracts").channel)
        self._positions = positions

    def routes(self) -> Iterator[Route]:
        yield Route(cambio.CAM0022, self._draft_contract, _DRAFT_CONTRACT)
        yield Route(cambio.CAM0023, self._confirm_contract, _CONFIRM_CONTRACT)
        yield Route(cambio.CAM0025, self._draft_amendment, _DRAFT_AMENDMENT)
        yield Route(cambio.CAM0026, self._confirm_amendment, _CONFIRM_AMENDMENT)
        yield Route(cambio.CAM0031, self._draft_cancellation, _DRAFT_CANCELLATION)
        yield Route(cambio.CAM0032, self._confirm_cancellation, _CONFIRM_CANCELLATION)

    async def _draft_contract(self, request: Request) -> list[Outgoing]:
        response = await self._drafts.DraftContract(_DRAFT_CONTRACT.to_message(request.fields, request_id=request.id))
        fields = {"NumSeqEdic": response.draft, "IndrAvalNatu": request.fields.get("IndrAvalNatu", "N")}
        return _replies(request, "CNPJBaseIF", cambio.CAM0022R1, cambio.CAM0022R2, fields)

    async def _draft_amendment(self, request: Request) -> list[Outgoing]:
        response = await self._drafts.DraftAmendment(_DRAFT_AMENDMENT.to_message(request.fields, request_id=request.id))
        return _replies(request, "CNPJBaseIF", cambio.CAM0025R1, cambio.CAM0025R2, {"NumSeqEdic": response.draft})

    async def _draft_cancellation(self, request: Request) -> list[Outgoing]:
        order = _DRAFT_CANCELLATION.to_message(request.fields, request_id=request.id)
        response = await self._drafts.DraftCancellation(order)
        return _replies(request, "CNPJBaseIF", cambio.CAM0031R1, cambio.CAM0031R2, {"NumSeqEdic": response.draft})

    async def _confirm_contract(self, request: Request) -> list[Outgoing]:
        response = await self._drafts.ConfirmContract(
            _CONFIRM_CONTRACT.to_message(request.fields, request_id=request.id)
        )
        fields = _CONTRACTED.to_fields(response) | await self._positions.after(response.receipt.log_offset)
        return _replies(request, "CNPJBaseCortr", cambio.CAM0023R1, cambio.CAM0023R2, fields)

    async def _confirm_amendment(self, request: Request) -> list[Outgoing]:
        response = await self._drafts.ConfirmAmendment(
            _CONFIRM_AMENDMENT.to_message(request.fields, request_id=request.id)
        )
        return _replies(request, "CNPJBaseCortr", cambio.CAM0026R1, cambio.CAM0026R2, _AMENDED.to_fields(response))

    async def _confirm_cancellation(self, request: Request) -> list[Outgoing]:
        order = _CONFIRM_CANCELLATION.to_message(request.fields, request_id=request.id)
        response = await self._drafts.ConfirmCancellation(order)
        fields = _CANCELLED.to_fields(response) | await self._positions.after(response.receipt.log_offset)
        return _replies(request, "CNPJBaseCortr", cambio.CAM0032R1, cambio.CAM0032R2, fields)


def _replies(request: Request, other: str, reply: Layout, copy: Layout, fields: Fields) -> list[Outgoing]:
    """The R1, and the R2 for the institution in the tag `other`. The bank channel passes from the request to the R2."""
    return [request.reply(reply, fields), request.copy_to(request.fields[other], copy, request.fields | fields)]
