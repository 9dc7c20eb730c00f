"""The `lastro` fixture, in a bank's own project."""

import subprocess

import pytest

from tests.support.manual import examples
from tests.support.system import BIN

FIVE_LINES, MARKED, ONCE, _ = examples("python.md", "python")
(README,) = examples("../README.md", "python")
WORLD = '[[participant]]\nispb = "55555555"\nname = "Banco Pequi"\nroles = ["fx_bank"]\n'
SHARING = """
import datetime, pytest

ports = []

def test_one_leaves_a_reply_an_unanswered_message_and_faults(lastro):
    ports.append(lastro.port)
    assert lastro.request("GEN0001", "11111111", MsgECO="one")
    contract = lastro.sample("CAM0021")
    lastro.faults.withhold(code="GEN0001")
    lastro.faults.down("contracts", 600)
    assert lastro.send_many([contract])[0].pending

def test_one_leaves_a_deal_for_an_automatic_bank(lastro):
    assert lastro.send(lastro.sample("CAM0053", CNPJIFVendd="12121212000106"))

def test_that_was_answered_before_the_next_began(lastro):
    assert not lastro.call("WaitingService/ListWaiting", participants=["12121212"]).all("waiting")

def test_the_next_shares_its_system_but_meets_none_of_them(lastro):
    assert lastro.call("StatusService/GetStatus")["open_messages"] == "0"
    assert lastro.port == ports[0] and lastro.today == datetime.date(2011, 10, 3)
    assert lastro.request("GEN0001", "11111111", MsgECO="two")
    assert [message["MsgECO"] for message in lastro.outbox("11111111")] == ["two"]
    lastro.advance()

def test_the_day_is_back_after_a_test_that_moved_it(lastro):
    assert lastro.today == datetime.date(2011, 10, 3) and lastro.port == ports[0]
    assert lastro.send(lastro.sample("CAM0021")).integer("RegOpCaml") == 1

@pytest.mark.lastro(fresh=True)
@pytest.mark.parametrize("again", range(2))
def test_a_fresh_one_meets_nothing_of_the_others(lastro, again):
    assert lastro.port == ports[0]
    assert lastro.send(lastro.sample("CAM0021")).integer("RegOpCaml") == 1
    assert lastro.send(lastro.sample("CAM0021")).integer("RegOpCaml") == 2

def test_the_shared_data_outlasts_the_fresh_ones(lastro):
    assert lastro.send(lastro.sample("CAM0021")).integer("RegOpCaml") == 2
    ports.append(lastro.now)
    lastro.set_clock("23:59:59")

def test_the_clock_is_back_after_a_test_that_moved_it(lastro):
    assert lastro.now - ports[1] < datetime.timedelta(minutes=1)

def test_that_fails(lastro):
    lastro.faults.duplicate(code="GEN0001")
    assert not lastro.request("GEN0001", "11111111", MsgECO="three")

@pytest.mark.lastro(world="bad.toml")
def test_with_a_bad_world(lastro):
    pass

@pytest.mark.lastro(day="2011-10-03")
def test_with_a_bad_marker(lastro):
    pass
"""
LAST = """
def test_that_leaves_the_gateway_down_is_not_waited_for(lastro):
    lastro.faults.down("gateway", 600)

def test_the_sessions_url_outlasts_even_that(lastro_session):
    assert lastro_session.is_healthy()
"""


def run_pytest(folder, *words):
    command = [BIN / "pytest", "-p", "no:hypothesispytest", "--strict-markers", "-rA", f"--basetemp={folder / 'tmp'}"]
    return subprocess.run([*command, *words], cwd=folder, capture_output=True, text=True, timeout=600).stdout


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bank")
    (folder / "tests").mkdir()
    (folder / "pytest.ini").write_text("[pytest]\nlastro_date = 2011-10-03\n")
    (folder / "tests/bad.toml").write_text(WORLD.replace("fx_bank", "casino"))
    for name, text in {"a": FIVE_LINES + README, "b": SHARING, "c": MARKED + ONCE, "d": LAST}.items():
        (folder / f"tests/test_{name}.py").write_text(text, "utf-8")
    return run_pytest(folder)


def test_the_manuals_tests_pass_and_tests_are_kept_apart(report):
    outcomes = [
        line.split()[0] + " " + line.split()[1].partition("::")[2] for line in report.splitlines() if "::" in line
    ]

    assert len(FIVE_LINES.splitlines()) == 5
    assert [outcome for outcome in outcomes if not outcome.startswith("PASSED")] == [
        "ERROR test_with_a_bad_world",
        "ERROR test_with_a_bad_marker",
        "FAILED test_that_fails",
    ], report
    assert len(outcomes) == 19


def test_a_failure_shows_what_the_system_logged_during_that_test(report):
    log = report.partition("Lastro's log")[2].partition("\n====")[0]

    assert "a fault struck" in log and "Lastro is up" not in log


def test_a_mistake_in_the_settings_is_told_without_a_traceback(report):
    errors = report.partition(" ERRORS ")[2].partition(" FAILURES ")[0]

    assert "bad.toml" in errors and "casino" in errors and "takes only the keywords" in errors
    assert "pytest_plugin.py" not in errors


def test_a_run_that_does_not_use_the_fixture_imports_nothing_of_weight(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\ndef test_other():\n"
        "    heavy = ('lastro', 'grpc', 'psutil', 'pydantic', 'lxml')\n"
        "    assert {name for name in sys.modules if name.startswith(heavy)} == "
        "{'lastro', 'lastro._moved', 'lastro.testing', 'lastro.testing.plugin'}\n"
    )

    assert " 1 passed " in run_pytest(tmp_path)
