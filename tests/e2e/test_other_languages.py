"""The HTTP API as those outside Python meet it: its OpenAPI description, and the example in Node."""

import os
import shutil
import subprocess

import pytest

from tests.support.system import BIN, ROOT, System


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    options = ["--allow-reset", "--allow-faults"]
    with System(tmp_path_factory.mktemp("languages"), date="2011-10-03", options=options) as system:
        yield system


@pytest.mark.skipif(not shutil.which("node"), reason="Node is not installed")
def test_the_node_example_passes(demo):
    command = ["node", "--test", "--test-reporter=tap", ROOT / "examples/node/contract.test.mjs"]
    env = os.environ | {"LASTRO_URL": f"http://127.0.0.1:{demo.port}"}

    ran = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)

    assert ran.returncode == 0 and "# pass 2" in ran.stdout, ran.stdout + ran.stderr


# The filter drops values that fit the description and would make the run wait, or stop a service under it.
HOOKS = """
import schemathesis

schemathesis.serializer.alias("application/toml", "text/plain")

@schemathesis.hook
def filter_case(context, case):
    wait = (case.query or {}).get("wait")
    waits = isinstance(wait, (int, float, str)) and str(wait).replace(".", "").isdigit() and 0.1 < float(wait) <= 300
    stops = isinstance(case.body, dict) and case.body.get("kind") == "down" and case.body.get("service")
    return not (waits or stops)
"""
# A request that fits the description may still break a rule, such as a day in the past.
CHECKS = "--checks all --exclude-checks positive_data_acceptance"


@pytest.mark.slow
def test_the_server_does_as_its_description_says(demo, tmp_path):
    (tmp_path / "hooks.py").write_text(HOOKS)
    words = f"run http://127.0.0.1:{demo.port}/openapi.json {CHECKS} --max-examples 20 --seed 1 --no-color"
    words += " --phases examples,coverage,fuzzing --request-timeout 120 --suppress-health-check all"
    env = demo.env | {"SCHEMATHESIS_HOOKS": "hooks", "PYTHONPATH": str(tmp_path), "NO_PROXY": "127.0.0.1"}

    ran = subprocess.run(
        [BIN / "st", *words.split()], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=900
    )

    assert ran.returncode == 0, ran.stdout[-12_000:] + ran.stderr
