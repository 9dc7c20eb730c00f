"""Numbered copies of all a service's tables, kept beside them in its database. The caller commits."""

from collections.abc import Container

from sqlalchemy import Connection, inspect

from lastro_runtime.storage.tables import DOCUMENTS, MARKS, Document
from lastro_runtime.storage.transaction import Transaction

KEPT = "kept/"  # a mark or document whose name begins so is about the database itself, and never goes back
_COPY = "snapshot_"
_RECORD = f"{KEPT}copy/"  # a document for each copy, with the revisions of its tables
_REVISIONS = "_version"  # how the names of the migrations' own tables end


def save(connection: Connection, number: int) -> None:
    tables = _tables(connection)
    _drop(connection, tables, number)
    for table in _of_data(tables):
        connection.exec_driver_sql(f'CREATE TABLE "{_copy_of(table, number)}" AS {_rows_of(table)}')
    tx = Transaction(connection)
    tx.attempt(lambda tx: tx.put(DOCUMENTS, Document(f"{_RECORD}{number}", _revisions(connection, tables))))
    tx.flush()


def usable(connection: Connection) -> list[int]:
    """The copies that no migration has left behind."""
    if not (records := _records(connection)):
        return []
    revisions = _revisions(connection, _tables(connection))
    return [number for number, saved in records.items() if saved == revisions]


def restore(connection: Connection, number: int) -> None:
    """Put a copy's rows in the place of the tables' own. With 0, leave the tables empty."""
    for table in _of_data(_tables(connection)):
        connection.exec_driver_sql(f'DELETE FROM "{table}"{_unless_kept(table)}')
        if number:
            connection.exec_driver_sql(f'INSERT INTO "{table}" SELECT * FROM "{_copy_of(table, number)}"')


def drop(connection: Connection, up_to: int, keep: Container[int]) -> None:
    for number in _records(connection):
        if number <= up_to and number not in keep:
            _drop(connection, _tables(connection), number)


def _drop(connection: Connection, tables: list[str], number: int) -> None:
    for table in tables:
        if table.startswith(_copy_of("", number)):
            connection.exec_driver_sql(f'DROP TABLE "{table}"')
    connection.execute(DOCUMENTS.table.delete().where(DOCUMENTS.table.c.name == f"{_RECORD}{number}"))


def _records(connection: Connection) -> dict[int, str]:
    found = Transaction(connection).select(DOCUMENTS, DOCUMENTS.table.c.name.startswith(_RECORD))
    return {int(one.name.removeprefix(_RECORD)): one.text for one in found}


def _tables(connection: Connection) -> list[str]:
    return sorted(inspect(connection).get_table_names())


def _of_data(tables: list[str]) -> list[str]:
    return [table for table in tables if not table.startswith(_COPY) and not _has_revisions(table)]


def _has_revisions(table: str) -> bool:
    return table.startswith("lastro_") and table.endswith(_REVISIONS)


def _revisions(connection: Connection, tables: list[str]) -> str:
    return " ".join(
        connection.exec_driver_sql(f'SELECT version_num FROM "{table}"').scalar_one()
        for table in filter(_has_revisions, tables)
    )


def _copy_of(table: str, number: int) -> str:
    return f"{_COPY}{number}_{table}"


def _rows_of(table: str) -> str:
    return f'SELECT * FROM "{table}"{_unless_kept(table)}'


def _unless_kept(table: str) -> str:
    named = table in (MARKS.table.name, DOCUMENTS.table.name)
    return f" WHERE substr(name, 1, {len(KEPT)}) <> '{KEPT}'" if named else ""
