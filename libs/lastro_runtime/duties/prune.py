"""Frees the room of old answers. Each keeps its id and whether it took effect, for resends and for the audit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, func, or_, tuple_

from lastro.api.runtime.v1 import prune_pb2 as pb
from lastro.api.runtime.v1 import prune_pb2_grpc
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Records, Store, Transaction
from lastro_runtime.storage.tables import ANSWERS, Answer

V = TypeVar("V")

_ROWS_A_COMMIT = 200


@dataclass(frozen=True)
class _Prune:
    before: date


class Pruner(prune_pb2_grpc.PruneServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store
        self.spares: Callable[[Transaction, Answer], bool] = lambda tx, answer: False  # those that an audit reads

    async def Prune(self, request: pb.PruneRequest, context: Context) -> pb.PruneResponse:
        before, columns = await self.checked(request), ANSWERS.table.c
        whole = or_(columns.response.is_not(None), func.length(columns.refusal) > 0)
        return pb.PruneResponse(answers=await self.each(ANSWERS, self._empty, columns.day < before.toordinal(), whole))

    async def checked(self, request: pb.PruneRequest) -> date:
        """The open day is never pruned: work in progress may need its answers."""
        before = parse(_Prune, request).before
        if before > (today := await self._store.read(lambda tx: tx.today)):
            raise Refusal(Fault.BAD_CONTENT, "before", "it cannot be after the business day", business_day=today)
        return before

    async def each(
        self, records: Records[Any, V], prune: Callable[[Transaction, V], bool], *conditions: ColumnElement[bool]
    ) -> int:
        """Give each matching value to `prune`, a few to a commit. Returns how many it pruned."""
        key, later, pruned = list(records.table.primary_key), list[ColumnElement[bool]](), 0

        def find(tx: Transaction) -> list[V]:
            return tx.select(records, *conditions, *later, limit=_ROWS_A_COMMIT)

        def prune_all(tx: Transaction, page: list[V]) -> int:
            return sum(prune(tx, value) for value in page)

        while page := await self._store.scan(find):
            pruned += await self._store.write(partial(prune_all, page=page))
            later = [tuple_(*key) > tuple(getattr(page[-1], column.name) for column in key)]
        return pruned

    def _empty(self, tx: Transaction, answer: Answer) -> bool:
        if self.spares(tx, answer):
            return False
        tx.put(ANSWERS, replace(answer, response=None, refusal=None if answer.refusal is None else b""))
        return True
