"""No query that a message or a listing makes reads a whole table. The SQL is captured from the running services."""

import re
import sqlite3
from contextlib import closing
from functools import cache

import pytest

from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from tests.e2e.test_message_tools import SELLER, STORY, play
from tests.support.system import System

CAPTURE = """
import os, sqlite3

def connect(path, *arguments, _connect=sqlite3.connect, **options):
    connection = _connect(path, *arguments, **options)
    file = os.open(f"{path}.sql", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    connection.set_trace_callback(lambda sql: os.write(file, sql.encode() + b"\\0"))
    return connection

sqlite3.connect = sqlite3.dbapi2.connect = connect
"""
# What each must have been seen to query, or the test would pass on nothing.
GROWING = {
    "gateway": {"inbox", "sent"},
    "contracts": {"contracts", "events", "journal", "deal_sides", "answers", "log"},
    "liquidation": {"sagas"},
    "position": {"flows"},
    "rde": {"reservations", "answers"},
    "selic": {"operations", "mentions", "answers", "log"},
    "guarantees": {"collateral", "transfers", "answers"},
}
# A handful of counters, three queues that are emptied as they are read, and imports and drafts that each close empties.
READ_WHOLE = {"marks", "refunds", "payouts", "queues", "standing_imports", "drafts"}
# Only what is still open is kept, and a sample reads a bounded number of the newest.
READ_WHOLE |= {"commitments", "claims"}
# A partial index of the few messages that have no verdict yet. Counting them reads nothing else.
OPEN_MESSAGES = "SCAN inbox USING INDEX open_messages"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("indexes")
    (folder / "sitecustomize.py").write_text(CAPTURE)
    with System(folder, date="2011-10-07", env={"PYTHONPATH": str(folder)}, forks=False) as system:
        for captured in (folder / "data").glob("*.sql"):  # a migration may read a whole table, once
            captured.write_bytes(b"")
        system.channel_to = cache(system.channel)
        for step in STORY:
            play(system, step)
        system.outbox(SELLER)
        liquidation = liquidation_pb2_grpc.LiquidationServiceStub(system.channel_to("liquidation"))
        liquidation.ListOpenSettlements(liquidation_pb2.ListOpenSettlementsRequest())
    return folder / "data"


def steps_of(data, service):
    """Each step of the plan of each statement that reads, with the statement."""
    statements = set((data / f"{service}.sqlite.sql").read_text("utf-8").split("\0"))
    with closing(sqlite3.connect(data / f"{service}.sqlite")) as database:
        return [
            (step, sql)
            for sql in statements
            if re.match(r"\s*(SELECT|UPDATE|DELETE|WITH)\b", sql) and not re.search(r"sqlite_\w*master|_version\b", sql)
            for *_, step in database.execute(f"EXPLAIN QUERY PLAN {sql}")
        ]


@pytest.mark.parametrize("service", GROWING)
def test_every_query_searches_an_index(data, service):
    steps = steps_of(data, service)

    searched = {step.split()[1] for step, _ in steps if step.startswith("SEARCH")}
    scans = {step: sql for step, sql in steps if step.startswith("SCAN") and step.split()[1] not in READ_WHOLE}
    scans.pop(OPEN_MESSAGES, None)
    assert not scans
    assert searched >= GROWING[service]


@pytest.mark.parametrize("service", GROWING)
def test_no_listing_filters_its_way_along_a_primary_key(data, service):
    """A plan calls that a search, but from the first page's empty token it reads the whole table."""
    from_a_key_on = re.compile(r"SEARCH \w+ USING (INTEGER PRIMARY KEY|.*sqlite_autoindex\w+) \(\w+>\?\)")

    assert not {step: sql for step, sql in steps_of(data, service) if from_a_key_on.match(step) and " AND " in sql}
