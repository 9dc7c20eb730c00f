"""Loading a world into a running system, and `lastro status`. The tests share one system, and run in order."""

import http.client
import json
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from decimal import Decimal

import grpc
import pytest

from lastro.api.guarantees.v1 import clients_pb2, clients_pb2_grpc
from lastro.api.runtime.v1 import world_pb2, world_pb2_grpc
from lastro.topology import DOMAIN_SERVICES, SERVICES
from tests.support.fx import BROKER, Bank
from tests.support.messages import Message, accepted, bounced, cnpj
from tests.support.system import System, eventually

NEW_BANK = "55555555"
NEWCOMER = f"""
[[participant]]
ispb = "{NEW_BANK}"
name = "Banco Cedro"
roles = ["fx_bank", "selic"]
reserves = "500.00"

[[opening_position]]
bank = "{NEW_BANK}"
currency = "USD"
amount = "25.00"

[[security]]
code = "210100"
maturity = 2011-10-04
redemption_price = "10.00"

[[account]]
number = "555500001"
owner = "{NEW_BANK}"
kind = "own"
holdings = [{{ security = "210100", maturity = 2011-10-04, quantity = 7 }}]

[[error_code]]
ours = "ECAM9008"
official = "ECAM0123"
"""


def participant(ispb, more=""):
    return f'[[participant]]\nispb = "{ispb}"\nname = "{ispb}"\nroles = ["fx_bank"]\n{more}\n'


WORLD = "".join(
    [
        *(participant(f"7{n:07}") for n in range(1, 30)),  # those that `Bank` hands out
        participant(BROKER).replace("fx_bank", "fx_broker"),
        '[[commodity]]\ncode = "DOL"\n',
    ]
)


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("load"), WORLD, "2011-10-03").serving(*SERVICES) as running:
        eventually(running.healthy)
        yield running


def load(system, text, *options):
    (system.folder / "more.toml").write_text(text, "utf-8")
    return system.cli("world", "load", "more.toml", *options)


def loaded(system, text):
    done = load(system, text)
    assert done.returncode == 0, done.stderr
    return done.stdout


def status(system):
    return json.loads(system.cli("status", "--json").stdout)


def versions(system):
    return {one["name"]: one["world_version"] for one in status(system)["services"] if one["business_day"]}


def bank_of(system, ispb):
    bank = Bank(system)
    bank.ispb = ispb
    return bank


def reserves(system, ispb):
    return accepted(system.send("STR0013", ispb))["SldRB_CL"]


def position(system, ispb):
    """After one more purchase of 100."""
    return accepted(bank_of(system, ispb).register())["VlrPosMoeda"]


def assert_audit_passes(system):
    eventually(system.healthy)
    assert (done := system.cli("audit")).returncode == 0, done.stdout + done.stderr


def test_a_new_participant_does_business_at_once_and_opens_only_once(system):
    assert "Dry run" in load(system, NEWCOMER, "--dry-run").stdout
    assert bounced(system.send("CAM0050", NEW_BANK)) == "EGEN0005"

    report = loaded(system, NEWCOMER)

    assert f"added   [[participant]] {NEW_BANK}" in report and "5 added, 0 changed" in report
    assert position(system, NEW_BANK) == "125.00"
    assert 'CodErro="ECAM0123"' in bank_of(system, NEW_BANK).register(VlrMN="1.00").xml
    assert loaded(system, NEWCOMER).startswith("Nothing to change")
    assert loaded(system, system.cli("world", "show").stdout) == "Nothing to change: 0 added, 0 changed.\n"
    assert (position(system, NEW_BANK), reserves(system, NEW_BANK)) == ("225.00", "500.00")
    system.advance("2011-10-04")
    assert reserves(system, NEW_BANK) == "570.00"  # the new bond was redeemed
    assert_audit_passes(system)


def test_a_refused_load_names_the_key_and_changes_no_service(system):
    before = versions(system)
    position_anew = f'[[opening_position]]\nbank = "{NEW_BANK}"\ncurrency = "EUR"\namount = 1\n'

    by_rule = load(system, participant("66666666") + NEWCOMER.replace("500.00", "900.00"))
    by_data = load(system, participant("66666666") + position_anew)

    assert (by_rule.returncode, by_data.returncode) == (1, 1)
    assert (
        f'more.toml: [[participant]] entry 2 ({NEW_BANK}), key reserves: it cannot change from "500.00"'
        in by_rule.stderr
    )
    assert f"[[opening_position]] entry 1 ({NEW_BANK} EUR), key bank: its position has moved" in by_data.stderr
    assert "not valid TOML" in load(system, "[[participant").stderr
    assert "it has no entries" in load(system, "").stderr
    assert versions(system) == before


