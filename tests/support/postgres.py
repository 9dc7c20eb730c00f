"""Helpers for the tests' own PostgreSQL."""

import psycopg
from psycopg.conninfo import conninfo_to_dict


def sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def socket_of(url):
    given = conninfo_to_dict(url)
    return f"{given['host']}/.s.PGSQL.{given.get('port', 5432)}"


def name_of(url):
    return conninfo_to_dict(url)["dbname"]


def through(port, url):
    """The same database, by a port of loopback."""
    return f"postgresql://postgres@127.0.0.1:{port}/{name_of(url)}?sslmode=disable&gssencmode=disable"
