"""A crash at each step of each saga, a backup taken under load, and an audit of tampered data."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from random import Random

import pytest

from tests.faults.cluster import Cluster
from tests.faults.proxy import Proxies, Trap
from tests.faults.run import FaultRun
from tests.faults.traffic import ROF
from tests.support.system import System, eventually

BANK = "11111111"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    proxies, stories = Proxies(Random(0), drop=0, repeat=0), Random(0)
    with closing(proxies), Cluster(tmp_path_factory.mktemp("recovery"), proxies) as cluster:
        calm = FaultRun(cluster, proxies, seed=0, messages=0, faults=0)
        for _ in range(15):
            calm.traffic.tell_a_story(stories)
        calm.traffic.deposit(100)
        yield calm


def test_each_saga_survives_a_crash_at_each_of_its_steps(run):
    """Every saga is held at a different step, and then the services that drive them are killed."""
    traffic, sending = run.traffic, []
    loans = [traffic.register(BANK, "C", 100, RDE=ROF) for _ in range(9)]
    refunds = [(loan, traffic.settle(loan, 30, True), 30, True) for loan in (loans.pop(), loans.pop())]

    with ThreadPoolExecutor(16) as pool:

        def hold(method, carried_out, action=None, *args):
            run.proxies.traps.append(trap := Trap(method, carried_out))
            if action:
                sending.append(pool.submit(action, *args))
                eventually(lambda: trap.sprung)
            return trap

        try:
            for method, carried_out in (("Reserve", False), ("Reserve", True), ("RecordSettlement", False)):
                hold(method, carried_out, traffic.settle, loans.pop(), 60, True)
            for method, carried_out in (("RecordSettlement", True), ("Confirm", False), ("Confirm", True)):
                hold(method, carried_out, traffic.settle, loans.pop(), 60, True)
            hold("RecordSettlement", False, traffic.settle, loans[0], 60, True)
            assert traffic.settle(loans[0], 50, True)  # so the one that is held will have to release
            for carried_out in (False, True):
                hold("TransferCollateral", carried_out, traffic.deposit, 7)
                hold("TransferCollateral", carried_out, traffic.withdraw, 2)
            traffic.annul(*refunds[0])
            hold("Release", True, traffic.annul, *refunds[1])
            assert "is open" in run.system.cli("audit").stdout
            for service in ("liquidation", "guarantees", "gateway"):
                run.system.kill(service)
        finally:
            run.proxies.traps.clear()
        run.system.serve("liquidation", "guarantees", "gateway")
        settled = [future.result() for future in sending][:7]

    assert [bool(reply) for reply in settled] == [True] * 6 + [False]
    run.check()


def test_a_backup_taken_under_load_restores_to_a_system_that_agrees_with_itself(run, tmp_path):
    answered = list(run.replies)
    with ThreadPoolExecutor(4) as pool:
        copying = pool.submit(run.system.cli, "backup", tmp_path / "data", "--data", "data", port=False)

        def load(stories):
            while not copying.done():
                run.traffic.tell_a_story(stories)

        list(pool.map(load, map(Random, range(3))))
    assert copying.result().returncode == 0, copying.result().stderr

    with System(tmp_path) as restored:
        eventually(lambda: restored.cli("audit").returncode == 0, 20, lambda: restored.cli("audit").stdout)
        kept = {message.xml for message in restored.outbox(BANK)}
    assert {reply.xml for sender, reply in answered if sender == BANK} <= kept


def test_the_audit_finds_what_was_tampered_with(run):
    last = "rowid = (SELECT max(rowid) FROM {})".format
    tampering = [
        ("gateway", f"DELETE FROM sent WHERE {last('sent')}", "gateway: the outbox of"),
        ("gateway", "DELETE FROM inbox WHERE code = 'CAM0021'", "contracts has 1, and no other service has any"),
        ("contracts", f"DELETE FROM events WHERE {last('events WHERE sequence > 1')}", "is not the fold of its events"),
        ("position", "DELETE FROM books", "position 11111111 USD: contracts has"),
        ("rde", "DELETE FROM reservations", f"rde: {ROF} has"),
        ("selic", "UPDATE balances SET amount = '1' WHERE holder = '22222222'", "selic: BRL of 22222222 is 1,"),
        ("guarantees", "DELETE FROM collateral", "collateral 920093904 950199/2099-01-01: selic has"),
    ]
    run.check()
    for service, statement, _ in tampering:
        with closing(sqlite3.connect(run.system.folder / f"data/{service}.sqlite")) as database, database:
            assert database.execute(statement).rowcount

    audit = run.system.cli("audit", "--json")

    assert audit.returncode == 1
    assert [finding for _, _, finding in tampering if finding not in audit.stdout] == []
