"""PostgreSQL as it is deployed: its URLs, roles, settings and poolers, and connections and writers that hang."""

import asyncio
import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import text

from lastro_market.failures import StartupError, Unavailable
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.storage.postgres import connection
from tests.support.postgres import name_of, socket_of, sql, through
from tests.support.relay import Relay
from tests.support.system import eventually, free_ports

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")


def count(tx):
    return tx.next_number("n")


def run(test, url, *services):
    """Run a coroutine function on a store for each service named, by default one of rde."""

    async def main():
        async with contextlib.AsyncExitStack() as stack:
            stores = []
            for service in services or ["rde"]:
                database = open_database(service, Path(), url)
                stores.append(Store(database))
                stack.push_async_callback(stores[-1].close)
                await upgrade(database, f"lastro_{service}")
            return await test(*stores)

    return asyncio.run(main())


async def count_by_turns(*stores):
    async def ten(store):
        return [await store.write(count) for _ in range(10)]

    return [number for numbers in await asyncio.gather(*map(ten, stores)) for number in numbers]


def test_a_url_may_have_any_option_that_psql_takes(postgres):
    options = "channel_binding=prefer&keepalives=1&keepalives_idle=30&gssencmode=disable&client_encoding=LATIN1"
    url = f"{postgres()}&{options}&target_session_attrs=read-write&options=-c%20search_path%3Dpublic&connect_timeout=9"

    def setting_and_text(tx):
        return count(tx), tuple(tx.execute(text("SELECT current_schema(), chr(8364)")).one())

    assert run(lambda store: store.write(setting_and_text), url) == (1, ("lastro_rde", "€"))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:secret@127.0.0.1/db?colour=red", 'query parameter: "colour"'),
        ("postgresql://me:secret%zz@127.0.0.1/db", "percent-encoded"),
        ("postgresql://me:secret@[::1/db", "IPv6"),
    ],
)
def test_a_url_that_cannot_be_read_is_refused_without_its_password(url, cause):
    with pytest.raises(StartupError, match=cause) as refused:
        open_database("rde", Path(), url)
    assert "secret" not in str(refused.value)


def test_a_role_that_owns_its_schema_needs_no_more(postgres):
    url = postgres()
    role = f"owner_of_{name_of(url)}"
    sql(url, f"CREATE ROLE {role} LOGIN; CREATE SCHEMA lastro_rde AUTHORIZATION {role}")
    sql(url, f"REVOKE ALL ON SCHEMA public FROM PUBLIC; REVOKE TEMP ON DATABASE {name_of(url)} FROM PUBLIC")

    assert run(lambda store: store.write(count), f"{url}&user={role}") == 1


def test_a_database_that_is_not_utf8_is_refused_in_one_line(postgres):
    url = postgres()
    sql(url, f"CREATE DATABASE latin_{name_of(url)} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")

    with pytest.raises(StartupError, match=r"^the database's encoding is LATIN1; .*'UTF8'$"):
        run(None, f"{url}&dbname=latin_{name_of(url)}")


def test_the_servers_default_isolation_does_not_matter(postgres):
    url = postgres()
    sql(url, f"ALTER DATABASE {name_of(url)} SET default_transaction_isolation = 'serializable'")

    assert sorted(run(count_by_turns, url, "rde", "rde")) == list(range(1, 21))


def test_the_servers_way_with_backslashes_does_not_matter(postgres):
    url = postgres()
    sql(url, f"ALTER DATABASE {name_of(url)} SET standard_conforming_strings = off")
    echo = text("SELECT unnest(:given)").bindparams(given=[b"\0\\"])

    assert run(lambda store: store.write(lambda tx: tx.execute(echo).scalar()), url) == b"\0\\"


@pytest.mark.skipif(not PGBOUNCER, reason="needs pgbouncer")
def test_services_share_one_server_connection_through_pgbouncer(postgres):
    url, port = postgres(), free_ports()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        relay, settings = Relay(socket_of(url)), Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={relay.port} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            "default_pool_size = 1\n"
        )
        command = [PGBOUNCER, "--quiet", *(["--user", "nobody"] if os.geteuid() == 0 else []), settings]
        with contextlib.closing(relay), subprocess.Popen(command) as pooler:
            try:
                eventually(lambda: listens(port))
                numbers = run(count_by_turns, through(port, url), "rde", "selic", "rde")
            finally:
                pooler.terminate()

    assert (sorted(numbers[:10] + numbers[20:]), numbers[10:20]) == (list(range(1, 21)), list(range(1, 11)))


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_a_restart_of_the_servers_sessions_costs_no_request(postgres):
    url = postgres()

    async def test(store):
        await asyncio.gather(store.write(count), store.read(count))
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        assert sql(url, f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
        return await store.write(count)

    assert run(test, url) == 2


@pytest.mark.slow
def test_a_connection_that_goes_silent_while_it_holds_the_lock_is_replaced(postgres):
    url, silenced = postgres(), []

    def count_and_go_silent(tx):
        if not silenced:
            silenced.append(relay.silence())
        return count(tx)

    with contextlib.closing(Relay(socket_of(url))) as relay:
        assert run(lambda store: store.write(count_and_go_silent), through(relay.port, url)) == 1


@pytest.mark.slow
def test_a_server_that_never_answers_is_an_outage(tmp_path):
    async def test(port):
        store = Store(open_database("rde", tmp_path, f"postgresql://127.0.0.1:{port}/db"))
        with pytest.raises(Unavailable, match="timeout expired"):
            await store.write(count)
        await store.close()

    with socket.create_server(("127.0.0.1", 0)) as deaf:
        asyncio.run(test(deaf.getsockname()[1]))


@pytest.mark.slow
def test_a_statement_that_takes_long_is_waited_for(postgres):
    slow = text("SELECT 1 FROM pg_sleep(7)")

    assert run(lambda store: store.scan(lambda tx: tx.execute(slow).scalar()), postgres()) == 1


@pytest.mark.slow
def test_a_holder_of_the_lock_that_hangs_loses_it(postgres):
    url = postgres()

    async def test(store):
        hung = psycopg.connect(url)
        hung.execute(f"SELECT pg_advisory_xact_lock({zlib.crc32(b'lastro_rde')})")
        number = await store.write(count)
        with contextlib.closing(hung), pytest.raises(psycopg.OperationalError):
            hung.commit()
        return number

    assert run(test, url) == 1


@pytest.mark.slow
def test_a_holder_that_computes_for_long_gets_its_work_done(postgres):
    url, attempts = postgres(), []

    def compute(tx):
        attempts.append(until := time.monotonic() + 6.5)
        while time.monotonic() < until:
            pass
        return tx.next_number("computed")

    async def compete(store):
        while not working.done():
            with contextlib.suppress(Unavailable):
                await store.write(count)
            await asyncio.sleep(0.2)

    with ThreadPoolExecutor(1) as pool:
        run(count_by_turns, url)
        working = pool.submit(run, lambda store: store.write(compute), url)
        run(compete, url)

    assert (working.result(), len(attempts)) == (1, 2)


def test_the_server_ends_the_sessions_of_connections_that_went_silent(postgres, monkeypatch):
    monkeypatch.setattr(connection, "IDLE_SECONDS", 1)
    url = postgres()

    def sessions():
        return sql(url, "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()")[0][0]

    async def use_and_lose(store):
        await store.write(count)
        assert sessions()
        relay.silence()

    with contextlib.closing(Relay(socket_of(url))) as relay:
        run(use_and_lose, through(relay.port, url))
        eventually(lambda: sessions() == 0, 10)
