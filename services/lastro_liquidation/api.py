"""The LiquidationService servicer."""

import uuid
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select

from lastro.api.liquidation.v1 import liquidation_pb2 as pb
from lastro.api.liquidation.v1 import liquidation_pb2_grpc
from lastro_liquidation.refunds import Refunds
from lastro_liquidation.sagas import Sagas
from lastro_liquidation.store import SAGAS, Saga
from lastro_market.errors.general import Fault
from lastro_market.formats import Ispb
from lastro_market.fx import Changes, Settlement
from lastro_market.refusal import Refusal
from lastro_runtime.duties.follower import Follower
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.rpc.status import error_of
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.storage.store import checked_id, require_day
from lastro_runtime.telemetry import tracing


@dataclass(frozen=True, slots=True)
class _Settle:
    bank: Ispb
    settlement: Settlement
    changes: Changes | None


class LiquidationServicer(liquidation_pb2_grpc.LiquidationServiceServicer):
    def __init__(self, store: Store, sagas: Sagas, refunds: Refunds, contracts: Follower) -> None:
        self._store, self._sagas, self._refunds, self._contracts = store, sagas, refunds, contracts

    async def SettleContract(self, request: pb.SettleContractRequest, context: Context) -> pb.SettleContractResponse:
        parse(_Settle, request)
        tracing.annotate(contract=request.contract)
        # Of a fixed length, since the saga's own calls carry it in their request ids.
        saga_id = uuid.uuid5(uuid.NAMESPACE_OID, checked_id(request)).hex if request.request_id else uuid.uuid4().hex

        def find(tx: Transaction) -> tuple[Saga, date]:
            if not (saga := tx.get(SAGAS, saga_id)):
                require_day(tx, request.business_day)
                saga = Saga(id=saga_id, request=request, traceparent=tx.traceparent, due_on=tx.today)
            return saga, tx.today

        saga = await self._sagas.drive(*await self._store.read(find, [SAGAS.need(saga_id)]))
        if saga.request != request:
            raise Refusal(Fault.NUOP_REUSED, field="request_id")
        if saga.response is None:
            raise error_of(saga.refusal)
        return saga.response

    async def CatchUp(self, request: pb.CatchUpRequest, context: Context) -> pb.CatchUpResponse:
        await self._refunds.catch_up()
        await self._sagas.settle_if_due(request.contract)
        return pb.CatchUpResponse()

    async def ListOpenSettlements(
        self, request: pb.ListOpenSettlementsRequest, context: Context
    ) -> pb.ListOpenSettlementsResponse:
        size, columns = paging.page_size(request.page_size), SAGAS.table.c
        await self._contracts.current(ask=True)  # automatic settlements come by the log
        # Asked for apart, the open ones are found by their index and not among all that ever ended.
        still_open = select(columns.id).where(columns.due_on >= date.min, columns.id > request.page_token)
        sagas = await self._store.scan(lambda tx: tx.select(SAGAS, columns.id.in_(still_open), limit=size + 1))
        response = pb.ListOpenSettlementsResponse(next_page_token=sagas[size - 1].id if len(sagas) > size else "")
        for saga in sagas[:size]:
            response.settlements.add(
                id=saga.id,
                request_id=saga.request.request_id,
                contract=saga.request.contract,
                automatic=saga.automatic,
                due_on=str(saga.due_on),
            )
        return response
