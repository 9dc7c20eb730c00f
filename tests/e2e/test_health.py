"""Data that is behind and peers that hang: no wrong answer, and no false word of health."""

import contextlib
import json
import shutil
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import psutil
import pytest

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc, log_pb2, log_pb2_grpc
from lastro.api.runtime.v1.multiplex_pb2 import Result
from lastro.topology import DOMAIN_SERVICES, SERVICES, address_of
from tests.support.fx import Bank, fx_world
from tests.support.messages import accepted
from tests.support.relay import Relay
from tests.support.system import System, eventually

pytestmark = pytest.mark.slow

DAY = "2011-10-03"


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("health"), fx_world(), DAY).serving(*SERVICES) as running:
        yield running


@pytest.fixture
def bank(system):
    eventually(system.healthy)
    return Bank(system)


def shows(system, words):
    """Wait until /healthz, `lastro status` and the log all have a trouble."""
    eventually(lambda: words in system.http("/healthz")[1].decode(), explain=lambda: system.http("/healthz")[1])
    status = system.cli("status")
    assert (system.http("/healthz")[0], status.returncode) == (503, 1) and words in status.stdout
    eventually(lambda: words in system.log(), 45)


def status_of(system, bank, code="CAM0021", **values):
    return system.http("/rsfn", bank.write(code, **(values or bank.terms())).encode())[0]


def put_in_place(system, service, copy):
    """Start a service again on another file, or on none."""
    system.kill(service)
    for file in system.folder.glob(f"data/{service}.sqlite*"):
        file.unlink()
    if copy:
        shutil.copy(copy / f"{service}.sqlite", system.folder / "data")
    system.serve(service)


def back_up(system, target):
    assert system.cli("backup", target, "--data", "data", port=False).returncode == 0
    return target


@contextlib.contextmanager
def edited(system, service, statement, undoing):
    with contextlib.closing(sqlite3.connect(system.folder / f"data/{service}.sqlite", isolation_level=None)) as file:
        file.execute(statement)
        try:
            yield
        finally:
            file.execute(undoing)


def test_an_older_copy_of_any_database_is_refused_until_the_newest_is_back(system, bank, tmp_path):
    old = back_up(system, tmp_path / "old")
    bank.contract(amount=7777)
    assert system.cli("day", "advance").returncode == 0  # which changes every database
    system.today = json.loads(system.http("/day")[1])["date"]
    eventually(system.healthy)
    time.sleep(1.5)  # in which an idle service stores what it has heard
    newest = back_up(system, tmp_path / "newest")

    for service in ("gateway", *DOMAIN_SERVICES):
        put_in_place(system, service, old)
        shows(system, f"the database of {service} is behind")
        put_in_place(system, service, newest)
        eventually(system.healthy, explain=lambda: system.http("/healthz")[1])

    assert bank.register()["VlrPosMoeda"] == "7877.00"


def test_an_exhausted_rde_is_not_drawn_again_even_before_anyone_asks_for_health(system, bank, tmp_path):
    first, second = (bank.contract("C", 1000, "70016", RDE=bank.rof) for _ in range(2))
    old = back_up(system, tmp_path / "old")
    accepted(bank.settle(first, 1000, **bank.new_money(1000)))
    newest = back_up(system, tmp_path / "newest")
    again = bank.write("CAM0027", **bank.settlement(second, 1000, **bank.new_money(1000)))

    put_in_place(system, "rde", old)
    status, _, headers = system.http("/rsfn", again.encode())
    put_in_place(system, "rde", newest)

    assert status == 503 and "the database of rde is behind" in headers["Lastro-Error"]
    assert system.post(again).errors


def test_a_position_is_not_given_out_until_it_is_rebuilt(system, bank):
    bank.contract(amount=300)
    system.kill("contracts")
    assert bank.positions() == {"USD": 300}  # a whole fold needs no source

    put_in_place(system, "position", None)
    assert status_of(system, bank, "CAM0050", CodMoedaISOPos="USD") == 503
    system.serve("contracts")

    eventually(system.healthy)
    assert bank.positions() == {"USD": 300}


def test_a_log_with_an_entry_past_todays_limit_can_be_followed(system, bank):
    bank.contract()
    unknown_field = Result(id=1, response=bytes(33 * 2**20)).SerializeToString()[2:].replace(b"\x12", b"\xfa\x7f", 1)
    with contextlib.closing(sqlite3.connect(system.folder / "data/contracts.sqlite", isolation_level=None)) as file:
        offset, event = file.execute("SELECT max(log_offset), event FROM log").fetchone()
        file.execute("UPDATE log SET event = ? WHERE log_offset = ?", [event + unknown_field, offset])
        put_in_place(system, "position", None)
        eventually(system.healthy)
        file.execute("UPDATE log SET event = ? WHERE log_offset = ?", [event, offset])

    assert bank.positions() == {"USD": 100}


def test_a_query_waits_for_what_a_direct_call_has_changed(system, bank):
    request = contracts_pb2.WriteOffAmountRequest(
        bank=bank.ispb, contract=int(bank.contract()), event_date=system.today, amount="1.00"
    )
    with ThreadPoolExecutor() as pool, edited(system, "position", "BEGIN IMMEDIATE", "ROLLBACK"):
        with system.channel("contracts") as channel:
            contracts_pb2_grpc.ContractServiceStub(channel).WriteOffAmount(request)
        positions = pool.submit(bank.positions)
        time.sleep(0.5)

    assert positions.result() == {"USD": 99}


