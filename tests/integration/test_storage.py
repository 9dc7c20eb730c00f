"""The unit of work and the migrations, on SQLite and on PostgreSQL."""

import asyncio
import importlib
import sqlite3
from dataclasses import dataclass
from decimal import Decimal

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import Column, MetaData, Table, Text, text
from sqlalchemy.exc import IntegrityError

from lastro.api.rde.v1.rde_pb2 import ConfirmRequest, Reservation
from lastro.topology import DOMAIN_SERVICES
from lastro_market.errors.general import Fault
from lastro_market.failures import Overloaded, StartupError, Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Cents, Exact, Records, Store, tables
from lastro_runtime.storage.batcher import LONGEST_QUEUE
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from tests.support.refusals import refused


@dataclass(frozen=True)
class Account:
    name: str
    balance: Decimal
    price: Decimal | None = None


COLUMNS = Column("name", Text, primary_key=True), Column("balance", Cents, nullable=False), Column("price", Exact)
ACCOUNTS = Records(Table("accounts", MetaData(), *COLUMNS), Account)


@pytest.fixture(params=["sqlite", "postgres"])
def database_of(request, tmp_path):
    url = request.getfixturevalue("postgres")() if request.param == "postgres" else None
    return lambda service="rde": open_database(service, tmp_path, url)


@pytest.fixture
def run(database_of):
    """Runs a coroutine function on a store that has the accounts table."""

    async def main(test):
        database = database_of()
        await upgrade(database, "lastro_rde")
        async with database.engine.begin() as connection:
            await connection.run_sync(database.begin, writing=True)
            await connection.run_sync(ACCOUNTS.table.create, checkfirst=True)
        store = Store(database)
        try:
            return await test(store)
        finally:
            await store.close()

    return lambda test: asyncio.run(main(test))


def deposit(amount, then=lambda tx: None):
    def command(tx):
        balance = (tx.get(ACCOUNTS, "a") or Account("a", Decimal(0))).balance + amount
        tx.put(ACCOUNTS, Account("a", balance))
        offset = tx.publish(Reservation(id=amount))
        then(tx)
        return balance, offset

    return command


def refuse(tx):
    raise Refusal(Fault.BAD_CONTENT)


def query_then_refuse(tx):
    assert tx.select(ACCOUNTS)[0].balance == 101  # its own change, and its neighbour's
    refuse(tx)


def delete_then_refuse(tx):
    tx.execute(ACCOUNTS.table.delete())
    assert tx.get(ACCOUNTS, "a") is None
    refuse(tx)


def test_waiting_commands_share_one_transaction_and_see_each_other(run):
    async def test(store):
        transactions = set()
        return await asyncio.gather(*(store.write(deposit(1, transactions.add)) for _ in range(50))), len(transactions)

    assert run(test) == ([(n, n) for n in range(1, 51)], 1)


@pytest.mark.parametrize(
    ("failure", "error"),
    [
        (refuse, Refusal),
        (query_then_refuse, Refusal),
        (delete_then_refuse, Refusal),
        (lambda tx: 1 / 0, ZeroDivisionError),
        (lambda tx: next(iter(())), RuntimeError),
        (lambda tx: tx.put(ACCOUNTS, Account("b", None)), (IntegrityError, sqlite3.IntegrityError)),
    ],
)
def test_a_failure_changes_nothing_and_spoils_no_neighbour(run, failure, error):
    async def test(store):
        commands = deposit(1), deposit(100, failure), deposit(2)
        results = await asyncio.gather(*map(store.write, commands), return_exceptions=True)
        return results, await store.read(lambda tx: (tx.select(ACCOUNTS), len(tx.select(tables.LOG))))

    (first, failed, last), stored = run(test)
    assert (first, last) == ((1, 1), (3, 2)) and isinstance(failed, error)
    assert stored == ([Account("a", Decimal(3))], 2)


def test_a_request_id_gets_its_first_result_even_after_a_restart(run):
    def once(store, request_id, then=lambda tx: None, content=1):
        request = ConfirmRequest(request_id=request_id, reservation=content)
        return store.once(request, Reservation, lambda tx: Reservation(id=deposit(1, then)(tx)[1]))

    async def before(store):
        with refused(Fault.BAD_CONTENT):
            await once(store, "refused", refuse)
        return [one.id for one in await asyncio.gather(*(once(store, name) for name in ("a", "a", "", "")))]

    async def after(store):
        with refused(Fault.BAD_CONTENT):
            await once(store, "refused")
        with refused(Fault.NUOP_REUSED):
            await once(store, "a", content=2)
        return (await once(store, "a")).id, await store.read(lambda tx: tx.get(ACCOUNTS, "a").balance)

    assert (run(before), run(after)) == ([1, 1, 2, 3], (1, 3))


