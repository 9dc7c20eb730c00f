"""The messages that enter, cancel or migrate an operation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import grpc

from lastro.api.selic.v1 import operations_pb2 as pb
from lastro.api.selic.v1 import operations_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Targets, under
from lastro_gateway.markets.selic import codes
from lastro_gateway.markets.selic.bindings import COMMAND, RECEIPT, RETURN_LEG, RETURNING, TRADE, route
from lastro_market.values import replace
from lastro_rsfn.layout import Layout
from lastro_rsfn.layouts import selic as sel

_NUMBERED: Targets = {"DtMovto": "business_day", "NumOpSEL": "number"}
_ENTRY: Targets = {
    **_NUMBERED,
    **under("command", {"ISPBIF": "participant", **COMMAND}),
    **under("trade", TRADE),
}
_MIGRATION: Targets = {
    **_NUMBERED,
    "ISPBIF": "participant",
    **under("trade", TRADE),
    **under("repo", {"CodOpSEL": Coded("type", codes.MIGRATED_REPOS), "DtOpOr": "date", **RETURN_LEG}),
}
_MIGRATE = Binding(pb.MigrateReturnRequest, _MIGRATION)
_PRE_REGISTER = Binding(pb.PreRegisterRepoRequest, {**_MIGRATION, "NumOpSELOr": "repo_number"})
_CANCEL = Binding(
    pb.CancelOperationRequest,
    {**_NUMBERED, "ISPBIF": "participant", "TpDeb_Cred": Coded("side", codes.SIDES), "NumOpSELOr": "target"},
)
_RECEIPT = Binding(pb.Receipt, RECEIPT)


@dataclass(frozen=True)
class Entry:
    """A message that carries one side's command."""

    request: Layout
    reply: Layout
    terms: Targets
    side: str | None = None  # for a message that has no TpDeb_Cred
    control_tag: str = "NumCtrlIF"


# By the name of their terms in the API.
ENTRIES = {
    "outright": Entry(sel.SEL1052, sel.SEL1052R1, {"DtOp": "date"}),
    "repo": Entry(
        sel.SEL1054, sel.SEL1054R1, {"TpCompr": Coded("type", codes.REPO_TYPES), "DtOp": "date", **RETURN_LEG}
    ),
    "repo_return": Entry(sel.SEL1056, sel.SEL1056R1, {"DtOp": "date", **RETURNING}),
    "clearing_transfer": Entry(sel.SEL1023, sel.SEL1023R1, {}),
    "auction": Entry(
        sel.SEL1007,
        sel.SEL1007R1,
        {"TpLei": Coded("type", codes.AUCTION_TYPES), "NumOpSELOr": "proposal", **RETURN_LEG},
    ),
    "rediscount": Entry(sel.SEL1024, sel.SEL1024R1, {"DtOpRet": "return_date"}, side="D", control_tag="NumCtrlRDC"),
    "repayment": Entry(sel.SEL1026, sel.SEL1026R1, RETURNING, side="C", control_tag="NumCtrlRDC"),
    "free_transfer": Entry(sel.SEL1063, sel.SEL1063R1, {"TpTransf": "type"}),
    "pass_on": Entry(sel.SEL1066, sel.SEL1066R1, {"TpRepFinanc": "type", "NumOpSELOr": "return_number"}),
}


class Operations:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._selic = operations_pb2_grpc.OperationServiceStub(channel)

    def routes(self) -> Iterator[Route]:
        for name, entry in ENTRIES.items():
            binding = Binding(pb.EnterCommandRequest, {**_ENTRY, **under(name, entry.terms)})
            yield route(entry.request, partial(self._enter, name, binding), binding)
        yield route(sel.SEL1400, self._cancel, _CANCEL)
        yield route(sel.SEL1031, self._migrate, _MIGRATE)
        yield route(sel.SEL1032, self._pre_register, _PRE_REGISTER)

    async def _enter(self, name: str, binding: Binding[pb.EnterCommandRequest], request: Request) -> list[Outgoing]:
        entry, header, fields = ENTRIES[name], request.header, request.fields
        reference = {
            "nuop": header.nuop,
            "control_number": fields[entry.control_tag],
            "addressee": header.recipient,
            "key": request.id,
        }
        message = binding.to_message(
            {"TpDeb_Cred": entry.side, **fields}, request_id=request.id, command={"reference": reference}, **{name: {}}
        )
        response = await self._selic.EnterCommand(message)
        return _reply(request, entry.reply, response.receipt)

    async def _cancel(self, request: Request) -> list[Outgoing]:
        response = await self._selic.CancelOperation(_CANCEL.to_message(request.fields, request_id=request.id))
        return _reply(request, sel.SEL1400R1, response.receipt)

    async def _migrate(self, request: Request) -> list[Outgoing]:
        response = await self._selic.MigrateReturn(_MIGRATE.to_message(request.fields, request_id=request.id))
        return _reply(request, sel.SEL1031R1, response.receipt)

    async def _pre_register(self, request: Request) -> list[Outgoing]:
        response = await self._selic.PreRegisterRepo(_PRE_REGISTER.to_message(request.fields, request_id=request.id))
        return _reply(request, sel.SEL1032R1, response.receipt)


def _reply(request: Request, layout: Layout, receipt: pb.Receipt) -> list[Outgoing]:
    return [replace(request.reply(layout, _RECEIPT.to_fields(receipt)), log_offset=receipt.log_offset)]
