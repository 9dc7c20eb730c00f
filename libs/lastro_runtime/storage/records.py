"""A table seen as immutable values by key."""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from operator import attrgetter
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import Connection, Executable, Row, Table, bindparam
from sqlalchemy.dialects import postgresql, sqlite

from lastro_runtime.mapping import from_proto, to_proto
from lastro_runtime.storage.prepared import Prepared

K = TypeVar("K")
V = TypeVar("V")

_KEYS_A_QUERY = 500


class Records(Generic[K, V]):
    """Each column holds the attribute of the same name, and the primary key is the key (a tuple if it has parts).

    With `body`, the column named body holds the whole value as that protobuf message. The other columns are then
    copies to query by, and may be properties.
    """

    def __init__(self, table: Table, cls: type[V], body: type[Message] | None = None) -> None:
        self.table = table
        self._cls, self._body = cls, body
        self._keys = list(table.primary_key)
        self._attributes = [column.name for column in table.columns if not (body and column.name == "body")]
        self.key_of: Callable[[Any], Any] = attrgetter(*(column.name for column in self._keys))
        # With a key of several parts this finds a superset, and uses the index where a row-value IN would not.
        self._select = Prepared(
            table.select().where(*(key.in_(bindparam(key.name, expanding=True)) for key in self._keys))
        )
        self._delete = Prepared(table.delete().where(*(key == bindparam(f"old_{key.name}") for key in self._keys)))
        self._upserts = {"sqlite": self._upsert(sqlite.insert), "postgresql": self._upsert(postgresql.insert)}

    def need(self, key: K) -> "Need":
        """Names a value that a command will get, so that one query fetches it for the whole batch."""
        return self, key

    def from_row(self, row: Row[Any]) -> V:
        if self._body:
            return from_proto(self._cls, self._body.FromString(row.body))
        return self._cls(**dict(zip(self._attributes, row, strict=True)))

    def load(self, connection: Connection, keys: Collection[K]) -> dict[K, V | None]:
        found: dict[K, V | None] = dict.fromkeys(keys)
        remaining = iter(found.copy())
        while chunk := [self._parts(key) for key in islice(remaining, _KEYS_A_QUERY)]:
            wanted = {key.name: list({parts[i] for parts in chunk}) for i, key in enumerate(self._keys)}
            for row in self._select.fetch(connection, wanted):
                if (key := self.key_of(row)) in found:
                    found[key] = self.from_row(row)
        return found

    def save(self, connection: Connection, changes: Iterable[tuple[K, V | None]]) -> None:
        """Insert or replace each value, and delete the keys whose value is None."""
        rows, deleted = [], []
        for key, value in changes:
            if value is None:
                deleted.append({f"old_{c.name}": part for c, part in zip(self._keys, self._parts(key), strict=True)})
            else:
                rows.append(self._to_row(value))
        if deleted:
            self._delete.execute_many(connection, deleted)
        if rows:
            self._upserts[connection.dialect.name].execute_many(connection, rows)

    def _to_row(self, value: V) -> dict[str, Any]:
        row = {name: getattr(value, name) for name in self._attributes}
        if self._body:
            row["body"] = to_proto(self._body, value).SerializeToString()
        return row

    def _parts(self, key: Any) -> tuple[Any, ...]:
        return key if len(self._keys) > 1 else (key,)

    def _upsert(self, insert_into: Any) -> Prepared:
        insert = insert_into(self.table)
        others = {column.name: insert.excluded[column.name] for column in self.table.columns if not column.primary_key}
        statement: Executable = insert.on_conflict_do_nothing()
        if others:
            statement = insert.on_conflict_do_update(index_elements=self._keys, set_=others)
        return Prepared(statement)


Need = tuple[Records[Any, Any], Any]
