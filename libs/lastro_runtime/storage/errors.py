"""Whose fault a database's error is."""

import sqlite3

from sqlalchemy.exc import DBAPIError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

# SQLSTATEs of a lost connection, a read-only standby, a deadlock, a full disk, a lock, a shutdown and an I/O error.
_OUTAGE_STATES = ("08", "25006", "40", "53", "55P03", "57", "58")


def outage(error: BaseException | None) -> Unavailable | None:
    """The error in plain words, if it is the database's trouble and no command's."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:  # a faulty statement
        return None
    lost = isinstance(error, DBAPIError) and error.connection_invalidated
    if state := getattr(cause, "sqlstate", None):
        down = state.startswith(_OUTAGE_STATES)
    else:
        down = isinstance(error, OperationalError | sqlite3.OperationalError | OSError | PoolTimeout)
    return Unavailable(f"the database is unavailable: {first_line(cause)}") if lost or down else None


def refusal(error: BaseException | None) -> Refusal | None:
    """PostgreSQL cannot take a NUL in a text, which SQLite can."""
    if isinstance(error, DBAPIError) and "NUL (0x00)" in str(error.orig):
        return Refusal(Fault.BAD_CHARACTER, hint="U+0000")
    return None


def first_line(error: BaseException | None) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
