"""Statements on the hot path, compiled once.

Every await on aiosqlite is a hop to its thread, and SQLAlchemy's adapter makes three or four for a statement. These
make one. PostgreSQL has no such cost, and takes the usual way.
"""

import re
from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import aiosqlite
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.util import await_

_SQLITE = aiosqlite.dialect(dbapi=aiosqlite.dialect.import_dbapi())
_Processor = Callable[[Any], Any] | None


def run_on_sqlite(connection: Connection, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
    driver: Any = connection.connection.driver_connection
    rows: list[Any] = await_(driver.execute_fetchall(sql, parameters))
    return rows


class Prepared:
    def __init__(self, statement: Any) -> None:
        self._statement = statement

    def fetch(self, connection: Connection, parameters: Mapping[str, Any]) -> Sequence[Any]:
        """The rows of a SELECT, whose columns are attributes."""
        if connection.dialect.name != "sqlite":
            return connection.execute(self._statement, parameters).all()
        given = {**self._constants, **parameters}
        pieces, values = self._pieces.copy(), list[Any]()
        for place, (name, process, expands) in enumerate(self._binds):
            many = given[name] if expands else [given[name]]
            pieces[2 * place + 1] = ",".join("?" * len(many))
            values += map(process, many) if process else many
        make, processors = self._results
        rows = run_on_sqlite(connection, "".join(pieces), values)
        return [make(p(value) if p else value for p, value in zip(processors, row, strict=True)) for row in rows]

    def execute_many(self, connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
        if connection.dialect.name != "sqlite":
            connection.execute(self._statement, rows)
            return
        values = [[process(row[name]) if process else row[name] for name, process, _ in self._binds] for row in rows]
        driver: Any = connection.connection.driver_connection
        await_(driver.executemany(self._compiled.string, values))

    @cached_property
    def _compiled(self) -> SQLCompiler:
        compiled: SQLCompiler = self._statement.compile(dialect=_SQLITE)
        return compiled

    @cached_property
    def _constants(self) -> dict[str, Any]:
        return {name: bind.value for name, bind in self._compiled.binds.items()}

    @cached_property
    def _pieces(self) -> list[str]:
        """The SQL, split so that the odd pieces are its parameters."""
        return re.split(r"(\?|__\[POSTCOMPILE_\w+\])", self._compiled.string)

    @cached_property
    def _binds(self) -> list[tuple[str, _Processor, bool]]:
        binds = [(name, self._compiled.binds[name]) for name in self._compiled.positiontup or ()]
        return [(name, bind.type.dialect_impl(_SQLITE).bind_processor(_SQLITE), bind.expanding) for name, bind in binds]

    @cached_property
    def _results(self) -> tuple[Callable[[Any], Any], list[_Processor]]:
        columns = list(self._statement.selected_columns)
        row: Any = namedtuple("row", [column.name for column in columns])  # type: ignore[misc]
        return row._make, [column.type.dialect_impl(_SQLITE).result_processor(_SQLITE, None) for column in columns]
