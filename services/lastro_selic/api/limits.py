"""The LimitService servicer."""

from dataclasses import dataclass

from lastro.api.selic.v1 import limits_pb2 as pb
from lastro.api.selic.v1 import limits_pb2_grpc
from lastro_market.formats import Ispb
from lastro_market.selic import Institution
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Store, Transaction
from lastro_selic.books import Books
from lastro_selic.domain import limits
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.market import Market
from lastro_selic.store import LIMITS


@dataclass(frozen=True, slots=True)
class _List:
    participant: Ispb
    settling_bank: Institution | None
    non_settling: Institution | None
    page_token: Ispb | None  # the other party of the last limit on the page before


class LimitServicer(limits_pb2_grpc.LimitServiceServicer):
    def __init__(self, store: Store, market: Market) -> None:
        self._store, self._market = store, market

    async def ChangeLimit(self, request: pb.ChangeLimitRequest, context: Context) -> pb.ChangeLimitResponse:
        change = parse(limits.Change, request)
        parties = limits.parties_of(change, self._market)

        def apply(tx: Transaction) -> pb.ChangeLimitResponse:
            limit = limits.changed(Books(tx, self._market).limit(*parties), change)
            tx.put(LIMITS, limit)
            return pb.ChangeLimitResponse(limit=_message_of(limit))

        return await self._store.once(request, pb.ChangeLimitResponse, apply, [LIMITS.need(parties)])

    async def ListLimits(self, request: pb.ListLimitsRequest, context: Context) -> pb.ListLimitsResponse:
        query, size, columns = parse(_List, request), paging.page_size(request.page_size), LIMITS.table.c
        bank, other = limits.parties_asked(query.participant, query.settling_bank, query.non_settling, self._market)
        varying = columns.non_settling if bank else columns.settling_bank
        wanted = [
            column == ispb for column, ispb in ((columns.settling_bank, bank), (columns.non_settling, other)) if ispb
        ]

        def page(tx: Transaction) -> list[Limit]:
            found = tx.select(LIMITS, *wanted, varying > (query.page_token or ""), order_by=[varying], limit=size + 1)
            return [limit.on(tx.today) for limit in found]

        found = await self._store.read(page)
        return pb.ListLimitsResponse(
            limits=map(_message_of, found[:size]),
            next_page_token=getattr(found[size - 1], varying.name) if len(found) > size else "",
        )


def _message_of(limit: Limit) -> pb.Limit:
    return pb.Limit(
        settling_bank=limit.settling_bank,
        non_settling=limit.non_settling,
        standing=f"{limit.standing:.2f}",
        remaining=f"{limit.remaining:.2f}",
    )
