"""Snapshots, restore and reset of a running system."""

import http.client
import itertools
import json
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from lastro import Refused, Unavailable
from lastro.topology import SERVICES
from tests.support.fx import BROKER, Bank, fx_world
from tests.support.messages import accepted, bounced, cnpj
from tests.support.system import System, eventually

FIRST_DAY, NEWCOMER = "2011-10-03", "90000001"
NEW_BANK = f'[[participant]]\nispb = "{NEWCOMER}"\nname = "Novo"\nroles = ["fx_bank"]\n'.encode()
ALLOWED = ["--allow-reset", "--allow-faults"]


@pytest.fixture(scope="module", params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def running(request, tmp_path_factory):
    options = [*ALLOWED]
    if request.param == "postgresql":
        replicas = "gateway=2,contracts=2,position=2,liquidation=2"
        options += ["--database-url", request.getfixturevalue("postgres")(), "--replicas", replicas]
    world = fx_world().replace('roles = ["fx_broker"]', 'roles = ["fx_broker"]\nchannel = "psta"', 1)
    with System(tmp_path_factory.mktemp("snapshots"), world, FIRST_DAY, options) as system:
        yield system


@pytest.fixture
def system(running):
    go_back(running, "/reset")
    return running


def go_back(system, path):
    status, answer = system.json("POST", path)
    assert status == 200, answer
    system.today = answer["date"]


def save(system, name):
    status, answer = system.json("POST", f"/snapshots/{name}")
    assert status == 200, answer
    return answer


def is_sound(system):
    audit = system.cli("audit")
    assert audit.returncode == 0, audit.stdout + audit.stderr
    return system.healthy()


def test_every_service_goes_back_and_forward_again(system):
    bank = Bank(system)
    contract = bank.contract(nature="70016", RDE=bank.rof)
    save(system, "before")
    settlement = bank.write("CAM0027", **bank.settlement(contract, 60, **bank.new_money(60)))
    accepted(system.post(settlement))
    bank.contract()
    system.advance("2011-10-05")
    assert save(system, "after")["business_day"] == "2011-10-05"

    go_back(system, "/snapshots/before/restore")
    assert system.today == FIRST_DAY and len(system.outbox(bank.ispb)) == 1
    assert (bank.positions(), bank.open_balance(contract), bank.rof_left()[0]) == ({"USD": 100}, 100, 1000)
    accepted(system.post(settlement))  # no longer a resend
    assert (bank.open_balance(contract), bank.rof_left()[0]) == (40, 940)

    go_back(system, "/snapshots/after/restore")
    assert (system.today, bank.positions(), bank.rof_left()[0]) == ("2011-10-05", {"USD": 200}, 940)
    assert is_sound(system)


def test_a_loaded_world_goes_with_a_reset_and_comes_with_its_snapshot(system):
    first = system.http("/world")[1]
    assert system.http("/world", NEW_BANK)[0] == 200
    accepted(system.send("CAM0050", NEWCOMER))  # with no wait: the ports stay open
    save(system, "loaded")

    go_back(system, "/reset")
    assert system.http("/world")[1] == first and bounced(system.send("CAM0050", NEWCOMER)) == "EGEN0005"

    go_back(system, "/snapshots/loaded/restore")
    accepted(system.send("CAM0050", NEWCOMER))


def test_the_drop_folders_go_back(system):
    bank, out = Bank(system), system.folder / f"data/psta/{BROKER}/out"

    def contracts_in_the_folder(count):
        eventually(lambda: len([*out.glob("*.xml")]) == count)
        return [file.read_bytes() for file in sorted(out.glob("*.xml"))]

    bank.contract(CNPJCortr=cnpj(BROKER))
    first = contracts_in_the_folder(1)
    save(system, "one-file")
    bank.contract(CNPJCortr=cnpj(BROKER))
    contracts_in_the_folder(2)

    go_back(system, "/reset")
    assert [*out.iterdir()] == []
    go_back(system, "/snapshots/one-file/restore")
    assert [file.read_bytes() for file in out.iterdir()] == first
    bank.contract(amount=777, CNPJCortr=cnpj(BROKER))
    assert "777.00" in contracts_in_the_folder(2)[1].decode("utf-16-be")


def test_connections_stay_and_a_waiting_reader_is_told(system):
    bank = Bank(system)

    with closing(http.client.HTTPConnection("127.0.0.1", system.port, timeout=60)) as kept:

        def read(query):
            kept.request("GET", f"/rsfn/outbox/{bank.ispb}?{query}")
            response = kept.getresponse()
            return json.load(response)["messages"], int(response.headers["Lastro-Generation"])

        bank.contract()
        (_, before), socket = read("after=0"), kept.sock
        with ThreadPoolExecutor() as pool:
            waiting = pool.submit(read, "after=1&wait=50")
            time.sleep(0.3)
            go_back(system, "/reset")
            assert waiting.result(20) == ([], before + 1)
        assert read("after=0") == ([], before + 1) and kept.sock is socket


def test_a_system_under_load_is_saved_at_one_instant_and_takes_nothing_stale_along(system):
    done = threading.Event()

    def trade(bank):
        while not done.is_set():
            with suppress(AssertionError):  # a reset takes away the request under way, or its contract
                bank.settle(bank.contract(amount=1, nature="70016", RDE=bank.rof), 1, **bank.new_money(1))

    banks = [Bank(system) for _ in range(3)]
    with ThreadPoolExecutor() as pool:
        trading = [pool.submit(trade, bank) for bank in banks]
        try:
            for _ in range(2):
                eventually(lambda: all(bank.rof_left()[0] < 1000 for bank in banks))
                save(system, "busy")
                go_back(system, "/reset")
            go_back(system, "/snapshots/busy/restore")
        finally:
            done.set()
        assert [one.exception() for one in trading] == [None] * 3

    eventually(lambda: not json.loads(system.cli("status", "--json").stdout)["open_messages"])
    for bank in banks:
        assert bank.positions()["USD"] - sum(bank.open_balances().values()) == 1000 - bank.rof_left()[0]
    assert is_sound(system)


def test_the_command_line_and_the_client(system):
    bank = Bank(system)
    assert system.cli("snapshot", "save", "by-hand").stdout == f"Saved by-hand, on business day {FIRST_DAY}.\n"
    assert json.loads(system.cli("snapshot", "list", "--json").stdout) == system.json("GET", "/snapshots")[1]

    with system.client() as client:
        for again in (client.reset, lambda: client.snapshots.restore("by-hand")):
            client.request("CAM0050", bank.ispb)
            assert client.outbox(bank.ispb).wait_for("CAM0050R1", timeout=5).seq == 1
            client.advance()
            assert str(again()) == FIRST_DAY
        assert client.snapshots.delete("by-hand").business_day == FIRST_DAY
        with pytest.raises(Refused, match="letters, digits"):
            client.snapshots.save("../x")
    assert "no snapshot of this name" in system.cli("snapshot", "restore", "by-hand").stderr
    assert system.json("DELETE", "/snapshots/by-hand")[0] == 404


def test_nothing_changes_while_a_service_is_down(system):
    bank = Bank(system)
    bank.contract()
    with system.client() as client:
        names = client.snapshots.list()
        client.faults.down("rde", 60)
        for work in (client.reset, lambda: client.snapshots.save("partial")):
            with pytest.raises(Unavailable, match="rde"):
                work()
        client.faults.clear()
        assert client.snapshots.list() == names and bank.positions() == {"USD": 100}


def test_going_back_needs_the_flag(fx):
    for path in ("/reset", "/snapshots/any/restore"):
        status, answer = fx.json("POST", path)
        assert status == 403 and "--allow-reset" in answer["error"]


@pytest.mark.slow
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_crash_in_a_save_or_a_restore_ends_in_the_old_state_or_the_new(tmp_path, request, database):
    options = ["--database-url", request.getfixturevalue("postgres")()] if database == "postgresql" else []
    system = System(tmp_path, fx_world(), FIRST_DAY, [*ALLOWED, *options])
    bank, states = Bank(system), []

    def state():
        eventually(system.healthy, 60, system.log)
        system.today = system.json("GET", "/day")[1]["date"]
        return system.today, bank.positions().get("USD", 0), 1000 - bank.rof_left()[0]

    def crash_during(path, victims, moment):
        with ThreadPoolExecutor() as pool:
            pool.submit(system.http, path, b"")
            time.sleep(moment)
            for victim in victims:
                system.kill(victim)
        system.serve(*victims)

    with system.serving(*SERVICES):
        for day in ("2011-10-04", "2011-10-05"):
            eventually(system.healthy)
            system.advance(day)
            accepted(bank.settle(bank.contract(nature="70016", RDE=bank.rof), 100, **bank.new_money(100)))
            save(system, f"state-{len(states)}")
            states.append(state())
        crashes = zip(itertools.cycle([["gateway"], ["contracts"], ["gateway", "rde", "position"]]), range(6))
        for victims, turn in crashes:
            crash_during("/snapshots/state-0/restore", victims, moment=0.01 + 0.02 * turn)
            assert state() in states and is_sound(system)
            go_back(system, "/snapshots/state-1/restore")
            crash_during("/snapshots/state-1", victims, moment=0.01 + 0.02 * turn)
            assert state() == states[1]
        go_back(system, "/snapshots/state-1/restore")
        assert state() == states[1] and is_sound(system)


@pytest.mark.slow
def test_a_restore_that_a_service_missed_ends_when_it_is_back(tmp_path):
    system = System(tmp_path, fx_world(), FIRST_DAY, ALLOWED)
    bank = Bank(system)
    with system.serving(*SERVICES):
        eventually(system.healthy)
        bank.contract()
        with closing(sqlite3.connect(tmp_path / "data/contracts.sqlite")) as lock, ThreadPoolExecutor() as pool:
            lock.execute("BEGIN IMMEDIATE")  # so contracts alone cannot go back
            resetting = pool.submit(system.json, "POST", "/reset")
            eventually(lambda: not system.outbox(bank.ispb))
            system.kill("contracts")
            assert resetting.result()[0] == 503 and "recorded" in resetting.result()[1]["error"]
        system.kill("gateway")
        system.serve("contracts", "gateway")

        eventually(system.healthy, explain=system.log)
        assert bank.positions() == {} and int(bank.contract()) == 1 and is_sound(system)


@pytest.mark.slow
def test_a_rebuilt_database_joins_the_others_and_has_no_snapshot(tmp_path):
    system = System(tmp_path, fx_world(), FIRST_DAY, ALLOWED)
    bank = Bank(system)
    with system:
        bank.contract()
        save(system, "one")
        go_back(system, "/snapshots/one/restore")
    for file in tmp_path.glob("data/position.sqlite*"):
        file.unlink()
    with system:
        status, answer = system.json("POST", "/snapshots/one/restore")

        assert status == 422 and "position was made anew" in answer["error"]
        assert bank.positions() == {"USD": 100}
