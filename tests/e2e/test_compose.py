"""The services of docker-compose.yml, started from its own commands and settings against a real PostgreSQL."""

import json
import re
from contextlib import closing
from http.client import HTTPConnection

import pytest

from lastro.topology import HOST, console_page_port
from lastro_world import demo_world_text
from tests.support.compose import Composed
from tests.support.system import ROOT, eventually

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def composed(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("compose")
    (folder / "mine.toml").write_text(demo_world_text().replace("TA100001", "TA700007"), "utf-8")
    with Composed(folder, postgres(), LASTRO_DATE="2012-03-05", LASTRO_WORLD="mine.toml") as system:
        yield system


def test_a_settlement_crosses_the_services_and_leaves_its_trace(composed):
    contract = composed.folder / "contract.xml"
    contract.write_text(
        (ROOT / "examples/fx/1-contract.xml").read_text("utf-8").replace("TA100001", "TA700007"), "utf-8"
    )

    sent = composed.cli("send", contract, ROOT / "examples/fx/2-settlement.xml")

    assert sent.returncode == 0 and "CAM0027R1" in sent.stdout, sent.stdout + sent.stderr
    nuop = re.findall(r"\b1{8}20120305\d{7}\b", sent.stdout)[-1]
    crossed = {"gateway", "liquidation", "contracts", "rde"}
    eventually(lambda: crossed <= {span["service"] for span in composed.trace(nuop)})
    assert not list((composed.folder / "data").glob("*.sqlite"))


def test_the_day_moves_everywhere_and_the_books_agree(composed):
    assert json.loads(composed.http("/day")[1]) == {"date": "2012-03-05"}
    composed.advance("2012-03-06")

    audited = composed.cli("audit")
    assert audited.returncode == 0, audited.stdout + audited.stderr


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:7400", 200), ("Gateway:7400", 200), ("rebound.example:7400", 403), ("gateway.example", 403)],
)
def test_the_gateway_answers_to_loopback_and_its_own_name(composed, host, status):
    assert composed.http("/day", headers={"Host": host})[0] == status


@pytest.mark.parametrize(("host", "status"), [("127.0.0.1:7408", 200), ("console:7408", 200), ("rebound.example", 403)])
def test_the_console_answers_to_loopback_and_its_own_name(composed, host, status):
    with closing(HTTPConnection(HOST, console_page_port(composed.port), timeout=120)) as connection:
        connection.request("GET", "/", headers={"Host": host})
        assert connection.getresponse().status == status


def test_health_checks_fail_while_a_service_is_down(composed):
    composed.kill("selic")
    try:
        own, gateways = composed.health_check("selic"), composed.health_check("gateway")
    finally:
        composed.start("selic")
        composed.wait_until_healthy("gateway")

    assert own.returncode == 1 and own.stderr.startswith("selic is not ready: ")
    assert gateways.returncode == 1 and "waiting for selic" in gateways.stderr