def test_a_raised_rde_keeps_what_was_drawn_and_no_service_stops_for_it(system):
    bank, stops = Bank(system), system.log().count("serving again")
    entry = f'[[rde]]\nnumber = "{bank.rof}"\nkind = "ROF"\nmodality = "2101"\ncurrency = "USD"\namount = "1000.00"'
    loaded(system, entry)
    loan = bank.contract("C", 1200, "70016", RDE=bank.rof)
    accepted(bank.settle(loan, 900, **bank.new_money(900)))
    whole = system.cli("world", "show").stdout

    assert 'amount: "1000.00" -> "1100.00"' in loaded(system, whole.replace(entry, entry.replace("1000.00", "1100.00")))

    assert bank.settle(loan, 201, **bank.new_money(201)).code == "CAM0027E"
    accepted(bank.settle(loan, 200, **bank.new_money(200)))
    assert system.log().count("serving again") == stops


def test_a_client_is_added_and_renamed_but_keeps_its_accounts_once_it_has_traded(system):
    client = '[[client]]\ncode = "1-2-3"\nname = "Ana"\n'
    (system.folder / "trades.csv").write_text(
        "client,market,commodity,series,side,quantity,price\n1-2-3,future,DOL,F30,C,5,1.00"
    )
    loaded(system, client)
    loaded(system, client + "arbitrageur = true")
    assert system.cli("guarantees", "import", "trades", "trades.csv").returncode == 0

    assert "(1-2-3), key arbitrageur: the client has trades" in load(system, client).stderr
    loaded(system, client.replace("Ana", "Bia") + "arbitrageur = true")
    with system.channel("guarantees") as channel:
        (listed,) = clients_pb2_grpc.ClientServiceStub(channel).ListClients(clients_pb2.ListClientsRequest()).clients
    assert (listed.registration.name, listed.arbitrageur) == ("Bia", True)


def test_a_rate_is_added_and_corrected(system):
    for usd in ("1.5", "1.25"):
        loaded(system, f'[[rate]]\ncurrency = "EUR"\ndate = 2011-09-30\nusd = {usd}')

        with closing(sqlite3.connect(system.folder / "data/position.sqlite")) as stored:
            assert [Decimal(dollars) for (dollars,) in stored.execute("SELECT dollars FROM rates")] == [Decimal(usd)]


def test_a_participant_that_turns_to_its_drop_folder_gets_only_what_is_new(system):
    bank = Bank(system)

    def draft():
        terms = bank.terms(CNPJCortr=cnpj(BROKER))
        return accepted(system.send("CAM0022", BROKER, CNPJBaseIF=bank.ispb, **terms))["NUOp"]

    draft()
    loaded(system, participant(bank.ispb, 'channel = "psta"'))
    nuop = draft()

    (file,) = eventually(lambda: list(system.folder.glob(f"data/psta/{bank.ispb}/out/*.xml")))
    assert Message(file.read_text("utf-16-be"))["NUOp"] == nuop


def test_messages_in_flight_during_loads_take_effect_once(system):
    done = threading.Event()

    def attempt(document):
        with suppress(OSError, http.client.HTTPException):
            status, body, _ = system.http("/rsfn", document.encode())
            return status != 503 and accepted(Message(body.decode()))

    def trade(bank):
        contracts = []
        while not done.is_set() or not contracts:
            document = bank.write("CAM0021", **bank.terms())
            contracts.append(eventually(lambda document=document: attempt(document))["RegOpCaml"])
            done.wait(0.02)
        return contracts

    banks = [Bank(system) for _ in range(3)]
    with ThreadPoolExecutor() as pool:
        answered = pool.map(trade, banks)
        try:
            for ispb in ("66666661", "66666662"):
                loaded(system, participant(ispb))
        finally:
            done.set()

    for bank, contracts in zip(banks, answered, strict=True):
        assert [one["RegOpCaml"] for one in system.outbox(bank.ispb)] == contracts
        assert position(system, bank.ispb) == f"{100 * len(contracts) + 100}.00"
    assert_audit_passes(system)
    assert "Traceback" not in system.log()


def test_status_says_what_is_down_and_a_load_waits_for_it(system):
    healthy, bank = system.cli("status"), Bank(system)
    assert healthy.returncode == 0 and "Lastro is healthy" in healthy.stdout
    eventually(lambda: "0 behind contracts" in system.cli("status").stdout)
    system.kill("contracts")
    assert system.http("/rsfn", bank.write("CAM0021", **bank.terms()).encode())[0] == 503

    found = status(system)
    assert not found["healthy"] and found["open_messages"] == 1 and found["faults"] == []
    assert [one["name"] for one in found["services"] if not one["up"]] == ["contracts"]
    assert "cannot be loaded without contracts" in load(system, participant("66666663")).stderr

    system.kill("gateway")
    alone = system.cli("status")
    assert alone.returncode == 1 and "gateway does not answer" in alone.stdout and system.today in alone.stdout
    system.serve("gateway", "contracts")
    eventually(lambda: status(system)["healthy"] and not status(system)["open_messages"])


