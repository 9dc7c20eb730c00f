"""`lastro scenario` and `lastro demo`."""

import json
import signal
from xml.etree import ElementTree

import pytest

from lastro import Client
from lastro.scenarios import finding
from lastro.scenarios.playing import play
from lastro.scenarios.reading import read
from tests.support.forked import Forked
from tests.support.manual import examples
from tests.support.system import System, eventually, free_ports

EXAMPLE, WITH_FAULTS = examples("scenarios.md", "toml")
ECHO = '[[step]]\nsend = "GEN0001"\nfrom = "11111111"\nfields.MsgECO = "olá"\n'
LOOK_UP = '[[step]]\ncall = "RdeService/GetRegistration"\n'


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    # The eve of a long weekend, and of a coupon of the demo world.
    with System(
        tmp_path_factory.mktemp("scenarios"), date="2026-12-28", options=["--allow-faults", "--allow-reset"]
    ) as system:
        yield system


def run(system, text, *words):
    (system.folder / "mine.toml").write_text(text, "utf-8")
    return system.cli("scenario", "run", "mine.toml", "--running", *words)


def test_every_shipped_scenario_passes_on_one_system(system):
    ran = system.cli("scenario", "run", "--running", "--json")

    report = json.loads(ran.stdout)
    assert [step for one in report["scenarios"] for step in one["steps"] if step["outcome"] != "passed"] == []
    assert [one["name"] for one in report["scenarios"]] == list(finding.shipped())
    assert ran.returncode == 0 and report["passed"] and len(report["scenarios"]) >= 10


def test_the_manuals_scenario_passes(system):
    ran = run(system, EXAMPLE)

    assert ran.returncode == 0 and "4. send CAM0028  [CAM0028E ECAM0519]" in ran.stdout, ran.stdout + ran.stderr


def test_the_manuals_scenario_of_faults_and_snapshots_passes(system):
    ran = run(system, WITH_FAULTS)

    assert ran.returncode == 0 and "[no reply]" in ran.stdout, ran.stdout + ran.stderr


def test_a_scenario_takes_its_own_faults_away_even_if_it_fails(system):
    with system.client() as client:
        other = client.faults.duplicate(code="GEN0003")

        ran = run(system, '[[step]]\nfault = "delay"\nseconds = 0.01\nfor = 600\n' + ECHO + "unanswered = true")

        assert "expected no reply, but GEN0001R1 came" in ran.stdout and client.faults.clear() == [other]


def test_a_wrong_expectation_fails_and_skips_the_rest(system):
    ran = run(system, ECHO + ECHO + 'expect.MsgECO = "adeus"\n' + ECHO, "--junit", "reports/junit.xml")

    assert ran.returncode == 1 and "MsgECO: expected adeus, found olá" in ran.stdout
    suite = ElementTree.parse(system.folder / "reports/junit.xml").find("testsuite")
    assert [suite.get(name) for name in ("name", "tests", "failures", "skipped")] == ["mine", "3", "1", "1"]
    assert [[mark.tag for mark in case] for case in suite] == [[], ["failure"], ["skipped"]]
    assert suite.find("*/failure").get("message") == "MsgECO: expected adeus, found olá"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (ECHO + 'refused = "EGEN0001"', "expected a refusal with EGEN0001, but it was accepted"),
        (ECHO.replace("11111111", "99999999"), "expected it to be accepted, but it was refused"),
        (ECHO.replace("11111111", "99999999") + 'refused = "ECAM9012"', "with ECAM9012, but it was refused"),
        (ECHO + 'capture.number = "RegOpCaml"', "there is no RegOpCaml"),
        (ECHO + 'capture.said = "MsgECO"\n' + ECHO.replace("olá", "${said + 1}"), "olá, which is not a number"),
        ('[[step]]\noutbox = "11111111"\ncode = "GEN0001R1"\nwithin = 0.1', "it got nothing"),
        (LOOK_UP + 'fields.rde = "RA999999"', "ERDE9001"),
        (LOOK_UP + 'fields.rde = "RA100001"\nexpect.currency = "USD"\nwithin = 0.2', "expected USD, found EUR"),
        ('[[step]]\nimport = "costs"\nrows = "client,amount\\n258-388-999,1.00"', "nothing was imported"),
        ("[[step]]\nadvance = 2011-10-03", "EGEN"),
        ("date = 2011-10-03\n" + ECHO, "begins on 2011-10-03"),
    ],
)
def test_each_kind_of_step_can_fail(system, tmp_path, text, problem):
    (tmp_path / "wrong.toml").write_text(text, "utf-8")

    with system.client() as client:
        *_, last = play(read(tmp_path / "wrong.toml"), client)

    assert last.outcome == "failed" and problem in " ".join(last.problems)


@pytest.mark.slow
def test_a_folder_plays_on_a_system_of_its_own_with_its_world_and_files(system, tmp_path):
    (tmp_path / "world.toml").write_text('[[participant]]\nispb = "55555555"\nname = "Pequi"\nroles = ["fx_bank"]')
    with system.client() as client:
        (tmp_path / "echo.xml").write_text(client.build("GEN0001", "55555555", MsgECO="até ${today + 1}"), "utf-16")
    (tmp_path / "echo.toml").write_text(
        'world = "world.toml"\ndate = 2011-10-11\n[[step]]\nsend_file = "echo.xml"\nexpect.MsgECO = "até 2011-10-13"',
        "utf-8",
    )

    ran = system.cli("scenario", "run", tmp_path, "--junit", "-", port=False)

    assert ran.returncode == 0 and ElementTree.fromstring(ran.stdout).get("tests") == "1", ran.stdout + ran.stderr


def test_a_mistake_in_any_file_stops_all_before_they_play(system):
    ran = run(system, ECHO + "expects = {}", "selic-repo")

    assert (ran.returncode, ran.stdout) == (1, "")
    assert (
        ran.stderr == "lastro: mine.toml: step 1, key expects: a step with send has no such key; did you mean expect?\n"
    )


def test_shipped_scenarios_are_listed_and_shown(system):
    listed = system.cli("scenario", "list", port=False).stdout
    shown = system.cli("scenario", "show", "selic-repo", port=False).stdout

    assert all(name in listed for name in finding.shipped())
    assert shown == finding.story("selic-repo").read_text("utf-8")


def test_the_demo_plays_again_on_a_running_system_and_leaves_its_day(system):
    with system.client() as client:
        before = client.today

        ran = system.cli("demo")

        assert ran.returncode == 0 and client.console_url in ran.stdout, ran.stdout + ran.stderr
        assert client.today == before


@pytest.mark.slow
def test_with_no_system_the_demo_starts_one_until_ctrl_c(system, tmp_path):
    port, output = free_ports(), tmp_path / "output"
    output.touch()
    demo = Forked(["demo", "--port", str(port)], tmp_path, system.env, output, output)
    try:
        eventually(lambda: "Ctrl-C stops" in output.read_text("utf-8") or demo.poll() is not None, 180)
        with Client(port=port) as client:
            currencies = client.request("CAM0050", "11111111").texts("CodMoedaISOPos")
            demo.send_signal(signal.SIGINT)
            assert demo.wait(60) == 0 and not client.is_healthy()
    finally:
        demo.kill()

    assert sorted(currencies) == ["AUD", "EUR", "GBP", "USD"]
