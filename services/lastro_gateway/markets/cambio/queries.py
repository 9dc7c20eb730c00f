"""Queries about contracts and their events: CAM0042, CAM0043, CAM0045, CAM0046 and CAM0056."""

from collections.abc import AsyncIterator, Iterator
from functools import partial
from typing import Any

from lastro.api.contracts.v1 import contract_pb2, contracts_pb2, contracts_pb2_grpc, reports_pb2, reports_pb2_grpc
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Coded, Targets, under
from lastro_gateway.markets.cambio import codes, deals
from lastro_gateway.markets.cambio.answers import Answers, nothing_found, pages
from lastro_gateway.markets.cambio.bindings import AMENDMENT, CANCELLATION, CHANGES, SETTLEMENT, TERMS, ungrouped
from lastro_market.errors.cambio import Reason
from lastro_market.refusal import Refusal
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import cambio_queries as layouts
from lastro_rsfn.layouts.cambio_interbank import CAM0056, CAM0056R1
from lastro_runtime.service import Runtime

_SIDE = Coded("side", codes.SIDES)
_BY_MESSAGE = {"TpRegCAM": codes.BY_CAM_MESSAGE}
_WHAT_AND_WHEN: Targets = {
    "TpEvtCAM": Coded("kind", codes.EVENT_KINDS),
    "DtEvtCAM": "event_date",
    "DtMovtoCAM": "movement_date",
}
_FILTERS: Targets = {**_WHAT_AND_WHEN, "CodFatoNatu": "fact", "TpOpCAM": _SIDE}
_ROW: Targets = {
    "RegOpCaml": "contract",
    "TpOpCAM": _SIDE,
    "CNPJIF": "bank_cnpj",
    "CodMoedaISO": "currency",
    "VlrME": "amount",
}

_OPEN = Binding(reports_pb2.ListOpenContractsRequest, {"CNPJBaseIF": "bank", "TpOpCAM": _SIDE})
_OPEN_ROW = Binding(reports_pb2.OpenContract, {**_ROW, "DtContr": "contracted_on", "VlrSldLiqdar": "open_balance"})
_OF_DAY = Binding(reports_pb2.ListEventsOfDayRequest, {"CNPJBaseIF": "bank", **_FILTERS})
_OF_DAY_ROW = Binding(
    reports_pb2.JournalEntry, {**_ROW, **_FILTERS, "NumSeqEvtCAM": "sequence", "NumSeqEvtCAMOr": "original"}
)
_DEALS_OF_DAY = Binding(
    reports_pb2.ListDealsOfDayRequest,
    {"CNPJBaseIF_Camr": "participant", "DtMovtoCAM": "movement_date", "HrIni": "since", "RegOpCaml": "deal"},
)

_OF_CONTRACT = Binding(
    contracts_pb2.ListContractEventsRequest, {"CNPJBaseIF": "bank", "CNPJBaseCortr": "broker", "RegOpCaml": "contract"}
)
_TERMS = Binding(contract_pb2.Terms, TERMS)
_EVENT = Binding(contract_pb2.Event, {**_WHAT_AND_WHEN, "NumSeqEvtCAM": "sequence", "VlrME": "amount"})
_DETAILS: dict[str, Binding[Any]] = {
    "contracted": Binding(contract_pb2.Contracted, under("terms", ungrouped("Pagdr_RecbdrExtr", TERMS))),
    "amended": Binding(contract_pb2.Amended, under("amendment", AMENDMENT)),
    "automatically_amended": Binding(contract_pb2.AutomaticallyAmended, under("changes", CHANGES)),
    "settled": Binding(
        contract_pb2.Settled,
        {**under("settlement", ungrouped("EvtRDE", SETTLEMENT)), **under("changes", CHANGES), "CodFatoNatu": "fact"},
    ),
    "cancelled": Binding(contract_pb2.Cancelled, under("cancellation", CANCELLATION)),
    "written_off": Binding(contract_pb2.WrittenOff, {"NumDespc": "dispatches"}),
    "restored": Binding(contract_pb2.Restored, {"NumSeqEvtCAMOr": "write_off"}),
    "linked": Binding(
        contract_pb2.Linked, {"CodMotvVinc": Coded("reason", codes.LINK_REASONS), "RegOpCamlVincd": "linked"}
    ),
    "annulled": Binding(contract_pb2.Annulled, {"NumSeqEvtCAMOr": "original"}),
}