def test_data_that_could_forbid_a_world_stands_still_from_its_check_to_its_adoption(system):
    def import_a_client():
        request = clients_pb2.RegisterClientsRequest()
        with system.channel("guarantees") as channel, pytest.raises(grpc.RpcError) as refused:
            request.rows.add(client="258-388-77", registration={"name": "Cliente"})
            clients_pb2_grpc.ClientServiceStub(channel).RegisterClients(iter([request]))
        return refused.value.code(), refused.value.details()

    # rde is given a world before guarantees, and cannot store it while its file is locked.
    with ThreadPoolExecutor() as pool, closing(sqlite3.connect(system.folder / "data/rde.sqlite")) as lock:
        lock.execute("BEGIN IMMEDIATE")
        loading = pool.submit(loaded, system, participant("66666665"))
        eventually(lambda: "a world is being loaded" in status(system)["troubles"])
        assert import_a_client() == (grpc.StatusCode.UNAVAILABLE, "a world is being loaded")

    assert "1 added" in loading.result()
    eventually(system.healthy)


def test_a_load_cut_by_a_crash_ends_by_itself(system):
    version = versions(system)["gateway"] + 1

    def selic_has_it():
        with system.channel("selic") as channel, suppress(grpc.RpcError):
            return world_pb2_grpc.WorldServiceStub(channel).GetWorld(world_pb2.GetWorldRequest()).version == version

    # Liquidation is the last to be given a world, and cannot store it while its file is locked.
    with closing(sqlite3.connect(system.folder / "data/liquidation.sqlite")) as lock, ThreadPoolExecutor() as pool:
        lock.execute("BEGIN IMMEDIATE")
        cut = pool.submit(load, system, participant("66666664", 'reserves = "9.00"').replace('"]', '", "selic"]'))
        eventually(selic_has_it)
        system.kill("gateway")
        system.kill("liquidation")
        assert cut.result().returncode == 1
    system.serve("gateway")
    assert "a world is being loaded" in status(system)["troubles"]
    system.serve("liquidation")

    eventually(lambda: versions(system) == dict.fromkeys(("gateway", *DOMAIN_SERVICES), version))
    assert reserves(system, "66666664") == "9.00"
    assert_audit_passes(system)


def test_a_backup_has_the_loaded_world_and_so_has_a_database_made_later(system, tmp_path):
    assert system.cli("backup", tmp_path / "data", "--data", "data", port=False).returncode == 0
    (tmp_path / "data/position.sqlite").unlink()

    with System(tmp_path) as restored:
        restored.serial = system.serial
        assert restored.cli("world", "show").stdout == system.cli("world", "show").stdout
        assert (position(restored, NEW_BANK), reserves(restored, NEW_BANK)) == ("325.00", "570.00")
        assert_audit_passes(restored)


def test_a_database_made_from_an_older_origin_is_given_the_world(system):
    system.kill("position")
    for file in system.folder.glob("data/position.sqlite*"):
        file.unlink()
    origin = {"first_day": system.today, "follows_clock": False, "world": WORLD}
    (system.folder / "data/origin.json").write_text(json.dumps(origin))

    system.serve("position")

    eventually(lambda: status(system)["healthy"])
    assert position(system, NEW_BANK) == "325.00"


@pytest.mark.slow
def test_every_replica_on_postgresql_takes_a_load_and_an_outage(tmp_path, postgres):
    options = ["--database-url", postgres(), "--replicas", "selic=2,gateway=2", "--allow-faults"]
    with System(tmp_path, date="2011-10-03", options=options) as system:
        eventually(lambda: status(system)["healthy"])
        loaded(system, NEWCOMER)
        second = System(tmp_path, date=system.today, port=system.port + 10)
        second.serial = system.serial

        eventually(lambda: second.answers("gateway") and NEW_BANK in second.cli("world", "show").stdout)
        assert {reserves(gateway, NEW_BANK) for gateway in (system, second) for _ in range(2)} == {"500.00"}
        assert system.cli("fault", "down", "selic", "--for", 600).returncode == 0
        eventually(lambda: not system.answers("selic") and not second.answers("selic"))
        assert second.cli("fault", "clear").returncode == 0
        eventually(lambda: status(system)["healthy"])
        assert_audit_passes(system)


def test_check_and_status_need_no_running_system(tmp_path):
    system = System(tmp_path, NEWCOMER)
    (tmp_path / "part.toml").write_bytes(NEWCOMER.partition('reserves = "500.00"')[2].encode("utf-16"))

    assert "1 [[participant]]" in system.cli("world", "check", "world.toml", port=False).stdout
    assert "key owner: no [[participant]]" in system.cli("world", "check", "part.toml", port=False).stderr
    assert (done := system.cli("status")).returncode == 1 and "no service answers" in done.stdout
