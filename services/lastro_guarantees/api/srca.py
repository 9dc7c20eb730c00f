"""The SrcaService servicer."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from functools import partial

from lastro.api.guarantees.v1 import srca_pb2 as pb
from lastro.api.guarantees.v1 import srca_pb2_grpc
from lastro_guarantees.cprs import release_credits
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import srca
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.market import Law
from lastro_guarantees.imports.rows import Kind, by_client, for_each
from lastro_guarantees.imports.taking import run_import
from lastro_guarantees.store import CLIENTS, CPR_CREDITS, CPRS
from lastro_market.bmf import ClientCode
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction

_credits = CPR_CREDITS.table.c


@dataclass(frozen=True, slots=True)
class _List:
    client: ClientCode = ""


class SrcaServicer(srca_pb2_grpc.SrcaServiceServicer):
    def __init__(self, store: Store, law: Law) -> None:
        self._store, self._law = store, law
        self.events = Kind("cprs", pb.RecordCprEventsRequest, partial(parse, srca.CprEvent), self._record, by_client())

    async def RecordCprEvents(
        self, request_iterator: AsyncIterator[pb.RecordCprEventsRequest], context: Context
    ) -> pb.RecordCprEventsResponse:
        return await run_import(self._store, self.events, request_iterator, pb.RecordCprEventsResponse)

    async def ListCprCredits(self, request: pb.ListCprCreditsRequest, context: Context) -> pb.ListCprCreditsResponse:
        code, size = parse(_List, request).client, paging.page_size(request.page_size)

        def query(tx: Transaction) -> list[srca.CprCredit]:
            wanted = [_credits.client == client_of(tx, code).code] if code else []
            later = _credits.number > paging.position_in(request.page_token)
            return tx.select(CPR_CREDITS, later, *wanted, limit=size + 1)

        found = await self._store.scan(query)
        token = str(found[size - 1].number) if len(found) > size else ""
        return pb.ListCprCreditsResponse(
            credits=[to_proto(pb.CprCredit, c) for c in found[:size]], next_page_token=token
        )

    def _record(self, tx: Transaction, rows: Sequence[srca.CprEvent]) -> None:
        tx.prefetch(CPRS.need(row.event.cpr) for row in rows if not isinstance(row.event, srca.Enrolment))
        for_each(rows, partial(self._carry_out, tx))

    def _carry_out(self, tx: Transaction, row: srca.CprEvent) -> None:
        client = client_of(tx, row.client)
        match event := row.event:
            case srca.Enrolment():
                tx.put(CLIENTS, client := srca.enrol(client, event))
                release_credits(tx, client)
            case srca.Custody():
                tx.put(CPRS, srca.take_into_custody(client, event, tx.get(CPRS, event.cpr), tx.today))
            case srca.Sale():
                self._sell(tx, client, event)
            case srca.Redemption():
                self._pay(tx, client, event)

    def _sell(self, tx: Transaction, seller: Client, sale: srca.Sale) -> None:
        srca.require_may_trade(seller, tx.today, self._law, "client")
        if buyer := client_of(tx, sale.buyer, "buyer") if sale.buyer else None:
            srca.require_may_trade(buyer, tx.today, self._law, "buyer")
        if buyer == seller:
            raise Refusal(Fault.BAD_CONTENT, "buyer", "it is the seller")
        self._pay(tx, seller, sale)
        if buyer:
            tx.put(CPRS, srca.Cpr(sale.cpr, buyer.code, tx.today))

    def _pay(self, tx: Transaction, holder: Client, event: srca.Sale | srca.Redemption) -> None:
        cpr, number = tx.get(CPRS, event.cpr), tx.next_number("cpr_credit")
        tx.put(CPR_CREDITS, srca.credit(holder, cpr, event, number, tx.today, self._law))
        tx.delete(CPRS, event.cpr)
