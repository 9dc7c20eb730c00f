"""A database of the benchmark's own on a PostgreSQL server, so that no data already there is touched."""

import re
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from lastro.bench.options import BenchError
from lastro_runtime.storage.database import open_database

_URL = re.compile(r"(?P<server>postgres(?:ql)?://[^/?]*)[^?]*(?:\?(?P<query>.*))?")


@asynccontextmanager
async def scratch_database(url: str) -> AsyncIterator[str]:
    """Yield the URL of a new database beside the one given, and drop it afterwards."""
    if not (parts := _URL.fullmatch(url)):
        raise BenchError("--database-url must begin with postgresql://")
    name = f"lastro_bench_{secrets.token_hex(6)}"
    kept = [one for one in (parts["query"] or "").split("&") if one and not one.startswith(("dbname=", "database="))]
    await _execute(url, f"CREATE DATABASE {name}")
    try:
        yield f"{parts['server']}/{name}?{'&'.join(kept)}".rstrip("?")
    finally:
        await _execute(url, f"DROP DATABASE {name} WITH (FORCE)")


async def _execute(url: str, statement: str) -> None:
    engine = open_database("bench", Path(), url).engine
    try:
        async with engine.connect() as connection:
            await connection.execute(text(statement))
    except Exception as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise BenchError(f"PostgreSQL could not {statement}: {cause or type(cause).__name__}") from None
    finally:
        await engine.dispose()
