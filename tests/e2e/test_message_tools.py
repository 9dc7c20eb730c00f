"""`lastro sample`, `check`, `explain`, `outbox` and `xsd`, against a running system."""

import json
import re
import signal
import subprocess
from datetime import date
from functools import cache

import pytest
from lxml import etree

from lastro import samples
from lastro_market import calendar
from lastro_world import World, demo_world_text
from tests.support.messages import accepted
from tests.support.system import BIN, ROOT, System, eventually
from tests.unit.test_check import DIALECT

MAPPING = '[[error_code]]\nours = "ECAM9012"\nofficial = "ECAM0123"\n'
DEMO = World.parse(demo_world_text())
SELLER, BUYER = "11111111", "22222222"
STORY = f"""
    GEN0001 GEN0003 GEN0012 CAM0021 CAM0024 CAM0027 CAM0028 CAM0029 CAM0030 CAM0025 CAM0026 CAM0031 CAM0032
    CAM0022 CAM0023 CAM0027 CAM0033 CAM0021 CAM0034 CAM0035 CAM0036 CAM0037 CAM0042 CAM0043 CAM0045 CAM0046 CAM0050
    CAM0057 CAM0039 CAM0039 CAM0040 CAM0040 CAM0047 CAM0048 CAM0049
    CAM0006 CAM0007 CAM0008 CAM0009 CAM0010 CAM0016 CAM0016 CAM0012 CAM0013 CAM0014 CAM0044 CAM0051 CAM0052
    CAM0053 CAM0054 CAM0054 CAM0056
    SEL1052 SEL1052:{BUYER} SEL1080 SEL1052 SEL1400 SEL1054 SEL1054:{BUYER} SEL1056 SEL1056 SEL1023 SEL1023:54641030
    SEL1007 SEL1024 SEL1026 SEL1031 SEL1032 SEL1081 SEL1095 SEL1096 STR0001 STR0013 LDL1002 LDL1003 LDL1006
    SEL1063 STR0014 CAM0009 CAM0005 CAM0010
""".split()


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("tools"), demo_world_text() + MAPPING, "2011-10-07") as running:
        running.channel_to = cache(running.channel)
        yield running


def compose(system, code, sender=None):
    today = date.fromisoformat(system.today)
    return samples.compose(code, DEMO, today, sender=sender, past=samples.Past(system.channel_to))


def play(system, step):
    if step == "CAM0005":  # the deal before it lapses at the close
        system.advance("2011-10-10")
    made = compose(system, *step.split(":"))
    assert not made.gaps, step
    reply = accepted(system.post(made.xml))
    if "SitOpSEL" in reply and reply["SitOpSEL"] == "LAN":
        other = "54641030" if step == "SEL1023" else BUYER if made.sender == SELLER else SELLER
        system.delivered(other, "SEL1611", NumOpSEL=reply["NumOpSEL"])
    return reply


def test_every_sample_is_accepted_in_its_turn(system):
    assert {step[:7] for step in STORY} == set(samples.codes()) - {
        "GEN0006",
        "GEN0008",
        "SEL1066",
    }  # certificates, a coupon

    replies = {step: play(system, step) for step in STORY}

    settled = [f"SEL1052:{BUYER}", f"SEL1054:{BUYER}", "SEL1056", "SEL1023:54641030", "SEL1007", "SEL1026"]
    assert {step: replies[step]["SitOpSEL"] for step in settled} == dict.fromkeys(settled, "ATU")
    assert (replies["LDL1003"]["SitDep"], replies["LDL1006"]["SitRetir"]) == ("1", "1")
    for used_up in ("CAM0023", "CAM0026", "CAM0029", "CAM0040", "CAM0008", "CAM0010", "SEL1026", "LDL1003"):
        assert "fill in" in compose(system, used_up).gaps[0]


