"""What a command sees of the database."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Connection, Executable, NestedTransaction, Result

from lastro_market.clock import Clock
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.storage.prepared import Prepared
from lastro_runtime.storage.records import Bodies, Need, Records
from lastro_runtime.storage.tables import LOG, MARKS, Entry, Mark

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")

LARGEST_ENTRY = 16 * 2**20  # bytes, so that a page of the log fits the 32 MiB that a client takes

_Values = dict[Need, Any]  # None for a key that has no value


class Transaction:
    """One database transaction, shared by a batch of commands that run one after another.

    A command sees all that earlier ones did. Its changes stay in memory, are dropped if it raises, and are otherwise
    written with the rest of the batch. Values are immutable: to change one, `put` another.
    """

    def __init__(self, connection: Connection) -> None:
        self.traceparent = ""  # of the running command
        self.topics: set[str] = set()  # what to wake once this commits
        self._connection = connection
        self._known: _Values = {}  # as of the last command that ended
        self._unwritten: _Values = {}  # the part of that which the database has yet to see
        self._draft: _Values = {}  # the running command's changes
        self._bodies: Bodies = {}
        self._savepoint: NestedTransaction | None = None
        self._stored_marks: dict[str, int] | None = None  # for those that no command has set
        self._wrote = False

    def get(self, records: Records[K, V], key: K) -> V | None:
        need = records, key
        values = self._draft if need in self._draft else self._known
        if need not in values:
            self.prefetch([need])
        value: V | None = values[need]
        return value

    def put(self, records: Records[K, V], value: V, body: Message | None = None) -> None:
        """`body` is the value as its table's message, from a caller that has made it anyway."""
        self._draft[records, records.key_of(value)] = value
        if body is not None:
            self._bodies[id(value)] = value, body.SerializeToString()

    def delete(self, records: Records[K, V], key: K) -> None:
        self._draft[records, key] = None

    def prefetch(self, needs: Iterable[Need]) -> None:
        """Fetch values with one query for each table, where `get` would make one for each value."""
        missing: dict[Records[Any, Any], list[Any]] = defaultdict(list)
        for need in needs:
            if need not in self._known:
                missing[need[0]].append(need[1])
        for records, keys in missing.items():
            self._known.update(((records, key), value) for key, value in records.load(self._connection, keys).items())

    def select(
        self,
        records: Records[K, V],
        *conditions: ColumnElement[bool],
        order_by: Iterable[ColumnElement[Any]] | None = None,
        limit: int | None = None,
    ) -> list[V]:
        """The values that meet the conditions, by key unless an order is given."""
        order = records.table.primary_key if order_by is None else order_by
        statement = records.table.select().where(*conditions).order_by(*order).limit(limit)
        return [records.from_row(row) for row in self.execute(statement).all()]

    def execute(self, statement: Executable) -> Result[Any]:
        """Run any statement. It sees every change so far, which costs writing them out first."""
        self._write_out(statement.is_dml)
        if statement.is_dml:
            self._forget()
        result = self._connection.execute(statement)
        return result.freeze()() if result.returns_rows else result  # a cursor left open would keep its snapshot

    def fetch(self, records: Records[K, V], query: Prepared, **parameters: Any) -> list[V]:
        """Like `select`, for a query of whole rows that is run often enough to be worth preparing."""
        self._write_out(changing=False)
        return [records.from_row(row) for row in query.fetch(self._connection, parameters)]

    def mark(self, name: str) -> int:
        """A named number, 0 until it is set."""
        need = MARKS, name
        mark: Mark | None = self._draft.get(need) or self._known.get(need)
        if mark:
            return mark.value
        if self._stored_marks is None:
            self._stored_marks = {row[0]: row[1] for row in _ALL_MARKS.fetch(self._connection, {})}
        return self._stored_marks.get(name, 0)

    def marks_under(self, prefix: str) -> dict[str, int]:
        """The marks whose names begin so, by the rest of their names."""
        found = self.select(MARKS, MARKS.table.c.name.startswith(prefix))
        return {mark.name.removeprefix(prefix): mark.value for mark in found}

    def set_mark(self, name: str, value: int) -> None:
        self._draft[MARKS, name] = Mark(name, value)

    def next_number(self, sequence: str) -> int:
        """The next number of a sequence, from 1. A refused command uses none."""
        number = self.mark(sequence) + 1
        self.set_mark(sequence, number)
        return number

    @property
    def today(self) -> date:
        """The open business day."""
        return date.fromordinal(self.mark("day"))

    @today.setter
    def today(self, day: date) -> None:
        self.set_mark("day", day.toordinal())

    @property
    def clock(self) -> Clock:
        """The open day's clock. Every time stamp comes from it."""
        return Clock(self.today, self.mark("clock"), self.mark("clock_wound_at"))

    @clock.setter
    def clock(self, clock: Clock) -> None:
        self.set_mark("clock", clock.reading)
        self.set_mark("clock_wound_at", clock.wound_at)

    def publish(self, event: Message) -> int:
        """Append an event to the service's log. Returns its offset."""
        entry = Entry(self.next_number("log"), event.DESCRIPTOR.full_name, event.SerializeToString(), self.traceparent)
        if len(entry.event) > LARGEST_ENTRY:
            raise Refusal(Fault.TOO_LARGE, hint=f"its entry in the log would pass {LARGEST_ENTRY // 2**20} MiB")
        self.put(LOG, entry)
        self.topics |= {"log", entry.type}
        return entry.log_offset

    def attempt(self, command: Callable[["Transaction"], T]) -> T:
        """Run a command, keeping all of its changes or, if it raises, none. It must come before any other change."""
        assert not self._draft and not self._savepoint, "an attempt began after a change"
        try:
            result = command(self)
        except Exception:
            self._draft.clear()
            if savepoint := self._take_savepoint():
                savepoint.rollback()
                self._forget()
            raise
        if savepoint := self._take_savepoint():
            savepoint.commit()
            self._wrote = True
        if draft := self._draft:
            self._known.update(draft)
            self._unwritten.update(draft)
            draft.clear()
        return result

    @property
    def has_changes(self) -> bool:
        """Whether a command that has ended changed anything."""
        return self._wrote or bool(self._unwritten)

    def flush(self) -> None:
        """Write the changes of the commands that have ended."""
        self._wrote |= bool(self._unwritten)
        self._write(self._unwritten)

    def _write_out(self, changing: bool) -> None:
        """Let SQL see every change so far, in such a way that the running command's can still be undone."""
        self.flush()
        if self._draft or changing:
            self._savepoint = self._savepoint or self._connection.begin_nested()
            self._known |= self._draft
            self._write(self._draft)

    def _write(self, values: _Values) -> None:
        by_table: dict[Records[Any, Any], list[tuple[Any, Any]]] = defaultdict(list)
        for (records, key), value in values.items():
            by_table[records].append((key, value))
        try:
            for records, changes in by_table.items():
                records.save(self._connection, changes, self._bodies)
        except Exception as error:
            raise WriteFailed from error
        values.clear()

    def _take_savepoint(self) -> NestedTransaction | None:
        savepoint, self._savepoint = self._savepoint, None
        return savepoint

    def _forget(self) -> None:
        self._known.clear()
        self._stored_marks = None


class WriteFailed(Exception):
    """Changes were written in part, and they may be any command's, so the whole transaction is void."""


_ALL_MARKS = Prepared(MARKS.table.select())
