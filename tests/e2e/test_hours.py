"""A day with hours, on the demo world."""

import datetime
import itertools
import json
import time
from datetime import timedelta

import pytest

import lastro
from lastro_world import demo_world_text
from tests.support.messages import accepted
from tests.support.system import System

DAY, NEXT_DAY = "2011-10-03", "2011-10-04"
BANK, OTHER, CLEARING, BROKER = "11111111", "22222222", "54641030", "33333333"
HOURS = """
[[hours]]
system = "cambio"
opens = "09:00"
closes = "19:00"
wait_minutes = 30

[[hours]]
system = "selic"
opens = 06:30:00
closes = "18:30"
wait_minutes = 60

[[hours]]
system = "str"
opens = "07:00"
closes = "17:30"
"""
_numbers = itertools.count(1)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with System(tmp_path_factory.mktemp("hours"), demo_world_text() + HOURS, DAY, ["--allow-reset"]) as system:
        yield system
    assert "Traceback" not in system.log()


@pytest.fixture
def system(running):
    yield running
    assert running.json("POST", "/reset")[0] == 200
    running.today = DAY


@pytest.fixture
def client(system):
    with system.client() as client:
        yield client


def sent(system, ispb, *codes):
    return [message for message in system.outbox(ispb) if message.code in codes]


def sample(system, client, code, sender=None, **fields):
    return system.post(client.sample(code, sender, **fields))


def sale():
    terms = {"NumOpSEL": next(_numbers), "DtOp": DAY, "CtCed": "111100001", "CtCes": "222200001"}
    return terms | {"IdentdTitSEL": "950199", "DtVenc": "2099-01-01", "PU": 900, "QtdTit": 1, "VlrFinanc": 900}


def test_the_clock_begins_at_the_earliest_opening_and_moves_only_forward(system, client):
    status, clock = system.json("GET", "/clock")
    assert (status, clock["date"], clock["time"][:4]) == (200, DAY, "06:3")
    assert {one["system"]: one["open"] for one in clock["hours"]} == {"cambio": False, "selic": True, "str": False}

    assert system.json("POST", "/clock", {"time": "10:00:30"})[1]["time"].startswith("10:00:3")
    assert system.json("POST", "/clock", {"time": "10:00"})[1]["time"].startswith("10:00:3")
    for wrong, words in (("09:59", "cannot move back"), ("24:00", "from 00:00 to 23:59:59")):
        status, answer = system.json("POST", "/clock", {"time": wrong})
        assert status == 422 and words in answer["error"]
    assert f"{client.set_clock(timedelta(hours=1)):%F %R}" == f"{DAY} 11:00"
    with pytest.raises(lastro.BadInput, match="another day"):
        client.set_clock(timedelta(hours=13))
    assert "selic   06:30 to 18:30  closed" in system.cli("clock", "set", "18:30").stdout
    assert json.loads(system.cli("clock", "show", "--json").stdout)["time"].startswith("18:30")

    client.advance()
    assert f"{client.now:%F %R}" == f"{NEXT_DAY} 06:30"


def test_every_time_stamp_comes_from_the_clock(system, client):
    client.set_clock(datetime.time(14, 15))
    stamps = [
        sample(system, client, "CAM0021")["DtHrBC"],
        system.send("SEL1052", BANK, TpDeb_Cred="D", **sale())["DtHrSit"],
        system.delivered(OTHER, "SEL1611", CodOpSEL="1052")["DtHrSit"],
        sample(system, client, "LDL1002")["DtHrSit"],
        system.send("GEN0003", BANK)["DtHrUltMsg"],
        system.post("<DOC>")["DtHrPart"],
    ]
    assert {stamp[:16] for stamp in stamps} == {f"{DAY}T14:15"}


