"""All that a test suite in another language needs, by HTTP."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.fx import Bank, fx_world
from tests.support.messages import accepted
from tests.support.system import System

CURRENCY = b'[[currency]]\ncode = "HRK"'


@pytest.fixture(scope="module")
def sandbox(tmp_path_factory):
    with System(tmp_path_factory.mktemp("http"), fx_world(), "2011-10-03", ["--allow-faults"]) as system:
        yield system


def test_the_index_says_where_things_are(fx):
    _, index = fx.json("GET", "/")
    _, described = fx.json("GET", "/openapi.json")

    assert index["openapi"] == f"http://127.0.0.1:{fx.port}/openapi.json"
    assert index["console"] == f"http://127.0.0.1:{fx.port + 8}" and index["grpc"]["rde"] == [
        f"127.0.0.1:{fx.port + 5}"
    ]
    operations = {f"{method.upper()} {path}" for path, methods in described["paths"].items() for method in methods}
    assert set(index["routes"]) == operations >= {"POST /rsfn", "POST /day", "GET /world", "DELETE /faults/{number}"}


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "words"),
    [
        ("GET", "/nowhere", None, 404, "GET / lists the routes"),
        ("PUT", "/day", None, 405, "method not allowed"),
        ("POST", "/day", {"day": "2011-10-04"}, 422, 'expected a body like {"date"'),
        ("POST", "/day", {"date": None}, 422, "date"),
        ("POST", "/day", {"date": ""}, 422, "date"),
        ("POST", "/day", None, 422, "expected a body like"),
        ("POST", "/faults", {"kind": "explode"}, 422, "'delay', 'duplicate'"),
        ("POST", "/faults", {"kind": "delay", "seconds": 2}, 422, "wait_seconds"),
        ("POST", "/faults", {"kind": "duplicate"}, 422, "--allow-faults"),
        ("POST", "/day?date=2011-10-20", {}, 422, "expected a body like"),
        ("POST", "/world?dry-run=true", None, 422, "the query takes dry_run"),
        ("POST", "/world?dry_run", None, 422, "it has no value"),
        ("DELETE", "/faults?code=CAM0021", None, 422, "takes no parameters"),
        ("DELETE", "/faults/7", None, 404, "no fault has had this number"),
        ("GET", "/rsfn/outbox/11111111?code=cam21", None, 422, "code"),
        ("GET", "/rsfn/outbox/11111111?wait=nan", None, 422, "wait"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(fx, method, path, body, status, words):
    got, answer = fx.json(method, path, body)

    assert got == status and words in answer["error"]
    assert fx.json("GET", "/day") == (200, {"date": "2011-10-03"})


def test_an_outbox_is_waited_on_for_one_code(fx, bank):
    path = f"/rsfn/outbox/{bank.ispb}?code=CAM0021R1"
    accepted(bank.send("CAM0050"))
    assert fx.json("GET", f"{path}&wait=0.05") == (200, {"messages": []})

    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(fx.json, "GET", f"{path}&wait=60")
        time.sleep(0.1)
        accepted(bank.send("CAM0050"))
        assert not waiting.done()
        bank.contract()
        assert [(one["seq"], one["code"]) for one in waiting.result(30)[1]["messages"]] == [(3, "CAM0021R1")]


def test_an_empty_object_opens_the_next_business_day(sandbox):
    assert sandbox.json("POST", "/day", {}) == (200, {"date": "2011-10-04"})
    assert sandbox.http("/day", '{"date": "2011-10-05", "why": "test"}'.encode("utf-16"))[0] == 200
    sandbox.today = "2011-10-05"


def test_faults_are_set_listed_and_cleared(sandbox):
    bank = Bank(sandbox)
    _, once = sandbox.json("POST", "/faults", {"kind": "duplicate", "sender": bank.ispb})
    _, lasting = sandbox.json("POST", "/faults", {"kind": "withhold", "code": "CAM0022", "duration_seconds": 60})
    assert sandbox.json("GET", "/faults") == (200, {"faults": [once, lasting]})

    bank.contract(), bank.contract()

    assert len(sandbox.outbox(bank.ispb)) == 3
    assert sandbox.json("DELETE", f"/faults/{lasting['id']}") == (200, {"faults": [lasting]})
    assert sandbox.json("DELETE", "/faults") == (200, {"faults": []})


def test_a_world_is_read_and_loaded(sandbox):
    status, body, _ = sandbox.http("/world", b'[[currency]]\ncod = "HRK"')
    assert status == 422 and "no such key" in json.loads(body)["error"]
    assert b"--data-binary" in sandbox.http("/world", CURRENCY, {"Content-Type": "multipart/form-data; boundary=a"})[1]
    assert json.loads(sandbox.http("/world?dry_run=true", CURRENCY)[1])["added"] == [
        {"table": "currency", "entry": "HRK"}
    ]
    assert b"HRK" not in sandbox.http("/world")[1]

    assert json.loads(sandbox.http("/world", CURRENCY)[1])["version"] == 1
