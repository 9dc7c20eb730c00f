"""Serves a service's event log."""

from collections.abc import AsyncIterator, Sequence
from functools import partial

from google.protobuf import any_pb2
from sqlalchemy import bindparam, func, select

from lastro.api.runtime.v1 import log_pb2, log_pb2_grpc
from lastro_runtime.rpc import Context
from lastro_runtime.storage import Prepared, Store, Transaction
from lastro_runtime.storage.tables import LOG, Entry

_ENTRIES_A_PAGE = 256
_BYTES_A_PAGE = 2 * 2**20
_columns = LOG.table.c
_PAGE_OF_A_TYPE = Prepared(
    LOG.table.select()
    .where(_columns.type == bindparam("type"), _columns.log_offset > bindparam("after"))
    .order_by(_columns.log_offset)
    .limit(_ENTRIES_A_PAGE)
)


class LogServicer(log_pb2_grpc.LogServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    async def FollowLog(
        self, request: log_pb2.FollowLogRequest, context: Context
    ) -> AsyncIterator[log_pb2.FollowLogResponse]:
        after, types = request.after, list(request.types)
        with self._store.watch(*types or ["log"]) as next_commit:
            while True:
                entries = await self._store.read(partial(_page, after=after, types=types))
                for response in _responses(entries):
                    yield response
                if entries:
                    after = entries[-1].log_offset
                if len(entries) < _ENTRIES_A_PAGE:
                    await next_commit()

    async def GetLogHead(self, request: log_pb2.GetLogHeadRequest, context: Context) -> log_pb2.GetLogHeadResponse:
        def head(tx: Transaction) -> log_pb2.GetLogHeadResponse:
            newest, end = select(func.max(_columns.log_offset)), tx.mark("log")
            offsets = (tx.execute(newest.where(_columns.type == name)).scalar() or 0 for name in set(request.types))
            return log_pb2.GetLogHeadResponse(offset=max(offsets, default=end), end=end)

        return await self._store.read(head)


def _page(tx: Transaction, after: int, types: Sequence[str]) -> list[Entry]:
    if not types:
        return tx.select(LOG, _columns.log_offset > after, limit=_ENTRIES_A_PAGE)
    # A query for each type walks the index in order, where IN would sort everything that is left.
    pages = [tx.fetch(LOG, _PAGE_OF_A_TYPE, after=after, type=name) for name in set(types)]
    return sorted((entry for page in pages for entry in page), key=LOG.key_of)[:_ENTRIES_A_PAGE]


def _responses(entries: Sequence[Entry]) -> list[log_pb2.FollowLogResponse]:
    responses: list[log_pb2.FollowLogResponse] = []
    size = _BYTES_A_PAGE
    for entry in entries:
        if size >= _BYTES_A_PAGE:
            responses.append(log_pb2.FollowLogResponse())
            size = 0
        event = any_pb2.Any(type_url=f"type.googleapis.com/{entry.type}", value=entry.event)
        responses[-1].entries.add(offset=entry.log_offset, event=event, traceparent=entry.traceparent)
        size += len(entry.event)
    return responses
