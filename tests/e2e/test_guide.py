"""docs/test-your-bank.md, followed to the letter."""

import re
import shutil
import subprocess

import pytest

from lastro_market.tax_ids import cnpj_of
from lastro_world import World, demo_world_text
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account
from tests.e2e.python.test_plugin import run_pytest
from tests.support.manual import examples
from tests.support.system import BIN, ROOT, System

PAGE = "test-your-bank.md"
(WORLD,) = examples(PAGE, "toml")


def test_the_suite_passes_in_pytest(tmp_path):
    for name, language in (("world.toml", "toml"), ("pytest.ini", "ini"), ("test_bank.py", "python")):
        (tmp_path / name).write_text(*examples(PAGE, language), "utf-8")

    report = run_pytest(tmp_path, "-W", "error::lastro.StandInWarning")

    assert " 4 passed in " in report.splitlines()[-1], report


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_suite_passes_by_http(tmp_path):
    start, *tests = examples(PAGE, "sh")
    (tmp_path / "world.toml").write_text(WORLD, "utf-8")

    with System(tmp_path, options=start.removeprefix("lastro up").split()) as system:
        env = {"PATH": f"{BIN}:{system.env['PATH']}", "LASTRO_PORT": str(system.port)}
        for script in tests:
            command = ["sh", "-c", script.replace("localhost:7400", f"127.0.0.1:{system.port}")]
            ran = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120)

            assert (ran.returncode, ran.stderr) == (0, ""), ran.stdout
    assert len(tests) == 2


def test_the_table_of_the_demo_world_has_each_participant_with_its_accounts():
    demo, page = World.parse(demo_world_text()), (ROOT / "docs/world.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d{8}) \| (.*?) \| (\d*) ?\|(.*)", page, re.MULTILINE)

    assert {(ispb, name, *sorted(re.findall(r"\b\d{9}\b", rest))) for ispb, name, _, rest in rows} == {
        (one.ispb, one.name, *sorted(account.number for account in demo.rows(Account) if account.owner == one.ispb))
        for one in demo.rows(Participant)
    }
    assert all(cnpj in ("", cnpj_of(ispb)) for ispb, _, cnpj, _ in rows)
