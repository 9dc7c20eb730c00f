"""`lastro` as a new user meets it."""

import json
import re
import shlex
import signal
import socket
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import timedelta

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.topology import SERVICES, address_of
from lastro_market import calendar, clock
from lastro_runtime.process.data_folder import Origin
from tests.support.system import BIN, ROOT, System, eventually

EXAMPLES = ROOT / "examples/fx"


def gone(processes):
    return all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in processes)


def test_the_examples_run_on_the_demo_world_through_days_kills_and_restarts(tmp_path):
    before = str(clock.current_business_day())
    with System(tmp_path) as system:
        assert system.today in (before, str(clock.current_business_day()))
        sent = system.cli("send", EXAMPLES)
        assert sent.returncode == 0 and "<VlrPosMoeda>100000.00<" in sent.stdout, sent.stdout + sent.stderr
        assert [message.code for message in system.outbox("33333333")] == ["CAM0021R2", "CAM0027R2"]
        assert system.cli("send", EXAMPLES).stdout == sent.stdout

        second = system.cli("up", "--data", "data")
        assert (second.returncode, len(second.stderr.splitlines())) == (1, 1) and "another Lastro" in second.stderr

        victim = system.children()["contracts"]
        victim.kill()
        eventually(lambda: gone([victim]) and system.healthy())
        assert system.cli("day", "advance").returncode == 0
        children = system.children()
        assert set(children) == set(SERVICES)
        system.kill("up")
        eventually(lambda: gone(children.values()))

    first_day = system.today
    with system:
        assert system.today > first_day
        replies = [system.cli("send", file) for file in sorted(EXAMPLES.iterdir())]
        assert [reply.returncode for reply in replies] == [0, 0, 0]
        assert "<VlrPosMoeda>200000.00<" in replies[-1].stdout
        children = system.children()
        system.processes["up"].send_signal(signal.SIGINT)
        assert system.processes["up"].wait(30) == 0 and gone(children.values())
    assert "Traceback" not in system.log()

    for database in tmp_path.glob("data/*.sqlite"):
        with closing(sqlite3.connect(database)) as connection, connection:
            connection.execute("UPDATE lastro_runtime_version SET version_num = '9999'")
    newer = system.cli("up", "--data", "data")
    assert (newer.returncode, len(newer.stderr.splitlines())) == (1, 1) and "by a newer Lastro" in newer.stderr


def test_a_folder_that_follows_the_clock_catches_up_with_it(tmp_path):
    today = clock.current_business_day()
    origin = Origin(first_day=calendar.on_or_before(today - timedelta(days=10)), follows_clock=True, world="")
    (tmp_path / "data").mkdir()
    (tmp_path / "data/origin.json").write_text(origin.model_dump_json())

    with System(tmp_path) as system:
        assert system.today in (str(today), str(clock.current_business_day()))


def test_send_takes_files_folders_and_standard_input_and_explains_a_refusal(fx, bank, tmp_path):
    for name in ("2.xml", "10.XML"):
        (tmp_path / name).write_bytes(bank.write("GEN0001", MsgECO=name).encode("utf-16"))
    (tmp_path / "notes.txt").write_text("no message")

    sent = fx.cli("send", tmp_path, "-", stdin=bank.write("CAM0021", **bank.terms(VlrMN="1.00")))

    assert sent.returncode == 1
    assert re.findall(r"<MsgECO>(.*)<", sent.stdout) == ["2.xml", "10.XML"]
    assert "ECAM0517 VlrMN: the amount in reais is not the amount times the rate (expected: 200.00)" in sent.stdout


def test_programs_get_json(fx, bank, tmp_path):
    for number, currency in enumerate(["USD"] * 70 + ["ZZZ"]):
        (tmp_path / f"{number}.xml").write_text(bank.write("CAM0050", CodMoedaISOPos=currency))

    *accepted, refused = map(json.loads, fx.cli("send", tmp_path, "--json").stdout.splitlines())

    assert [(one["file"], one["outcome"]) for one in accepted] == [
        (f"{tmp_path}/{n}.xml", "accepted") for n in range(70)
    ]
    assert (refused["code"], refused["faults"][0]["tag"]) == ("CAM0050E", "CodMoedaISOPos") and "CodErro" in refused[
        "xml"
    ]
    assert json.loads(fx.cli("day", "show", "--json").stdout) == {"date": fx.today}


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["send", "absent.xml"], "absent.xml: no such file"),
        (["send", EXAMPLES], "start it with `lastro up`"),
        (["trace", "1"], "start it with `lastro up`"),
        (["serve", "bank"], "there is no service bank"),
        (["up", "--date", "2011-10-01"], "not a business day; the next is 2011-10-03"),
        (["up", "--host", "0.0.0.0"], "needs --certs for mutual TLS, or else --insecure"),
        (["up", "--database-url", "mysql://x"], "must begin with postgresql://"),
        (["up", "--certs", "absent"], "`lastro certs absent` makes them"),
        (["up", "--replicas", "contracts=2"], "--replicas needs --database-url"),
        (["up", "--world", "absent.toml"], "absent.toml: cannot read"),
        (["up", "--world", "world.toml"], "world.toml: [[rde]] entry 1, key number: is missing"),
    ],
)
def test_a_mistake_is_told_in_words_and_sets_nothing_up(tmp_path, words, error):
    done = System(tmp_path, "[[rde]]").cli(*words)

    assert done.returncode == 1 and error in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "lastro-data").exists()