def test_outside_its_hours_a_system_refuses_changes_and_answers_the_rest(system, client):
    early = client.sample("CAM0021", BANK)
    assert system.post(early).errors == {"CAM0021": "ECAM0300"}
    client.set_clock("09:00")
    assert system.post(early).errors == {"CAM0021": "ECAM0300"}
    in_time = client.sample("CAM0021", BANK)
    contract = accepted(system.post(in_time))["RegOpCaml"]

    client.set_clock("17:30")
    paid = sale()
    assert system.send("SEL1052", BANK, TpDeb_Cred="D", **paid)["SitOpSEL"] == "LAN"
    assert system.send("SEL1052", OTHER, TpDeb_Cred="C", **paid).errors == {"SEL1052": "EGEN0300"}
    assert system.send("SEL1080", BANK, NumOpSEL=paid["NumOpSEL"])["SitOpSEL"] == "LAN"

    client.set_clock("19:00")
    late = system.send("SEL1052", BANK, TpDeb_Cred="D", **sale())
    assert late.errors == {"SEL1052": "ESEL0001"} and "open from 06:30 to 18:30" in late.words
    assert sample(system, client, "CAM0027", BANK).errors == {"CAM0027": "ECAM0300"}
    assert system.post(in_time)["RegOpCaml"] == contract
    accepted(system.send("CAM0050", BANK))
    with pytest.raises(lastro.Refused, match="ECAM0300"):
        client.call("ContractService/WriteOffAmount", bank=BANK, contract=contract, event_date=DAY, amount="1.00")


def test_an_automatic_settlement_needs_no_open_system(system, client):
    client.set_clock("10:00")
    payer = {"CodPaisPagdr_RecbdrExtr": "US", "NomPagdr_RecbdrExtr": "Acme Inc", "TpRelcVinc": "20"}
    automatic = {"IndrLiquidAutmtc": "S", "DtLimLiquid": NEXT_DAY, "Pagdr_RecbdrExtr": payer}
    accepted(sample(system, client, "CAM0021", BANK, TpOpCAM="V", CodFatoNatu="15806", **automatic))

    system.advance(NEXT_DAY)

    assert "RegOpCaml" not in accepted(system.send("CAM0042", BANK, TpRet="M"))


def test_a_lone_command_expires_at_its_time_and_a_sel1023_only_at_the_close(system, client):
    client.set_clock("10:00")
    lone = accepted(system.send("SEL1052", BANK, TpDeb_Cred="D", **sale()))
    accepted(sample(system, client, "SEL1023", BANK))

    client.set_clock("10:59")
    assert [one["SitOpSEL"] for one in sent(system, BANK, "SEL1052R1")] == ["LAN"]
    client.set_clock("18:29")
    for told in (sent(system, BANK, "SEL1052R1")[-1], sent(system, OTHER, "SEL1611")[-1]):
        assert (told["NumOpSEL"], told["SitOpSEL"], told["DtHrSit"][:16]) == (lone["NumOpSEL"], "EXP", f"{DAY}T11:00")
    assert [one["SitOpSEL"] for one in sent(system, BANK, "SEL1023R1")] == ["LAN"]
    client.set_clock("18:30")
    assert [one["SitOpSEL"] for one in sent(system, BANK, "SEL1023R1")] == ["LAN", "EXP"]
    assert system.cli("audit").returncode == 0


def test_a_deal_lapses_by_itself_and_waits_anew_once_reactivated(system, client):
    client.set_clock("10:00")
    reported = accepted(sample(system, client, "CAM0009", BANK))
    deal = reported["RegOpCaml"]
    client.set_clock("10:29:59")

    assert system.delivered(OTHER, "CAM0055", RegOpCaml=deal)["DtHrBC"][:16] == f"{DAY}T10:30"
    assert system.send("CAM0010", OTHER, RegOpCaml=deal).errors == {"RegOpCaml": "ECAM0904"}
    client.set_clock("18:45")
    accepted(system.send("CAM0005", BANK, RegOpCaml=deal))
    client.set_clock("23:00")
    assert [one["DtHrBC"][11:16] for one in sent(system, BANK, "CAM0055")] == ["10:30", "19:00"]


