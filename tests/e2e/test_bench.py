"""`lastro bench`, in runs too short to say anything about speed."""

import json
import multiprocessing
import os
import re
import signal
import sqlite3
from contextlib import ExitStack, closing
from datetime import date

import psutil
import pytest

from lastro_references import usual
from lastro_runtime.process.launch import FORKS
from lastro_runtime.settings import VARIABLE, Settings
from tests.support.forked import Forked, run_forked
from tests.support.postgres import sql
from tests.support.system import System, eventually

BRIEFLY = "--count", "12", "--rounds", "1"
WRITES = "contracts", "rde", "selic", "guarantees"
FORKING = multiprocessing.get_context("forkserver" if FORKS else "spawn")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with System(tmp_path_factory.mktemp("bench"), date="2011-10-03") as system:
        yield system


@pytest.fixture
def alone(tmp_path):
    """Nothing runs, and what the benchmark starts is under its folder `tmp`."""
    (tmp_path / "tmp").mkdir()
    return System(tmp_path, env={"TMPDIR": str(tmp_path / "tmp")})


def bench(system, *words, port=True):
    done = system.cli("bench", *words, "--json", "-", port=port)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def only(paths):
    return [word for path in paths for word in ("--path", path)]


@pytest.mark.slow
def test_every_path_loads_a_running_system_and_leaves_it_consistent(demo):
    result = bench(demo, "all", *BRIEFLY, "--no-references")

    through_the_gateway = "day", "markets", "http", "bulk", "settle", "single"
    assert list(result["paths"]) == [*WRITES, "position", "liquidation", *through_the_gateway]
    for path, servers in result["paths"].items():
        figures = servers["lastro"]
        assert (figures["calls"], figures["errors"], figures["audit"]["problems"]) == (12, {}, []), path
        assert figures["audit"]["compared"] and 0 < figures["p50_ms"] <= figures["p99_ms"], path
    assert result["cross_checks"]["the whole system"]["compared"] > 48
    assert result["paths"]["http"]["lastro"]["megabytes"].keys() >= {"gateway", "contracts", "client"}
    assert all(comparison["target"] is None for comparison in result["comparisons"])


def test_a_second_run_with_the_same_seed_is_no_resend(demo):
    for _ in range(2):
        result = bench(demo, "all", *only(["selic", "http"]), "--rate", "500", *BRIEFLY)

    assert [list(servers) for servers in result["paths"].values()] == [["lastro"], ["lastro"]]
    assert result["paths"]["selic"]["lastro"]["calls"] == 12


def test_a_write_that_was_acknowledged_and_lost_fails_the_audit(demo):
    """The last use of this system: its databases drop rows and say nothing."""
    losses = {
        "contracts": "contracts WHEN NEW.number % 12 = 0",
        "rde": "registrations WHEN NEW.number = 'TA100001'",
        "selic": "balances WHEN NEW.holder = '111100001'",
        "guarantees": "collateral WHEN NEW.client < '258-388-4'",
    }
    for service, rows in losses.items():
        with closing(sqlite3.connect(demo.folder / "data" / f"{service}.sqlite", timeout=30)) as database:
            database.execute(f"CREATE TRIGGER lose BEFORE INSERT ON {rows} BEGIN SELECT RAISE(IGNORE); END")

    done = demo.cli("bench", "all", *only(WRITES), *BRIEFLY, "--no-references")

    assert done.returncode == 1 and "Errors: 0. The audit FAILED" in done.stdout, done.stdout + done.stderr
    for lost in ("contracts of", "drawn from TA100001", "in account 111100001", "of client 258-388-"):
        assert re.search(rf"{lost}.*: [\d.]+ acknowledged, [\d.]+ held", done.stdout), done.stdout


def serve_the_usual_way(service, settings):
    os.environ[VARIABLE] = settings.model_dump_json()
    usual.serve(service)


@pytest.mark.slow
def test_the_usual_way_stores_all_that_it_acknowledges(alone):
    settings = Settings(data=alone.folder / "data", port=alone.port, first_day=date(2011, 10, 3))
    servers = [FORKING.Process(target=serve_the_usual_way, args=(service, settings)) for service in WRITES]
    with ExitStack() as running:
        for server in servers:
            server.start()
            running.callback(server.kill)
        eventually(lambda: all(map(alone.answers, WRITES)), 120)

        result = bench(alone, "all", *only(WRITES), *BRIEFLY, "--no-references")

    assert [servers["lastro"]["calls"] for servers in result["paths"].values()] == [12] * 4


@pytest.mark.slow
def test_a_write_is_measured_against_the_usual_way_and_the_echo(alone):
    result = bench(alone, "rde", *BRIEFLY, port=False)

    servers = result["paths"]["rde"]
    assert {name: one["calls"] for name, one in servers.items()} == {"lastro": 12, "usual way": 12, "echo": 12}
    ratios = {(one["path"], one["unit"]): one for one in result["comparisons"]}
    own, echo = servers["lastro"]["rate"], servers["echo"]["rate"]
    assert (ratios["rde", "of the echo"]["value"], ratios["rde", "of the echo"]["target"]) == (own / echo, 0.5)
    assert result["hardware"]["cores"] and result["versions"]["grpcio"] and result["settings"]["seed"] == 1
    assert not list((alone.folder / "tmp").iterdir())


@pytest.mark.slow
def test_replicas_share_the_load_in_a_database_that_is_then_dropped(alone, postgres):
    url = postgres()
    sql(url, "CREATE SCHEMA lastro_contracts")

    words = "--database-url", url, "--replicas", "2", "--stored", "30", "--no-references"
    result = bench(alone, "contracts", *words, *BRIEFLY, port=False)

    assert result["paths"]["contracts"]["30 stored"]["megabytes"].keys() == {"contracts", "contracts-2", "client"}
    assert url not in json.dumps(result)
    assert not sql(url, "SELECT datname FROM pg_database WHERE datname LIKE 'lastro_bench%'")
    assert not sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'lastro_contracts'")


@pytest.mark.slow
def test_ctrl_c_ends_all_that_it_started(alone):
    output = alone.folder / "output"
    words = ["bench", "rde", "--rate", "50", "--seconds", "0.1", "--rounds", "25"]
    process = Forked(words, alone.folder, alone.env, output, output)
    try:
        eventually(lambda: output.exists() and "round 1 of 25" in output.read_text(), 120, output.read_text)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    finally:
        process.kill()

    assert code == 130 and output.read_text().endswith("lastro: interrupted\n")
    assert children and not psutil.wait_procs(children, 30)[1]
    assert not list((alone.folder / "tmp").iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bench console", "there is no target console; choose from contracts"),
        ("bench rde --path bulk", "rde has no path bulk"),
        ("bench rde --replicas 2", "--replicas needs --database-url"),
        ("bench rde --rate 100000 --seconds 60", "--rate times --seconds must be at most"),
        ("bench rde --json missing/figures.json", "cannot write it"),
        ("--connect 127.0.0.1 bench rde", "--connect needs the --port"),
        ("bench rde --port {port}", "rde is down; is Lastro running"),
    ],
)
def test_a_run_that_cannot_be_made_says_why(alone, words, cause):
    done = run_forked(words.format(port=alone.port).split(), alone.folder, alone.env, timeout=120)

    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr
