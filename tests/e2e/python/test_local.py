"""A system of one's own starts, says why if it cannot, and never outlives its owner."""

import subprocess
import sys
from datetime import date

import psutil
import pytest

from lastro import CannotStart, Client, Local
from tests.support.system import eventually

OWNER = """
import sys, lastro
with lastro.Local(sys.argv[1], services=["rde"]) as system:
    print(system.pids()["rde"], flush=True)
    sys.stdin.read()
"""


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_service_runs_within_the_block_whatever_the_callers_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("LASTRO_DATABASE_URL", "not a database")
    others = set(psutil.Process().children())

    with pytest.raises(ZeroDivisionError), Local(tmp_path, date=date(2011, 10, 3), services=["rde"]) as system:
        with Client(port=system.port) as client:
            day = client.call("rde.DayService/GetDay").date("date")
        title = psutil.Process(system.pids()["rde"]).cmdline()[0]
        raise ZeroDivisionError

    assert (day, title) == (date(2011, 10, 3), "lastro_rde")
    assert "serving gRPC" in system.log() and system.startup_seconds > 0
    assert set(psutil.Process().children()) == others


def test_a_system_that_cannot_start_gives_the_end_of_its_log(tmp_path):
    with pytest.raises(CannotStart, match="2011-10-02 is not a business day"), Local(tmp_path, date=date(2011, 10, 2)):
        pass


def test_nothing_is_left_when_the_owner_is_killed(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", OWNER, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as owner:
        service = int(owner.stdout.readline())
        assert is_running(service)
        owner.kill()

    eventually(lambda: not is_running(service))