class Queries:
    def __init__(self, runtime: Runtime, answers: Answers) -> None:
        channel = runtime.peer("contracts").channel
        self._contracts = contracts_pb2_grpc.ContractServiceStub(channel)
        self._reports = reports_pb2_grpc.ReportServiceStub(channel)
        self._answers = answers

    def routes(self) -> Iterator[Route]:
        yield Route(layouts.CAM0042, self._open_contracts, _OPEN)
        yield Route(layouts.CAM0043, self._events_of_day, _OF_DAY)
        yield Route(layouts.CAM0045, partial(self._events_of_contract, layouts.CAM0045R1), _OF_CONTRACT)
        yield Route(layouts.CAM0046, partial(self._events_of_contract, layouts.CAM0046R1), _OF_CONTRACT)
        yield Route(CAM0056, self._deals_of_day, _DEALS_OF_DAY)

    async def _open_contracts(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._reports.ListOpenContracts, _OPEN.to_message(request.fields))
        rows = (_open_row(contract) async for page in found for contract in page.contracts)
        return await self._answers.answer(request, layouts.CAM0042R1, "Contrto", rows)

    async def _events_of_day(self, request: Request) -> list[Outgoing]:
        if request.fields.get("TpRegCAM", codes.BY_CAM_MESSAGE) != codes.BY_CAM_MESSAGE:
            return nothing_found(request, layouts.CAM0043R1)
        found = pages(request, self._reports.ListEventsOfDay, _OF_DAY.to_message(request.fields))
        rows = (_OF_DAY_ROW.to_fields(entry) | _BY_MESSAGE async for page in found for entry in page.entries)
        return await self._answers.answer(request, layouts.CAM0043R1, "Evt", rows)

    async def _deals_of_day(self, request: Request) -> list[Outgoing]:
        found = pages(request, self._reports.ListDealsOfDay, _DEALS_OF_DAY.to_message(request.fields))
        rows = (_deal_row(deal) async for page in found for deal in page.deals)
        return await self._answers.answer(request, CAM0056R1, "Contrto", rows)

    async def _events_of_contract(self, layout: Layout, request: Request) -> list[Outgoing]:
        found = pages(request, self._contracts.ListContractEvents, _OF_CONTRACT.to_message(request.fields))
        try:
            first = await anext(found)
        except Refusal as refusal:
            if refusal.reason not in (Reason.UNKNOWN_CONTRACT, Reason.NOT_THE_BROKER):
                raise
            return nothing_found(request, layout)

        async def rows() -> AsyncIterator[Fields]:
            page: contracts_pb2.ListContractEventsResponse | None = first
            while page:
                for event in page.events:
                    yield _event_row(event)
                page = await anext(found, None)

        return await self._answers.answer(
            request, layout, "Contrto.Evt", rows(), {"Contrto": _head(first.contract.terms)}
        )


def _open_row(contract: reports_pb2.OpenContract) -> Fields:
    deadline = "DtLimLiquid" if contract.segment == reports_pb2.SEGMENT_PRIMARY else "DtLiquid"
    return _OPEN_ROW.to_fields(contract) | {deadline: contract.settle_by}


def _deal_row(deal: Deal) -> Fields:
    return deals.fields_of(deal) | {"CNPJBaseCamr": cnpj_base(deal.clearing_cnpj) or None}


def _head(terms: contract_pb2.Terms) -> Fields:
    """Both kinds of client share one run of tags here."""
    fields: Fields = _TERMS.to_fields(terms) | _BY_MESSAGE
    if registered := fields.get("CliComCadRFB"):
        return {**fields, **registered, "IdentdPessoaCli": registered["CNPJ_CPFCli"]}
    return {**fields, **fields["CliSemCadRFB"], "TpPessoaCli": codes.FOREIGN_PERSON}


def _event_row(event: contract_pb2.Event) -> Fields:
    detail = str(event.WhichOneof("detail"))
    return _DETAILS[detail].to_fields(getattr(event, detail)) | _EVENT.to_fields(event)
