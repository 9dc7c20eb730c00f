"""A schema in PostgreSQL. It is imported only when asked for, since psycopg is an extra."""

from lastro_runtime.storage.postgres.database import Postgres

__all__ = ["Postgres"]
