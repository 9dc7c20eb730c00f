"""The usual unit of work: a session, its objects and a commit for each request."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

from google.protobuf.message import Message
from sqlalchemy import event, select
from sqlalchemy.ext.asyncio import async_sessionmaker
from sqlalchemy.orm import Session, registry

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Need, Records, Store, Transaction
from lastro_runtime.storage.database import Sqlite
from lastro_runtime.storage.store import ChangeRequest, checked_id, digest_of, require_day
from lastro_runtime.storage.tables import ANSWERS, LOG, MARKS, Answer, Entry, Mark

M = TypeVar("M", bound=Message)
_models = registry()


class OrmStore:
    """Stands in for a service's store. Its changing RPCs get a session each, and all else goes to the real one."""

    def __init__(self, store: Store, file: Path) -> None:
        self._store, database = store, Sqlite(file)  # with the service's own settings, so the same durability
        self.engine = database.engine
        event.listen(self.engine.sync_engine, "begin", partial(database.begin, writing=True))
        self._sessions = async_sessionmaker(self.engine, autoflush=False, expire_on_commit=False)
        self._turn = asyncio.Lock()  # SQLite has one writer, and polling for its lock would be slower than this queue

    def __getattr__(self, name: str) -> Any:
        return getattr(self._store, name)

    async def once(
        self, request: ChangeRequest, response: type[M], command: Callable[[Transaction], M], needs: Sequence[Need] = ()
    ) -> M:
        request_id, digest = checked_id(request), digest_of(request)

        def run(session: Session) -> M:
            objects = _Objects(session)
            if answer := objects.get(ANSWERS, request_id):
                if answer.digest != digest:
                    raise Refusal(Fault.NUOP_REUSED, field="request_id")
                return response.FromString(answer.response)
            require_day(cast(Transaction, objects), getattr(request, "business_day", ""))
            result = command(cast(Transaction, objects))
            if request_id:
                objects.put(ANSWERS, Answer(request_id, digest, result.SerializeToString(), None, objects.mark("day")))
            return result

        async with self._turn, self._sessions.begin() as session:
            return await session.run_sync(run)


class _Objects:
    """As much of a Transaction as the measured commands use, with no query that code written for the ORM would spare:
    a row is read at most once, one that was not read is inserted, and one flush writes them all.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._rows: dict[Need, Any] = {(MARKS, row.name): row for row in session.scalars(select(_model_of(MARKS)))}
        self._values: dict[Need, Any] = {}

    def get(self, records: Records[Any, Any], key: Any) -> Any:
        need = records, key
        if need not in self._values:
            if need not in self._rows and records is not MARKS:
                self._rows[need] = self._session.get(_model_of(records), key)
            row = self._rows.get(need)
            self._values[need] = row and records.from_row([getattr(row, column.name) for column in records.table.c])
        return self._values[need]

    def put(self, records: Records[Any, Any], value: Any, body: Message | None = None) -> None:
        need = records, records.key_of(value)
        bodies = {} if body is None else {id(value): (value, body.SerializeToString())}
        if (row := self._rows.get(need)) is None:
            row = self._rows[need] = _model_of(records)()
            self._session.add(row)
        for name, item in zip(records.table.columns.keys(), records.to_row(value, bodies), strict=True):
            setattr(row, name, item)
        self._values[need] = value

    def prefetch(self, needs: Iterable[Need]) -> None:
        """A request is alone in its session, so there is nothing to fetch together."""

    def mark(self, name: str) -> int:
        mark: Mark | None = self.get(MARKS, name)
        return mark.value if mark else 0

    def set_mark(self, name: str, value: int) -> None:
        self.put(MARKS, Mark(name, value))

    # These rest on the marks alone.
    next_number, today, clock = Transaction.next_number, Transaction.today, Transaction.clock

    def publish(self, message: Message) -> int:
        offset = cast(Transaction, self).next_number("log")
        self.put(LOG, Entry(offset, message.DESCRIPTOR.full_name, message.SerializeToString(), ""))
        return offset


@cache
def _model_of(records: Records[Any, Any]) -> Any:
    model = type(records.table.name.title(), (), {})
    _models.map_imperatively(model, records.table)
    return model
