"""Under mutual TLS the console is the operator's, and lets it do no more than its certificate does elsewhere."""

import http.client

import grpc
import pytest

from lastro.api.gateway.v1 import traffic_pb2, traffic_pb2_grpc
from lastro.tls import Certificate
from tests.e2e.console.visitor import BANK, SALE, visit
from tests.support.system import System


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    system = System(tmp_path_factory.mktemp("tls"), date="2011-10-03", options=["--certs", "certs"])
    assert system.cli("certs", "certs", "--participant", BANK, port=False).returncode == 0
    (system.folder / "certs/operator.pem").rename(system.folder / "certs/away.pem")

    def calling_as(holder):
        system.certificate = holder and Certificate(system.folder / f"certs/{holder}.pem")
        return system

    with calling_as("away"):
        calling_as(BANK).send("CAM0050", BANK)
        yield lambda holder: calling_as("away" if holder == "operator" else holder)


def test_only_the_operator_gets_a_page(secured):
    assert "CAM0050" in visit(secured("operator"), "/").text

    for holder in (BANK, "service"):
        answers = [visit(secured(holder), path) for path in ("/", "/status", "/contracts", "/nowhere")]
        answers.append(visit(secured(holder), "/day", {"date": "2011-10-04"}))
        assert all(seen.status == 403 and "2011" not in seen.source for seen in answers)
        assert visit(secured(holder), "/healthz").status == 200
    with pytest.raises((OSError, http.client.HTTPException)):
        visit(secured(None), "/healthz")


def test_the_operator_cannot_borrow_the_consoles_certificate(secured):
    message, operator = secured(BANK).write("CAM0050", BANK), secured("operator")
    paths = "/contracts /positions /selic /holdings /reserves /rdes /clients/258-388-1 /compose"
    answers = [visit(operator, path) for path in paths.split()]
    answers.append(visit(operator, "/compose", {"xml": message}))
    answers.append(visit(operator, "/entry", {**SALE, "NOP": "150001", "D/C": "1"}))
    answers.append(visit(operator, "/clients/258-388-1", {"asset": "3//", "ccd": "1"}))

    assert {(seen.status, seen.failure[:8]) for seen in answers} == {(403, "EGEN9007")}
    traffic = visit(operator, "/")
    assert len(traffic.rows) == 1 and traffic.texts("//header/nav/a") == ["Traffic", "Services"]


def test_the_traffic_is_not_for_a_participants_certificate(secured):
    def listed(holder):
        with secured(holder).channel("gateway") as channel:
            return traffic_pb2_grpc.TrafficServiceStub(channel).ListReceived(traffic_pb2.ListReceivedRequest()).messages

    assert [one.code for one in listed("operator")] == ["CAM0050"]
    with pytest.raises(grpc.RpcError, match="PERMISSION_DENIED"):
        listed(BANK)


def test_the_day_moves_only_if_the_console_was_given_the_operators_certificate(secured):
    operator = secured("operator")
    assert "operator.pem" in visit(operator, "/day", {"date": "2011-10-04"}).failure

    (operator.folder / "certs/operator.pem").write_bytes(operator.certificate.path.read_bytes())

    assert "2011-10-04 is open" in visit(operator, "/day", {"date": "2011-10-04"}).text
