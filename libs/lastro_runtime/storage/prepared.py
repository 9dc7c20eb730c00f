"""Statements on the hot path, compiled once.

In an `Inline` session they go straight to sqlite3, since SQLAlchemy's work for a statement and for a row is several
times SQLite's own. Any other connection takes the usual way.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from sqlalchemy import Connection, Date
from sqlalchemy.dialects.sqlite import pysqlite
from sqlalchemy.sql.compiler import SQLCompiler

_SQLITE = pysqlite.dialect(dbapi=pysqlite.dialect.import_dbapi())
_Processor = Callable[[Any], Any]
_Processors = list[tuple[int, _Processor]]  # only of the places that have one


class Prepared:
    def __init__(self, statement: Any) -> None:
        self._statement = statement

    def fetch(self, connection: Connection, parameters: Mapping[str, Any]) -> Sequence[Sequence[Any]]:
        """The rows of a SELECT."""
        if not (driver := _sqlite_of(connection)):
            return connection.execute(self._statement, parameters).all()
        given = {**self._constants, **parameters}
        pieces, values = self._pieces.copy(), list[Any]()
        for place, (name, process, expands) in enumerate(self._binds):
            many = _padded(given[name]) if expands else [given[name]]
            pieces[2 * place + 1] = ",".join("?" * len(many))
            values += map(process, many) if process else many
        return _processed(driver.execute("".join(pieces), values).fetchall(), self._results)

    def execute_many(self, connection: Connection, rows: Sequence[Sequence[Any]]) -> None:
        """Each row has a value for each parameter, in the statement's order."""
        if driver := _sqlite_of(connection):
            driver.executemany(self._compiled.string, _processed(rows, self._parameters))
        else:
            names = [name for name, _, _ in self._binds]
            connection.execute(self._statement, [dict(zip(names, row, strict=True)) for row in rows])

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
    def _binds(self) -> list[tuple[str, _Processor | None, bool]]:
        binds = [(name, self._compiled.binds[name]) for name in self._compiled.positiontup or ()]
        return [(name, _bind_processor(bind.type), bind.expanding) for name, bind in binds]

    @cached_property
    def _parameters(self) -> _Processors:
        return _by_place(process for _, process, _ in self._binds)

    @cached_property
    def _results(self) -> _Processors:
        columns = self._statement.selected_columns
        return _by_place(column.type.dialect_impl(_SQLITE).result_processor(_SQLITE, None) for column in columns)


def _sqlite_of(connection: Connection) -> Any:
    return connection.connection.dbapi_connection if connection.dialect.driver == _SQLITE.driver else None


def _bind_processor(column_type: Any) -> _Processor | None:
    process: _Processor | None = column_type.dialect_impl(_SQLITE).bind_processor(_SQLITE)
    return lru_cache(1024)(process) if process and isinstance(column_type, Date) else process


def _by_place(processors: Iterable[_Processor | None]) -> _Processors:
    return [(place, process) for place, process in enumerate(processors) if process]


def _processed(rows: Sequence[Sequence[Any]], processors: _Processors) -> Sequence[Sequence[Any]]:
    if not processors or not rows:
        return rows
    columns: list[Iterable[Any]] = list(zip(*rows, strict=True))
    for place, process in processors:
        columns[place] = map(process, columns[place])
    return list(zip(*columns, strict=True))


def _padded(values: list[Any]) -> list[Any]:
    """The same set of values, in one of the few lengths that sqlite3 keeps a compiled statement for."""
    return values + values[:1] * ((1 << (len(values) - 1).bit_length()) - len(values))