def test_all_that_was_sent_and_received_passes_the_check_and_the_schemas(system, tmp_path):
    examples = [ROOT / "examples" / name for name in ("fx", "fx-export", "selic/repo")]
    system.cli("send", "-q", *examples)
    system.send("CAM0050", SELLER, CodMoedaISOPos="us$")
    system.send("CAM0050", "33333333")
    (tmp_path / "dialect.xml").write_text(system.post(DIALECT.replace("20111003", system.today.replace("-", ""))).xml)
    (tmp_path / "dialect-refused.xml").write_text(
        system.post(DIALECT.replace("900,00", "9.0").replace(">1<", ">2<")).xml
    )
    messages = [one for ispb in (SELLER, BUYER, "33333333", "54641030") for one in system.outbox(ispb)]
    for number, message in enumerate(messages):
        (tmp_path / f"{number}.xml").write_text(message.xml, "utf-8")

    checked, written = system.cli("check", tmp_path, *examples, port=False), system.cli("xsd", port=False)

    @cache
    def schema(name):
        return etree.XMLSchema(file=system.folder / "lastro-xsd" / name)

    def is_valid(root):
        return schema(root.nsmap[None].rpartition("/")[2]).validate(root)

    documents = [one.xml.encode() for one in messages if "<DOC" in one.xml]
    documents += [file.read_bytes() for folder in examples for file in folder.iterdir()]
    assert {"CAM0021R1", "CAM0021R2", "CAM0050E", "GEN0004", "SEL1023R1", "SEL1023E"} <= {one.code for one in messages}
    assert (checked.returncode, written.returncode) == (0, 0), checked.stdout + written.stderr
    assert [document for document in documents if not is_valid(etree.fromstring(document))] == []
    for document in documents:
        assert not is_valid(etree.fromstring(document.replace(b"</CodMsg>", b"</CodMsg><Cor/>")))


def test_a_repo_is_returned_on_its_day_under_its_return_number(system):
    play(system, "SEL1054")
    number = play(system, f"SEL1054:{BUYER}")["NumOpSELRet"]
    system.advance(str(calendar.add_business_days(date.fromisoformat(system.today), 1)))

    first, second = play(system, "SEL1056"), play(system, "SEL1056")

    assert (first["NumOpSEL"], first["SitOpSEL"], second["SitOpSEL"]) == (number, "LAN", "ATU")


def test_the_command_writes_for_the_running_world_and_its_past(fx, bank):
    contract = fx.cli("sample", "cam0021", "--sender", bank.ispb, "--set", "VlrME=300", "--set", "RDE=")
    registered = accepted(fx.post(contract.stdout))
    write_off = fx.cli("sample", "CAM0028", "--sender", bank.ispb)
    repo = fx.cli("sample", "SEL1054")

    assert (contract.stderr, write_off.stderr) == ("", "")
    assert re.search(r"<RegOpCaml>(\d+)", write_off.stdout)[1] == registered["RegOpCaml"]
    assert accepted(fx.post(write_off.stdout))["VlrPosMoeda"] == "200.00"
    assert repo.returncode == 0 and "no own account with a bond" in repo.stderr and "fill in CtCed" in repo.stderr


def test_an_outbox_is_listed_from_a_seq_and_by_code(fx, bank):
    bank.send("GEN0001", MsgECO="one")
    bank.send("CAM0050", CodMoedaISOPos="us$")
    bank.send("CAM0050")

    table = fx.cli("outbox", bank.ispb, "--code", "cam0050").stdout.splitlines()
    lines = fx.cli("outbox", bank.ispb, "--after", 2, "--json").stdout.splitlines()
    stranger = fx.cli("outbox", "00000000")

    assert [row.split()[:2] for row in table] == [["Seq", "Code"], ["2", "CAM0050E"], ["3", "CAM0050R1"]]
    assert table[1].endswith("CodMoedaISOPos=ECAM0107")
    assert [(one["seq"], one["xml"]) for one in map(json.loads, lines)] == [(3, fx.outbox(bank.ispb)[2].xml)]
    assert (stranger.returncode, stranger.stdout) == (1, "") and "not a participant" in stranger.stderr


@pytest.mark.parametrize("ending", ["Ctrl-C after a restart", "a closed pipe"])
def test_following_an_outbox_misses_nothing_and_ends_quietly(system, ending):
    dealer, pipes = "44444444", {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    seen = len(system.outbox(dealer))
    command = [BIN / "lastro", "outbox", dealer, "-f", "--json", "--after", str(seen), "--port", str(system.port)]

    def echo_comes_next():
        sent = system.send("GEN0001", dealer, MsgECO="echo")
        return json.loads(follower.stdout.readline())["xml"] == sent.xml

    with subprocess.Popen(command, env=system.env, text=True, **pipes) as follower:
        try:
            assert echo_comes_next()
            if ending == "a closed pipe":
                follower.stdout.close()
            else:
                system.children()["gateway"].kill()
                assert "the gateway went away" in follower.stderr.readline()
                eventually(system.healthy)
                assert echo_comes_next() and echo_comes_next()
                follower.send_signal(signal.SIGINT)
            assert follower.wait(60) == 0 and "Traceback" not in follower.stderr.read()
        finally:
            follower.kill()


def test_an_official_code_is_explained_by_the_running_world(system):
    told = system.cli("explain", "ecam0123").stdout

    assert told.startswith("ECAM0123: the amount exceeds the contract's open balance") and "ECAM9012" in told
