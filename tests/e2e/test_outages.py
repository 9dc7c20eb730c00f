"""Services that run alone, die and come back, and the days going by."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date

import psutil
import pytest

from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro.topology import SERVICES
from lastro_market.calendar import add_business_days
from tests.support.fx import Bank, fx_world
from tests.support.messages import Message, accepted, bounced, cnpj, in_parts
from tests.support.system import System, eventually

FOLDER_BROKER = "80000077"
WORLD = fx_world(f"""
[[participant]]
ispb = "{FOLDER_BROKER}"
name = "Corretora"
roles = ["fx_broker"]
channel = "psta"

[[error_code]]
ours = "ECAM9021"
official = "ECAM0123"
""")


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("outages"), WORLD, "2011-10-03").serving(*SERVICES) as running:
        eventually(running.healthy)
        yield running


@pytest.fixture
def bank(system):
    return Bank(system)


def in_days(system, count):
    return str(add_business_days(date.fromisoformat(system.today), count))


def open_settlements(system):
    with system.channel("liquidation") as channel:
        stub = liquidation_pb2_grpc.LiquidationServiceStub(channel)
        return stub.ListOpenSettlements(liquidation_pb2.ListOpenSettlementsRequest()).settlements


def test_while_rde_is_down_only_its_settlements_wait_and_a_crash_loses_none(system, bank):
    plain, loan = bank.contract(), bank.contract("C", 100, "70016", RDE=bank.rof)
    outrun = bank.contract("C", 100, "70016", RDE=bank.rof)
    waiting = [bank.write("CAM0027", **bank.settlement(c, 60, **bank.new_money(60))) for c in (loan, outrun)]
    system.kill("rde")

    accepted(bank.settle(plain, 50))
    accepted(bank.register("C", 100, "70016", RDE=bank.rof))
    for document in waiting:
        status, _, headers = system.http("/rsfn", document.encode())
        assert status == 503 and "rde is down" in headers["Lastro-Error"]
    accepted(bank.settle(outrun, 50, RDE="00000000"))  # so its waiting saga will reserve, be refused and release
    assert system.http("/healthz")[0] == system.http("/day", f'{{"date": "{in_days(system, 1)}"}}'.encode())[0] == 503
    assert len(open_settlements(system)) == 2

    system.kill("liquidation")
    accepted(bank.settle(plain, 50))
    system.kill("gateway")
    system.serve("rde", "liquidation", "gateway")

    eventually(lambda: len(system.outbox(bank.ispb)) == 9)
    assert [system.post(document).errors for document in waiting] == [{}, {"VlrME": "ECAM0519"}]
    assert (bank.open_balance(loan), bank.open_balance(outrun), bank.rof_left()[0]) == (40, 50, 940)
    assert not open_settlements(system)


def test_the_position_is_rebuilt_from_the_log(system, bank):
    bank.contract("C", 100)
    system.kill("position")
    for file in system.folder.glob("data/position.sqlite*"):
        file.unlink()
    document = bank.write("CAM0021", **bank.terms("V", 30))
    assert system.http("/rsfn", document.encode())[0] == 503

    system.serve("position")

    assert system.post(document)["VlrPosMoeda"] == "70.00"
    assert bank.positions() == {"USD": 70}


def test_simplified_contracts_settle_on_their_day(system, bank):
    def register(*args, **values):
        reply = accepted(bank.send("CAM0021", **bank.simplified(*args, **values)))
        assert reply["NumSeqEvtCAMLiquid"] == "2"
        return reply["RegOpCaml"]

    at_once, later = register("C", "10409", system.today), register("V", "15802", in_days(system, 2))
    drawing, uncovered = (register("V", "70016", in_days(system, days), RDE=bank.rof) for days in (1, 2))
    assert bank.settle(later, 1).errors == {"RegOpCaml": "ECAM0123"}  # the world's name for ECAM9021

    def balances():
        return [bank.open_balance(contract) for contract in (at_once, later, drawing, uncovered)]

    assert balances() == [0, 100, 100, 100]
    system.advance(in_days(system, 1))
    assert (balances(), bank.rof_left()[1]) == ([0, 100, 0, 100], 0)
    system.advance(in_days(system, 3))
    assert balances() == [0, 0, 0, 100]
    assert [(one.contract, one.due_on) for one in open_settlements(system)] == [(int(uncovered), in_days(system, 1))]


def test_closing_the_day_ends_an_unfinished_continuation_but_not_a_resend(system, bank):
    contract = bank.write("CAM0021", **bank.terms())
    reply = accepted(system.post(contract))
    first, _ = in_parts(*[bank.write("CAM0027", **bank.settlement(reply["RegOpCaml"], 30))] * 2)
    assert system.http("/rsfn", first.encode())[0] == 202
    other = Bank(system)
    folder = system.folder / "data/psta" / other.ispb
    dropped, _ = in_parts(*[other.write("CAM0027", **other.settlement(reply["RegOpCaml"], 30))] * 2)
    (folder / "in/part.xml").write_text(dropped, "utf-8")
    eventually(lambda: any((folder / "taken").iterdir()))

    advanced = system.cli("day", "advance")
    system.today = in_days(system, 1)

    assert advanced.stdout == f"The business day is {system.today}.\n"
    assert bounced(system.outbox(bank.ispb)[-1]) == "EGEN0039"
    assert b"EGEN0039" in eventually(lambda: next((folder / "out").glob("*-GEN0004.xml"), None)).read_bytes()
    assert system.post(contract).xml == reply.xml


def test_an_interrupted_advance_resumes(system, bank):
    contract = accepted(bank.send("CAM0021", **bank.simplified("V", "70016", in_days(system, 199))))["RegOpCaml"]
    start, target = system.today, in_days(system, 200)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(system.advance, target)
        eventually(lambda: json.loads(system.http("/day")[1])["date"] > start)
        system.kill("gateway")

    system.serve("gateway")

    eventually(lambda: json.loads(system.http("/day")[1])["date"] == target)
    system.today = target
    assert bank.open_balance(contract) == 0


def test_a_participant_that_prefers_its_folder_gets_its_r2s_there(system, bank):
    contract = bank.contract(CNPJCortr=cnpj(FOLDER_BROKER))
    accepted(system.send("GEN0001", FOLDER_BROKER, MsgECO="over HTTP"))
    accepted(bank.settle(contract, 1))
    out = system.folder / "data/psta" / FOLDER_BROKER / "out"

    eventually(lambda: list(out.glob("*-CAM0027R2.xml")))

    copies = [Message(path.read_text("utf-16-be")) for path in sorted(out.glob("*.xml"))]
    assert [(copy.code, copy["RegOpCaml"]) for copy in copies] == [("CAM0021R2", contract), ("CAM0027R2", contract)]


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs a file size limit on another process")
@pytest.mark.parametrize("service", ["contracts", "gateway"])
def test_a_full_disk_gives_a_clear_error_and_no_reply(system, bank, service):
    process, document = psutil.Process(system.processes[service].pid), bank.write("CAM0021", **bank.terms())
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    try:
        status, _, headers = system.http("/rsfn", document.encode())
        assert (status, system.outbox(bank.ispb)) == (503, [])
        assert "the database is unavailable: disk" in headers["Lastro-Error"]
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, usual)

    accepted(system.post(document))
    assert bank.positions() == {"USD": 100}


def test_a_message_that_always_fails_is_answered_and_blocks_no_other(system, bank):
    damaged, sound = bank.contract(), bank.contract()
    with closing(sqlite3.connect(system.folder / "data/contracts.sqlite")) as database, database:
        database.execute("UPDATE contracts SET body = x'ff' WHERE number = ?", [damaged])

    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda contract: bank.settle(contract, 10), [damaged, *[sound] * 5]))

    assert [reply.errors for reply in replies] == [{"CAM0027": "EGEN0050"}, *[{}] * 5]
    assert bank.open_balance(sound) == 50
