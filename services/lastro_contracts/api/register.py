"""The RegisterService servicer."""

import sys

from lastro.api.contracts.v1 import contract_pb2, deal_pb2, register_pb2_grpc
from lastro.api.contracts.v1 import register_pb2 as pb
from lastro_contracts.api.base import Page
from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.deal import Deal
from lastro_contracts.store import CONTRACTS, DEALS
from lastro_market.errors.console import ConsoleReason
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Store, Transaction


class RegisterServicer(register_pb2_grpc.RegisterServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    async def ListEntries(self, request: pb.ListEntriesRequest, context: Context) -> pb.ListEntriesResponse:
        page = Page(request.page_size, request.page_token)
        found = await self._store.scan(lambda tx: _newest(tx, page.after or sys.maxsize, page.limit))
        rows, token = page.cut(found, lambda one: one.number)
        return pb.ListEntriesResponse(entries=map(_entry, rows), next_page_token=token)

    async def GetEntry(self, request: pb.GetEntryRequest, context: Context) -> pb.GetEntryResponse:
        found = await self._store.read(lambda tx: tx.get(CONTRACTS, request.number) or tx.get(DEALS, request.number))
        if found is None:
            raise Refusal(ConsoleReason.NOT_ON_RECORD, "number", f"no contract or deal has number {request.number}")
        return pb.GetEntryResponse(entry=_entry(found))


def _newest(tx: Transaction, before: int, limit: int) -> list[Contract | Deal]:
    of_contract, of_deal = CONTRACTS.table.c.number, DEALS.table.c.number
    found: list[Contract | Deal] = [
        *tx.select(CONTRACTS, of_contract < before, order_by=[of_contract.desc()], limit=limit),
        *tx.select(DEALS, of_deal < before, order_by=[of_deal.desc()], limit=limit),
    ]
    return sorted(found, key=lambda one: -one.number)


def _entry(found: Contract | Deal) -> pb.Entry:
    if isinstance(found, Deal):
        return pb.Entry(deal=to_proto(deal_pb2.Deal, found))
    return pb.Entry(contract=to_proto(contract_pb2.Contract, found))
