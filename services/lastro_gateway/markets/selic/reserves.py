"""STR0013 and STR0014. An earlier DtMovto asks about that day."""

from collections.abc import AsyncIterator, Iterator
from typing import cast

import grpc

from lastro.api.selic.v1 import custody_pb2 as pb
from lastro.api.selic.v1 import custody_pb2_grpc
from lastro_gateway.desk.outgoing.files import Files
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding
from lastro_gateway.markets.selic import codes
from lastro_gateway.markets.selic.bindings import signed
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn import positional
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts.selic import STR0013, STR0013R1, STR0014, STR0014R1
from lastro_runtime.rpc.paging import LARGEST_PAGE

_HOLDER = {"ISPBIF_LDL": "participant", "DtMovto": "date"}
_BALANCE = Binding(pb.GetReservesRequest, _HOLDER)
_STATEMENT = Binding(pb.GetStatementRequest, {**_HOLDER, "DtHrIni": "start", "DtHrFim": "end"})
_HEAD = Binding(
    pb.GetStatementResponse, {"DtHrIni": "start", "SldInial": "opening_balance", "SldFinl": "closing_balance"}
)
_LINE = Binding(
    pb.StatementLine,
    {
        "NumCtrlIF_LDLOr": "control_number",
        "ISPBCtrapart": "counterparty",
        "NumCtrlSTROr": "str_number",
        "DtHrSit": "time",
    },
)
_LINES = STR0014R1.by_name["Lanc"]
_BY_MESSAGE, _POSITIONAL = "M", "P"  # TpRet. X asks for a file of XML


class Reserves:
    def __init__(self, channel: grpc.aio.Channel, files: Files) -> None:
        self._custody, self._files = custody_pb2_grpc.CustodyServiceStub(channel), files

    def routes(self) -> Iterator[Route]:
        yield Route(STR0013, self._balance, _BALANCE, dated=False)
        yield Route(STR0014, self._statement, _STATEMENT, dated=False)

    async def _balance(self, request: Request) -> list[Outgoing]:
        _refuse_a_later_day(request)
        response = await self._custody.GetReserves(_BALANCE.to_message(request.fields))
        return [request.reply(STR0013R1, {"SldRB_CL": response.amount, "DtMovto": response.date})]

    async def _statement(self, request: Request) -> list[Outgoing]:
        """A reply that cannot hold every line names a file that does, so that the statement always adds up."""
        _refuse_a_later_day(request)
        day, by_message = request.fields["DtMovto"], request.fields["TpRet"] == _BY_MESSAGE
        query = _STATEMENT.to_message(request.fields, page_size=_LINES.most if by_message else LARGEST_PAGE)
        first = await self._custody.GetStatement(query)
        head = {**request.reply(STR0014R1, _HEAD.to_fields(first)).fields, "DtMovto": day}
        fields = {**head, "Lanc": list(map(_line, first.lines))} if by_message else dict(head)
        if first.next_page_token or not by_message:
            fields |= await self._file(request, head, self._lines(query, first))
        return [request.reply(STR0014R1, fields)]

    async def _lines(self, query: pb.GetStatementRequest, page: pb.GetStatementResponse) -> AsyncIterator[Fields]:
        while True:
            for line in page.lines:
                yield _line(line)
            if not page.next_page_token:
                return
            query.page_token, query.page_size = page.next_page_token, LARGEST_PAGE
            page = await self._custody.GetStatement(query)

    async def _file(self, request: Request, head: Fields, lines: AsyncIterator[Fields]) -> Fields:
        if request.fields["TpRet"] == _POSITIONAL:
            name = await self._files.write_text(request, STR0014R1.code, _records(head, lines), ending="txt")
        else:
            name = await self._files.write(request, STR0014R1, head, _LINES.name, lines)
        size = sum([len(part) async for part in self._files.read(request.header.sender, name)])
        return {"TamArq": size, "IdentdArq": name}


def _refuse_a_later_day(request: Request) -> None:
    if request.fields["DtMovto"] > request.business_day.isoformat():
        raise Refusal(Fault.WRONG_DAY, "DtMovto", business_day=request.business_day)


def _line(line: pb.StatementLine) -> Fields:
    otherwise = codes.INCOME_MESSAGE if line.counterparty else codes.OPENING_MESSAGE
    return (
        _LINE.to_fields(line)
        | {"CodMsgOr": codes.MESSAGES.get(line.operation_code[2:], otherwise)}
        | signed(line.amount, "VlrLanc")
    )


async def _records(head: Fields, lines: AsyncIterator[Fields]) -> AsyncIterator[str]:
    origin, count = (head["ISPBIF_LDL"], head["NumCtrlIF_LDL"], head["DtHrBC"]), 0
    yield positional.first_record(*origin) + positional.head_record(STR0014R1, head)
    async for line in lines:
        count += 1
        yield positional.row_record(cast(Layout, _LINES.content), line)
    yield positional.last_record(*origin, count)