def test_the_first_bank_to_confirm_a_blind_deal_gets_a_whole_wait(system, client):
    client.set_clock("10:00")
    accepted(sample(system, client, "CAM0053", CLEARING))
    client.set_clock("10:20")
    accepted(sample(system, client, "CAM0054", BANK))
    client.set_clock("11:00")
    assert [one["DtHrBC"][11:16] for one in sent(system, BANK, "CAM0055")] == ["10:50"]


def test_the_str_tells_its_holders_of_each_opening_and_close_once(system, client):
    assert sent(system, BANK, "STR0017") == []
    client.set_clock("12:00")
    opening, terms = system.send("STR0013", BANK).number("SldRB_CL"), sale()
    for sender, side in ((BANK, "D"), (OTHER, "C")):
        accepted(system.send("SEL1052", sender, TpDeb_Cred=side, **terms))
    client.set_clock("18:00")
    system.advance("2011-10-05")

    told = sent(system, BANK, "STR0015", "STR0016", "STR0017")
    a_day = (("STR0017", "07:00"), ("STR0015", "17:30"), ("STR0016", "17:30"))
    assert [(one.code, one["DtHrBC"]) for one in told] == [
        (code, f"{day}T{at}:00") for day in (DAY, NEXT_DAY) for code, at in a_day
    ]
    assert told[2].number("SldRB_CL") == opening + 900
    assert sent(system, BROKER, "STR0017") == []
    assert system.cli("prune", "--before", NEXT_DAY).returncode == 0
    assert system.cli("audit").returncode == 0


def test_loaded_hours_are_announced_and_apply_at_once(system, client):
    def schedules(**asked):
        reply = accepted(system.send("STR0001", BANK, DtRef=NEXT_DAY, **asked))
        return {one["CodGrd"]: one["DtHrFcht"] for one in reply.all("GrdHrio")}

    system.advance(NEXT_DAY)
    client.set_clock("18:00")
    client.load_world(HOURS.replace("17:30", "18:15").replace("wait_minutes = 30", "wait_minutes = 5"))

    (notice,) = sent(system, BROKER, "GEN0021")
    assert (notice["CodGrd"], notice["DtHrFcht"], notice["DtRef"]) == ("STR01", f"{NEXT_DAY}T18:15:00", NEXT_DAY)
    assert schedules() == schedules(TpHrio="P") == {"STR01": f"{NEXT_DAY}T18:15:00", "SEL01": f"{DAY}T18:30:00"}
    assert schedules(TpHrio="E") == {}
    client.set_clock("18:20")
    assert [one["DtHrFcht"][11:16] for one in sent(system, BANK, "STR0015")] == ["17:30", "17:30", "18:15"]


def test_a_scenario_moves_the_clock(system, tmp_path):
    echo = f'[[step]]\nsend = "CAM0037"\nfrom = "{BANK}"\nfields = {{ TpManut = "I", CNPJIF = "11111111000191" }}\n'
    steps = f'{echo}refused = "ECAM0300"\n[[step]]\nclock = 08:00:00\n[[step]]\nclock = 61\n{echo}'
    (tmp_path / "late.toml").write_text(steps)

    ran = system.cli("scenario", "run", "--running", tmp_path / "late.toml")

    assert ran.returncode == 0 and "[09:01:0" in ran.stdout, ran.stdout + ran.stderr


def test_the_central_bank_copies_a_message_for_seven_days(system):
    nuop = accepted(system.send("CAM0050", BANK))["NUOp"]
    system.advance("2011-10-10")
    accepted(system.send("GEN0012", BANK, TpTransm="U", NUOpOr=nuop))
    system.advance("2011-10-11")
    assert system.send("GEN0012", BANK, TpTransm="U", NUOpOr=nuop).errors == {"NUOpOr": "EGEN0060"}


@pytest.mark.slow
def test_the_clock_stands_still_while_lastro_is_stopped(tmp_path):
    system = System(tmp_path, demo_world_text() + HOURS, DAY)
    with system:
        system.json("POST", "/clock", {"time": "12:00"})
    time.sleep(20)
    with system:
        assert "12:00:00" <= system.json("GET", "/clock")[1]["time"] < "12:00:20"
        assert len(sent(system, BANK, "STR0017")) == 1