def test_a_result_left_half_read_does_not_keep_later_reads_in_the_past(run):
    async def test(store):
        await store.write(lambda tx: [tx.put(ACCOUNTS, Account(name, Decimal(0))) for name in "abc"])
        kept = await store.read(lambda tx: tx.execute(ACCOUNTS.table.select()))
        next(kept)
        await store.write(deposit(5))
        return await store.read(lambda tx: tx.get(ACCOUNTS, "a").balance)

    assert run(test) == 5


@pytest.mark.parametrize("database_of", ["postgres"], indirect=True)
def test_a_text_that_postgresql_cannot_hold_is_refused(run):
    with refused(Fault.BAD_CHARACTER):
        run(lambda store: store.read(lambda tx: tx.get(ACCOUNTS, "a\0")))


def test_money_is_stored_exactly(run):
    account = Account("a", Decimal("9999999999999999.99"), Decimal("123456789012345678901234567890.00000001"))

    async def test(store):
        await store.write(lambda tx: tx.put(ACCOUNTS, account))
        return await store.read(lambda tx: tx.get(ACCOUNTS, "a"))

    assert run(test) == account


def test_two_writers_of_one_database_lose_no_update(run, database_of):
    async def test(store):
        other = Store(database_of())

        async def deposits(through):
            return [await through.write(deposit(1)) for _ in range(10)]

        results = await asyncio.gather(deposits(store), deposits(other))
        await other.close()
        return sorted(results[0] + results[1])

    assert run(test) == [(n, n) for n in range(1, 21)]


@pytest.mark.parametrize("service", ["gateway", *DOMAIN_SERVICES])
def test_the_migrations_build_the_tables_that_the_code_uses(database_of, service):
    def differences(connection):
        options = {"include_name": lambda name, kind, _: not (kind == "table" and name.endswith("_version"))}
        wanted = [tables.metadata, importlib.import_module(f"lastro_{service}.store").metadata]
        return compare_metadata(MigrationContext.configure(connection, opts=options), wanted)

    async def test():
        database = database_of(service)
        await upgrade(database, f"lastro_{service}")
        async with database.engine.connect() as connection:
            await connection.run_sync(database.begin, writing=False)
            found = await connection.run_sync(differences)
        await database.engine.dispose()
        return found

    assert asyncio.run(test()) == []


def test_data_from_a_newer_version_is_left_alone(run):
    run(lambda store: store.write(lambda tx: tx.execute(text("UPDATE lastro_rde_version SET version_num = '9999'"))))

    with pytest.raises(StartupError, match="written by a newer Lastro"):
        run(None)


def test_sqlite_syncs_each_commit(tmp_path):
    async def test():
        store = Store(open_database("rde", tmp_path, None))
        found = await store.read(
            lambda tx: [tx.execute(text(f"PRAGMA {p}")).scalar() for p in ("journal_mode", "synchronous")]
        )
        await store.close()
        return found

    assert asyncio.run(test()) == ["wal", 2]


def test_a_lost_connection_is_no_verdict_and_the_next_request_gets_through(tmp_path, postgres):
    url = postgres()

    async def test():
        database = open_database("rde", tmp_path, url)
        await upgrade(database, "lastro_rde")
        store = Store(database)

        def cut_off(tx):
            tx.next_number("n")
            tx.execute(text("SELECT pg_terminate_backend(pg_backend_pid())"))

        with pytest.raises(Unavailable, match="the database is unavailable"):
            await store.write(cut_off)
        number = await store.write(lambda tx: tx.next_number("n"))
        await store.close()
        return number

    assert asyncio.run(test()) == 1


def test_a_full_queue_refuses_at_once_and_loses_nothing_that_it_took(run):
    async def test(store):
        taken = [store.write(lambda tx: tx.next_number("n")) for _ in range(LONGEST_QUEUE)]
        with pytest.raises(Overloaded):
            store.write(lambda tx: tx.next_number("n"))
        return await asyncio.gather(*taken)

    assert run(test) == list(range(1, LONGEST_QUEUE + 1))
