"""Clauses (CAM0035, CAM0036), the centralising branch (CAM0037) and payment instructions (CAM0051, CAM0052)."""

from collections.abc import Iterator

from lastro.api.contracts.v1 import directory_pb2 as pb
from lastro.api.contracts.v1 import directory_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding
from lastro_gateway.markets.cambio import codes
from lastro_gateway.markets.cambio.answers import Answers, pages
from lastro_gateway.markets.cambio.bindings import ACCOUNT, BY_BANK
from lastro_market.errors.cambio import Reason
from lastro_market.participants import Role
from lastro_market.refusal import Refusal
from lastro_rsfn.layouts import cambio, cambio_interbank
from lastro_runtime.service import Runtime
from lastro_world.tables.network import with_role

_INSTRUCTION = {"NumSeqInstcPgto": "number", "CodMoedaISO": "currency", **ACCOUNT}
_MAINTAIN = Binding(pb.MaintainCentralBranchRequest, {**BY_BANK, "CNPJIF": "cnpj"})
_SAVE = Binding(pb.SavePaymentInstructionRequest, {**BY_BANK, **_INSTRUCTION})
_LIST = Binding(pb.ListPaymentInstructionsRequest, {"CNPJBaseIF": "bank"})
_ROW = Binding(pb.PaymentInstruction, _INSTRUCTION)


class Services:
    """Clauses are the bank channel (Câmbio manual I.1, II.1.3), so they are relayed and reach no service."""

    def __init__(self, runtime: Runtime, answers: Answers) -> None:
        self._directory = directory_pb2_grpc.DirectoryServiceStub(runtime.peer("contracts").channel)
        self._banks, self._brokers = with_role(runtime.world, Role.FX_BANK), with_role(runtime.world, Role.FX_BROKER)
        self._answers = answers

    def routes(self) -> Iterator[Route]:
        yield Route(cambio.CAM0035, self._ask_for_clauses)
        yield Route(cambio.CAM0036, self._send_clauses)
        yield Route(cambio.CAM0037, self._maintain_branch, _MAINTAIN)
        yield Route(cambio_interbank.CAM0051, self._save_instruction, _SAVE)
        yield Route(cambio_interbank.CAM0052, self._list_instructions, _LIST)

    async def _ask_for_clauses(self, request: Request) -> list[Outgoing]:
        if (bank := request.fields["CNPJBaseIF"]) not in self._banks:
            raise Refusal(Reason.UNKNOWN_BANK, "CNPJBaseIF")
        return [request.reply(cambio.CAM0035R1, {}), request.copy_to(bank, cambio.CAM0035R2, request.fields)]

    async def _send_clauses(self, request: Request) -> list[Outgoing]:
        if (broker := request.fields["CNPJBaseCortr"]) not in self._brokers:
            raise Refusal(Reason.UNKNOWN_BROKER, "CNPJBaseCortr")
        return [request.reply(cambio.CAM0036R1, {}), request.copy_to(broker, cambio.CAM0036R2, request.fields)]

    async def _maintain_branch(self, request: Request) -> list[Outgoing]:
        remove = request.fields["TpManut"] == codes.REMOVAL
        await self._directory.MaintainCentralBranch(
            _MAINTAIN.to_message(request.fields, request_id=request.id, remove=remove)
        )
        return [request.reply(cambio.CAM0037R1, {})]

    async def _save_instruction(self, request: Request) -> list[Outgoing]:
        response = await self._directory.SavePaymentInstruction(_SAVE.to_message(request.fields, request_id=request.id))
        return [request.reply(cambio_interbank.CAM0051R1, {"NumSeqInstcPgto": response.number})]

    async def _list_instructions(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._directory.ListPaymentInstructions, _LIST.to_message(request.fields))
        rows = (_ROW.to_fields(instruction) async for page in found for instruction in page.instructions)
        return await self._answers.answer(request, cambio_interbank.CAM0052R1, "InstcPgto", rows)
