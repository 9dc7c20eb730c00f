"""Every sample is accepted, each building on those before it."""

import re
from datetime import date
from functools import cache

import pytest

from lastro import samples
from lastro_runtime.world import World, demo_world_text
from tests.support.messages import accepted
from tests.support.system import System

DEMO = World.parse(demo_world_text())
SELLER, BUYER = "11111111", "22222222"
STORY = f"""
    GEN0001 GEN0003 GEN0012 CAM0021 CAM0024 CAM0027 CAM0028 CAM0029 CAM0030 CAM0025 CAM0026 CAM0031 CAM0032
    CAM0022 CAM0023 CAM0027 CAM0033 CAM0021 CAM0034 CAM0035 CAM0036 CAM0037 CAM0042 CAM0043 CAM0045 CAM0046 CAM0050
    CAM0057 CAM0039 CAM0040 CAM0047 CAM0048 CAM0049
    CAM0006 CAM0007 CAM0008 CAM0009 CAM0010 CAM0016 CAM0016 CAM0012 CAM0013 CAM0014 CAM0044 CAM0051 CAM0052
    SEL1052 SEL1052:{BUYER} SEL1080 SEL1052 SEL1400 SEL1054 SEL1054:{BUYER} SEL1056 SEL1056 SEL1023 SEL1023:54641030
    SEL1007 SEL1024 SEL1026 SEL1031 SEL1032 SEL1081 SEL1095 SEL1096 STR0013 LDL1002 LDL1003 LDL1006
""".split()


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("samples"), date="2011-10-07") as running:
        running.channel_to = cache(running.channel)
        yield running


def compose(system, code, sender=None):
    today = date.fromisoformat(system.today)
    return samples.compose(code, DEMO, today, sender=sender, past=samples.Past(system.channel_to))


def play(system, step):
    made = compose(system, *step.split(":"))
    assert not made.gaps, step
    reply = accepted(system.post(made.xml))
    if "SitOpSEL" in reply and reply["SitOpSEL"] == "LAN":
        other = "54641030" if step == "SEL1023" else BUYER if made.sender == SELLER else SELLER
        system.delivered(other, "SEL1611", NumOpSEL=reply["NumOpSEL"])
    return reply


def test_every_sample_is_accepted_in_its_turn(system):
    assert {step[:7] for step in STORY} == set(samples.codes())

    replies = {step: play(system, step) for step in STORY}

    settled = [f"SEL1052:{BUYER}", f"SEL1054:{BUYER}", "SEL1056", "SEL1023:54641030", "SEL1007", "SEL1026"]
    assert {step: replies[step]["SitOpSEL"] for step in settled} == dict.fromkeys(settled, "ATU")
    assert (replies["LDL1003"]["SitDep"], replies["LDL1006"]["SitRetir"]) == ("1", "1")
    for used_up in ("CAM0023", "CAM0026", "CAM0029", "CAM0040", "CAM0008", "CAM0010", "SEL1026", "SEL1056", "LDL1003"):
        assert "fill in" in compose(system, used_up).gaps[0]


def test_a_repo_is_returned_on_its_day_under_its_return_number(system):
    play(system, "SEL1054")
    number = play(system, f"SEL1054:{BUYER}")["NumOpSELRet"]
    system.advance("2011-10-10")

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