def test_a_port_in_use_is_told_in_one_line(tmp_path):
    system = System(tmp_path)
    with socket.create_server(("127.0.0.1", system.port + 3)):
        done = system.cli("up")
    assert (done.returncode, done.stderr) == (1, f"lastro: port {system.port + 3} is in use; choose another --port\n")


def test_a_service_alone_answers_the_readmes_grpcurl_example(tmp_path):
    readme = (ROOT / "README.md").read_text("utf-8")
    commands = [shlex.split(found) for found in re.findall(r"^grpcurl ((?:[^'\n]|'[^']*')+)", readme, re.M)]
    with System(tmp_path, forks=False).serving("contracts") as system:
        address = address_of("contracts", system.port)
        listed, registered = (
            subprocess.check_output(
                [BIN / "grpcurl", *(w.replace("localhost:7402", address) for w in words)], text=True
            )
            for words in commands
        )
        with system.channel("contracts") as channel, pytest.raises(grpc.RpcError) as caught:
            request = contracts_pb2.GetContractRequest(bank="22222222", contract=1)
            contracts_pb2_grpc.ContractServiceStub(channel).GetContract(request)

    assert {"lastro.api.contracts.v1.ContractService", "grpc.health.v1.Health"} <= set(listed.split())
    assert json.loads(registered)["contract"] == "1"
    info, request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    details = rpc_status.from_call(caught.value).details
    assert caught.value.code() is grpc.StatusCode.NOT_FOUND and details[0].Unpack(info) and details[1].Unpack(request)
    assert (info.reason, info.metadata["code"], request.field_violations[0].field) == (
        "UNKNOWN_CONTRACT",
        "ECAM9020",
        "contract",
    )


def test_otel_settings_choose_the_exporter_the_name_and_the_sampler(tmp_path):
    env = {
        "OTEL_TRACES_EXPORTER": "console",
        "OTEL_SERVICE_NAME": "renamed",
        "OTEL_TRACES_SAMPLER": "parentbased_always_off",
    }
    with System(tmp_path, env=env).serving("contracts") as system, system.channel("contracts") as channel:
        for metadata in ([], [("traceparent", f"00-{'ab' * 16}-{'cd' * 8}-01")]):
            with pytest.raises(grpc.RpcError):
                stub = contracts_pb2_grpc.ContractServiceStub(channel)
                stub.GetContract(contracts_pb2.GetContractRequest(), metadata=metadata)

    assert re.findall(r'"trace_id": "0x(\w+)"', system.log()) == ["ab" * 16]
    assert '"service.name": "renamed"' in system.log()


def test_the_wheel_has_every_file_of_every_package(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)

    packed = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())

    files = (path for top in ("libs", "services") for path in (ROOT / top).rglob("*") if path.is_file())
    assert {"/".join(path.relative_to(ROOT).parts[1:]) for path in files if path.suffix != ".pyc"} <= packed


@pytest.mark.slow
def test_the_whole_path_runs_on_postgresql_with_replicas(tmp_path, postgres):
    with System(tmp_path, options=["--database-url", postgres(), "--replicas", "contracts=2"]) as system:
        assert (
            sum(
                child.cmdline()[0] == "lastro_contracts"
                for child in psutil.Process(system.processes["up"].pid).children()
            )
            == 2
        )
        assert system.cli("day", "advance").returncode == 0
        sent = system.cli("send", EXAMPLES)

    assert sent.returncode == 0 and "<VlrPosMoeda>100000.00<" in sent.stdout, sent.stdout + sent.stderr
    assert not list(tmp_path.glob("data/*.sqlite"))