def test_a_follower_that_is_stuck_shows_and_gives_no_answer(system, bank):
    refusing = "CREATE TRIGGER stuck BEFORE INSERT ON movements BEGIN SELECT RAISE(ABORT, 'no'); END"
    with edited(system, "position", refusing, "DROP TRIGGER stuck"), ThreadPoolExecutor() as pool:
        registering = pool.submit(status_of, system, bank)
        shows(system, "position: cannot apply the log of contracts")
        assert (status_of(system, bank, "CAM0050", CodMoedaISOPos="USD"), registering.result()) == (503, 503)

    eventually(system.healthy)
    assert bank.positions() == {"USD": 100}


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs a file size limit on another process")
def test_a_full_disk_shows_before_any_request_meets_it(system, bank):
    process = psutil.Process(system.processes["rde"].pid)
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    try:
        shows(system, "rde: the database is unavailable: disk")
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, usual)

    eventually(system.healthy)


def test_a_list_past_any_limit_is_refused_by_name(system, bank):
    request = contracts_pb2.WriteOffAmountRequest(bank=bank.ispb, dispatches=["1" * 11] * 10_001)
    with system.channel("contracts") as channel, pytest.raises(grpc.RpcError) as refused:
        contracts_pb2_grpc.ContractServiceStub(channel).WriteOffAmount(request)

    assert refused.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    assert "dispatches:" in refused.value.details() and "10,000" in refused.value.details()


def test_a_client_may_ping_as_often_as_it_likes(system, bank):
    options = {"enable_http_proxy": 0, "keepalive_time_ms": 500, "http2.max_pings_without_data": 0}
    address, request = address_of("selic", system.port), log_pb2.FollowLogRequest(types=["none"])
    channel = grpc.insecure_channel(address, [(f"grpc.{name}", value) for name, value in options.items()])
    with channel, pytest.raises(grpc.RpcError) as ended:
        list(log_pb2_grpc.LogServiceStub(channel).FollowLog(request, timeout=6))

    assert ended.value.code() is grpc.StatusCode.DEADLINE_EXCEEDED, ended.value.details()


def test_a_service_on_another_day_shows_until_the_others_are_there_too(system, bank):
    with system.channel("rde") as channel:
        day = day_pb2_grpc.DayServiceStub(channel).AdvanceDay(day_pb2.AdvanceDayRequest()).date

    shows(system, f"rde is on {day}, and the gateway on {system.today}")
    assert [row.split()[0] for row in system.cli("status").stdout.splitlines() if "TROUBLE" in row] == ["rde"]
    system.advance(day)

    assert system.healthy()


def test_a_position_is_rebuilt_more_than_ten_years_on(system, bank):
    bank.contract(amount=300)
    for day in ("2017-10-03", "2023-10-03"):
        system.advance(day)

    put_in_place(system, "position", None)

    eventually(system.healthy, 60, lambda: system.http("/healthz")[1])
    assert bank.positions() == {"USD": 300}


def test_in_data_from_before_stamps_a_log_shorter_than_its_follower_tells(system, bank, tmp_path):
    old = back_up(system, tmp_path / "old")
    bank.contract()
    shutil.copy(old / "contracts.sqlite", back_up(system, tmp_path / "data"))
    for path in tmp_path.glob("data/*.sqlite"):
        with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as file:
            file.execute("DELETE FROM marks WHERE name = 'kept/stamp' OR name LIKE 'kept/seen/%'")

    with System(tmp_path, date=system.today).serving(*SERVICES) as mixed:
        shows(mixed, "the database of contracts is behind")
        assert mixed.http("/rsfn", bank.write("CAM0021", **bank.terms()).encode())[0] == 503


def test_a_connection_between_services_that_goes_silent_is_replaced(tmp_path):
    system = System(tmp_path, fx_world(), DAY)
    with contextlib.closing(Relay(system.port + 2)) as relay:
        system.options.append(f"--peer=contracts=127.0.0.1:{relay.port}")
        with system.serving(*SERVICES):
            bank = Bank(system)
            bank.contract()
            relay.silence()
            document = bank.write("CAM0021", **bank.terms())

            eventually(lambda: system.http("/rsfn", document.encode())[0] == 200, 60)
            assert bank.positions() == {"USD": 200}


def test_a_replica_that_hangs_is_passed_over_and_shows_and_one_that_is_gone_is_only_named(tmp_path, postgres):
    system = System(tmp_path, fx_world(), DAY, ["--database-url", postgres()])
    twin = System(tmp_path, fx_world(), DAY, ["--database-url", system.options[5]], port=system.port + 10)
    addresses = [address_of("contracts", node.port) for node in (system, twin)]
    system.options += [f"--peer=contracts={address}" for address in addresses]
    with system.serving(*SERVICES), twin.serving("contracts"):
        bank = Bank(system)
        eventually(system.healthy)
        for node, address in zip((twin, system), reversed(addresses), strict=True):  # one of them has the followers
            node.processes["contracts"].send_signal(signal.SIGSTOP)
            try:
                assert [status_of(system, bank) for _ in range(4)][1:] == [200] * 3
                shows(system, f"contracts does not answer at {address}")
            finally:
                node.processes["contracts"].send_signal(signal.SIGCONT)
            eventually(system.healthy)
        twin.kill("contracts")

        status, body, _ = system.http("/healthz")
        assert (status, json.loads(body)["absent"]) == (200, [f"contracts does not answer at {addresses[1]}"])
        eventually(lambda: bank.positions() == {"USD": 800})
