"""A table seen as immutable values by key."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Connection, Executable, Table, any_, bindparam, func, select
from sqlalchemy.dialects import postgresql, sqlite

from lastro_runtime.rpc.mapping import from_proto, to_proto
from lastro_runtime.storage.prepared import Prepared

K = TypeVar("K")
V = TypeVar("V")

_KEYS_A_QUERY = 512
_RECENT_BODIES, _LONGEST_RECENT = 1024, 1024

# Values that are serialised already, by id. Each is held, so that its id stays its own.
Bodies = dict[int, tuple[Any, bytes]]


class Records(Generic[K, V]):
    """Each column holds the attribute of the same name, and the primary key is the key (a tuple if it has parts).

    With `body`, the column named body holds the whole value as that protobuf message. The other columns are then
    copies to query by, and may be properties.
    """

    def __init__(self, table: Table, cls: type[V], body: type[Message] | None = None) -> None:
        self.table = table
        self._cls, self._body = cls, body
        # What recent bodies decode to. The row is still read each time, so none of these can be stale.
        self._recent: dict[bytes, V] = {}
        self._keys = list(table.primary_key)
        names = table.columns.keys()
        assert not body or names[-1] == "body", "the body must be the last column"
        self._attributes = names[:-1] if body else names
        self._values_of: Callable[[Any], Any] = attrgetter(*self._attributes)
        self._key_of_row = itemgetter(*(names.index(column.name) for column in self._keys))
        self.key_of: Callable[[Any], Any] = attrgetter(*(column.name for column in self._keys))
        # With a key of several parts this may find a superset, and uses the index where a row-value IN would not.
        self._select = Prepared(
            table.select().where(*(key.in_(bindparam(key.name, expanding=True)) for key in self._keys))
        )
        self._delete = Prepared(table.delete().where(*(key == bindparam(f"old_{key.name}") for key in self._keys)))
        self._upsert = Prepared(self._on_conflict(sqlite.insert(table)))

    def need(self, key: K) -> "Need":
        """Names a value that a command will get, so that one query fetches it for the whole batch."""
        return self, key

    def from_row(self, row: Sequence[Any]) -> V:
        if self._body:
            return self._recent.get(row[-1]) or from_proto(self._cls, self._body.FromString(row[-1]))
        return self._cls(**dict(zip(self._attributes, row, strict=True)))

    def load(self, connection: Connection, keys: Collection[K]) -> dict[K, V | None]:
        found: dict[K, V | None] = dict.fromkeys(keys)
        local = connection.dialect.name == "sqlite"
        for chunk in self._chunks(found, exact=local):
            wanted = {key.name: list({parts[i] for parts in chunk}) for i, key in enumerate(self._keys)}
            rows = (
                self._select.fetch(connection, wanted) if local else connection.execute(self._select_any, wanted).all()
            )
            for row in rows:
                if (key := self._key_of_row(row)) in found:
                    found[key] = value = self.from_row(row)
                    if self._body:
                        self._remember(row[-1], value)
        return found

    def save(self, connection: Connection, changes: Iterable[tuple[K, V | None]], bodies: Bodies | None = None) -> None:
        """Insert or replace each value, and delete the keys whose value is None."""
        rows, deleted = [], []
        for key, value in changes:
            if value is None:
                deleted.append(self._parts(key))
            else:
                rows.append(self.to_row(value, bodies or {}))
        if deleted:
            self._delete.execute_many(connection, deleted)
        if rows and connection.dialect.name == "sqlite":
            self._upsert.execute_many(connection, rows)
        elif rows:
            for at in range(0, len(rows), _KEYS_A_QUERY):
                columns = zip(self.table.columns, zip(*rows[at : at + _KEYS_A_QUERY], strict=True), strict=True)
                connection.execute(self._upsert_all, {f"all_{column.name}": values for column, values in columns})

    def to_row(self, value: V, bodies: Bodies) -> tuple[Any, ...]:
        row: tuple[Any, ...] = self._values_of(value) if len(self._attributes) > 1 else (self._values_of(value),)
        if not self._body:
            return row
        made = bodies.get(id(value))
        body = made[1] if made else to_proto(self._body, value).SerializeToString()
        if self._recent:  # a table that is only written to keeps none
            self._remember(body, value)
        return *row, body

    def _remember(self, body: bytes, value: V) -> None:
        if len(self._recent) >= _RECENT_BODIES:
            self._recent.clear()
        if len(body) <= _LONGEST_RECENT:
            self._recent[body] = value

    def _chunks(self, keys: Iterable[K], *, exact: bool) -> list[list[tuple[Any, ...]]]:
        """The keys of each query. Where a query is cheap, those of one differ in their last part alone."""
        groups: dict[tuple[Any, ...], list[tuple[Any, ...]]] = defaultdict(list)
        for parts in map(self._parts, keys):
            groups[parts[:-1] if exact else ()].append(parts)
        return [one[at : at + _KEYS_A_QUERY] for one in groups.values() for at in range(0, len(one), _KEYS_A_QUERY)]

    def _parts(self, key: Any) -> tuple[Any, ...]:
        return key if len(self._keys) > 1 else (key,)

    @cached_property
    def _select_any(self) -> Executable:
        """PostgreSQL takes a batch's values as an array for each column, so that one statement has every row."""
        return self.table.select().where(*(key == any_(_array(key.name, key)) for key in self._keys))

    @cached_property
    def _upsert_all(self) -> Executable:
        rows = select(*(func.unnest(_array(f"all_{column.name}", column)) for column in self.table.columns))
        return self._on_conflict(postgresql.insert(self.table).from_select(self.table.columns.keys(), rows))

    def _on_conflict(self, insert: Any) -> Executable:
        others = {column.name: insert.excluded[column.name] for column in self.table.columns if not column.primary_key}
        statement: Executable = insert.on_conflict_do_nothing()
        if others:
            statement = insert.on_conflict_do_update(index_elements=self._keys, set_=others)
        return statement


def _array(name: str, column: ColumnElement[Any]) -> ColumnElement[Any]:
    return bindparam(name, type_=postgresql.ARRAY(column.type, dimensions=1))


Need = tuple[Records[Any, Any], Any]
