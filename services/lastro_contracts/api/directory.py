"""The DirectoryService servicer."""

from dataclasses import dataclass

from lastro.api.contracts.v1 import directory_pb2 as pb
from lastro.api.contracts.v1 import directory_pb2_grpc
from lastro_contracts.api.base import Page, Servicer
from lastro_contracts.domain import checks, directory
from lastro_contracts.domain.directory import AccountAbroad, AccountInBrazil, CentralBranch, PaymentInstruction
from lastro_contracts.store import CENTRAL_BRANCHES, INSTRUCTIONS
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Cnpj, Currency, Ispb
from lastro_market.refusal import Refusal, refuse_any
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction

_columns = INSTRUCTIONS.table.c


@dataclass(frozen=True, slots=True)
class _Bank:
    bank: Ispb


@dataclass(frozen=True, slots=True)
class _Save(_Bank):
    number: int | None
    currency: Currency
    account: AccountAbroad | AccountInBrazil


@dataclass(frozen=True, slots=True)
class _Maintain(_Bank):
    cnpj: Cnpj
    remove: bool


def named_instruction(
    tx: Transaction, bank: str, number: int | None, field: str = "instruction"
) -> PaymentInstruction | None:
    """The bank's instruction with this number, if a number is given."""
    if number is None:
        return None
    if (instruction := tx.get(INSTRUCTIONS, (bank, number))) is None:
        raise Refusal(Reason.UNKNOWN_INSTRUCTION, field=field)
    return instruction


class DirectoryServicer(Servicer, directory_pb2_grpc.DirectoryServiceServicer):
    async def SavePaymentInstruction(
        self, request: pb.SavePaymentInstructionRequest, context: Context
    ) -> pb.SavePaymentInstructionResponse:
        order = parse(_Save, request)

        def command(tx: Transaction) -> pb.SavePaymentInstructionResponse:
            self._market.require_bank(order.bank)
            refuse_any(checks.currency(order.currency, self._market))
            replaced = named_instruction(tx, order.bank, order.number, "number")
            number = replaced.number if replaced else _next_number(tx, order.bank)
            instruction = PaymentInstruction(
                bank=order.bank, number=number, currency=order.currency, account=order.account
            )
            tx.put(INSTRUCTIONS, instruction)
            return pb.SavePaymentInstructionResponse(number=number)

        return await self._store.once(request, pb.SavePaymentInstructionResponse, command)

    async def ListPaymentInstructions(
        self, request: pb.ListPaymentInstructionsRequest, context: Context
    ) -> pb.ListPaymentInstructionsResponse:
        page = Page(request.page_size, request.page_token)
        wanted = _columns.bank == parse(_Bank, request).bank, _columns.number > page.after
        found = await self._store.scan(lambda tx: tx.select(INSTRUCTIONS, *wanted, limit=page.limit))
        rows, token = page.cut(found, lambda row: row.number)
        return pb.ListPaymentInstructionsResponse(
            instructions=[to_proto(pb.PaymentInstruction, row) for row in rows], next_page_token=token
        )

    async def MaintainCentralBranch(
        self, request: pb.MaintainCentralBranchRequest, context: Context
    ) -> pb.MaintainCentralBranchResponse:
        order = parse(_Maintain, request)

        def command(tx: Transaction) -> pb.MaintainCentralBranchResponse:
            self._market.require_bank(order.bank)
            current, named = tx.get(CENTRAL_BRANCHES, order.bank), CentralBranch(order.bank, order.cnpj)
            if branch := directory.maintain(current, named, remove=order.remove):
                tx.put(CENTRAL_BRANCHES, branch)
            else:
                tx.delete(CENTRAL_BRANCHES, order.bank)
            return pb.MaintainCentralBranchResponse()

        return await self._store.once(request, pb.MaintainCentralBranchResponse, command)

    async def GetCentralBranch(
        self, request: pb.GetCentralBranchRequest, context: Context
    ) -> pb.GetCentralBranchResponse:
        bank = parse(_Bank, request).bank
        branch = await self._store.read(lambda tx: tx.get(CENTRAL_BRANCHES, bank))
        return pb.GetCentralBranchResponse(cnpj=branch.cnpj if branch else "")


def _next_number(tx: Transaction, bank: str) -> int:
    last = tx.select(INSTRUCTIONS, _columns.bank == bank, order_by=[_columns.number.desc()], limit=1)
    return last[0].number + 1 if last else 1
