"""Incorporations (CAM0039 to CAM0041) and the queries about them (CAM0047 to CAM0049)."""

from collections.abc import Iterator
from dataclasses import replace

from lastro.api.contracts.v1 import incorporations_pb2 as pb
from lastro.api.contracts.v1 import incorporations_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Targets
from lastro_gateway.markets.cambio import codes
from lastro_gateway.markets.cambio.answers import Answers, pages
from lastro_gateway.markets.cambio.bindings import BY_BANK
from lastro_gateway.markets.cambio.positions import Positions, fields_of
from lastro_gateway.markets.cambio.routing import to_bank
from lastro_rsfn.layout import Fields
from lastro_rsfn.layouts import cambio, cambio_queries
from lastro_runtime.service import Runtime

_TO_WHOM: Targets = {"CNPJBaseIFIncorpdr": "acquirer", "TpIncorpcCAM": Coded("scope", codes.INCORPORATION_SCOPES)}
_OFFER = Binding(pb.OfferIncorporationRequest, {**BY_BANK, **_TO_WHOM, "RegOpCaml": "contracts"})
_ANSWER = Binding(pb.AnswerIncorporationRequest, {**BY_BANK, "NumSeqIncorpc": "incorporation", "IndrActe": "accept"})
_HISTORY = Binding(pb.ListIncorporationsRequest, {"CNPJBaseIF": "bank"})
_CONTRACTS = Binding(pb.ListIncorporatedContractsRequest, {"CNPJBaseIF": "bank", "NumSeqIncorpc": "incorporation"})
_CHAIN = Binding(pb.ListContractIncorporationsRequest, {"CNPJBaseIF": "bank", "RegOpCaml": "contract"})
_ANSWERED = Binding(
    pb.Incorporation,
    {
        **_TO_WHOM,
        "NumSeqIncorpc": "number",
        "CNPJBaseIFIncorpd": "transferor",
        "SitIncorpcCAM": Coded("state", codes.INCORPORATION_STATES),
        "DtMovtoCAMIncorpc": "answered_on",
    },
)


class Incorporations:
    def __init__(self, runtime: Runtime, positions: Positions, answers: Answers) -> None:
        self._service = incorporations_pb2_grpc.IncorporationServiceStub(runtime.peer("contracts").channel)
        self._positions, self._answers = positions, answers

    def routes(self) -> Iterator[Route]:
        yield Route(cambio.CAM0039, self._offer, _OFFER)
        yield Route(cambio.CAM0040, self._answer, _ANSWER)
        yield Route(cambio_queries.CAM0047, self._history, _HISTORY)
        yield Route(cambio_queries.CAM0048, self._contracts, _CONTRACTS)
        yield Route(cambio_queries.CAM0049, self._chain, _CHAIN)

    async def _offer(self, request: Request) -> list[Outgoing]:
        response = await self._service.OfferIncorporation(_OFFER.to_message(request.fields, request_id=request.id))
        fields = request.fields | {"NumSeqIncorpc": response.incorporation, "CNPJBaseIFIncorpd": request.header.sender}
        return [
            request.reply(cambio.CAM0039R1, fields),
            to_bank(request, request.fields["CNPJBaseIFIncorpdr"], cambio.CAM0039R2, fields),
        ]

    async def _answer(self, request: Request) -> list[Outgoing]:
        response = await self._service.AnswerIncorporation(_ANSWER.to_message(request.fields, request_id=request.id))
        answered = response.incorporation
        positions = await self._positions.all_after(answered.log_offset) if answered.log_offset else {}

        def notice(bank: str) -> Outgoing:
            own = [fields for (holder, _), fields in positions.items() if holder == bank]
            copy = to_bank(request, bank, cambio.CAM0041, _ANSWERED.to_fields(answered) | {"Pos": own})
            return replace(copy, nuop="", user_message=None)

        return [
            request.reply(cambio.CAM0040R1, {}),
            to_bank(request, answered.transferor, cambio.CAM0040R2, request.fields),
            notice(answered.transferor),
            notice(answered.acquirer),
        ]

    async def _history(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._service.ListIncorporations, _HISTORY.to_message(request.fields))
        rows = (await self._with_position(one) async for page in found for one in page.incorporations)
        return await self._answers.answer(request, cambio_queries.CAM0047R1, "Incorpc", rows)

    async def _contracts(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._service.ListIncorporatedContracts, _CONTRACTS.to_message(request.fields))
        rows = (number async for page in found for number in page.contracts)
        return await self._answers.answer(request, cambio_queries.CAM0048R1, "RegOpCaml", rows)

    async def _chain(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._service.ListContractIncorporations, _CHAIN.to_message(request.fields))
        rows = (_ANSWERED.to_fields(one) async for page in found for one in page.incorporations)
        return await self._answers.answer(request, cambio_queries.CAM0049R1, "Incorpc", rows)

    async def _with_position(self, incorporation: pb.Incorporation) -> Fields:
        transferred = (await self._positions.movement(incorporation.log_offset)).transferred
        return _ANSWERED.to_fields(incorporation) | {"PosIncorpd": [fields_of(position) for position in transferred]}
