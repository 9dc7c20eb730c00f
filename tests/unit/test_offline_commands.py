"""The commands that need no server."""

import json
import os
import subprocess
import tomllib
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from typer.testing import CliRunner

from lastro.cli import application
from lastro.topology import address_of
from tests.support.system import BIN, ROOT, free_ports
from tests.unit.test_admission import PLAIN

APP = application()


def lastro(*words, stdin=None):
    return CliRunner().invoke(APP, list(map(str, words)), stdin, {"LASTRO_PORT": str(free_ports())}, False)


@pytest.mark.parametrize(("options", "code"), [((), "ECAM0510"), (("--codes", "own"), "EGEN0023")])
def test_check_gives_the_code_that_the_gateway_would_send(options, code):
    wrong = lastro("sample", "CAM0021", "--set", "TpOpCAM=X").stdout
    assert f": {code} TpOpCAM: the value is not allowed" in lastro("check", "-", *options, stdin=wrong).stdout


def test_an_official_code_is_explained_by_each_rule_that_goes_out_under_it():
    rules = json.loads(lastro("explain", "ECAM0618", "--json").stdout)["rules"]
    assert [rule["code"] for rule in rules] == ["ECAM9002", "ECAM9003"]


def test_check_names_the_file_line_and_column_of_each_fault(tmp_path):
    for name, text in (("10.xml", "<DOC>"), ("2/a.XML", PLAIN), ("3.xml", "\n  <DOC/>"), (".hidden.xml", "")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-16")

    told, listed = lastro("check", tmp_path), lastro("check", "--json", "-", stdin=PLAIN.replace(">USD<", ">US<"))

    assert (told.exit_code, listed.exit_code) == (1, 1)
    first, second, summary = told.stdout.splitlines()
    assert first == f"{tmp_path}/3.xml:2:3: EGEN0002 the message has no BCMSG"
    assert second.startswith(f"{tmp_path}/10.xml:1:6: EGEN0001") and summary == "2 faults in 2 of 3 files."
    assert [(one["file"], one["code"], one["tag"]) for one in json.loads(listed.stdout)["faults"]] == [
        ("-", "EGEN0043", "CodMoedaISO")
    ]


def test_with_nothing_running_a_sample_is_for_the_demo_world():
    made = lastro("sample", "CAM0021")

    assert "for the demo world" in made.stderr and "<RDE>TA100001<" in made.stdout
    assert lastro("check", "-", stdin=made.stdout).exit_code == 0
    assert ["CAM0028", "write-off", "fx_bank"] in map(str.split, lastro("sample").stdout.splitlines())


def test_explain_tells_of_an_error_or_a_layout():
    layout = json.loads(lastro("explain", "cam0021", "--json").stdout)
    client = next(row for row in layout["fields"] if row["tag"] == "Grupo_CAM0021_CliComCadRFB")

    assert lastro("explain", "ecam9012").stdout.startswith("ECAM9012: the amount exceeds the contract's open balance")
    assert (layout["sent_by"], client["excludes"]) == ("fx_bank", ["Grupo_CAM0021_CliSemCadRFB"])
    assert ["TpPessoaCli", "1", "F", "or", "J"] in map(str.split, lastro("explain", "CAM0021R2").stdout.splitlines())


def test_explain_tells_what_a_tag_means_and_takes():
    lines = [line.split() for line in lastro("explain", "<tpopcam>").stdout.splitlines()]
    ways = json.loads(lastro("explain", "TpRet", "--json").stdout)

    assert lines[0][0] == "TpOpCAM:" and ["C", "it", "buys"] in lines and ["takes", "C", "or", "V"] in lines
    assert {"format": "M or P or X", "messages": ["STR0014"]} in ways["formats"]
    assert lastro("explain", "Grupo_CAM0021_CliComCadRFB").stdout.startswith("CliComCadRFB: a client that has")


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("explain TaxaCam", "did you mean TaxCam?"),
        ("explain ECAN9012", "did you mean ECAM9012?"),
        ("explain CAM0058", "in the catalogue, but Lastro does not serve it"),
        ("sample CAM021", "did you mean CAM0021?"),
        ("sample CAM0021 --set VlrME", "expected TAG=VALUE"),
        ("sample CAM0021 --sender 33333333", "it needs the role fx_bank"),
        ("xsd 1054", "did you mean SEL1054?"),
        (f"xsd --out {os.devnull}/xsd", "cannot write schemas"),
        pytest.param(f"check {'x' * 300}", "cannot read it: File name too long", id="check a long name"),
        pytest.param(f"scenario run {'x' * 300}", "File name too long", id="run a long name"),
        pytest.param("outbox \udce9", "is not valid UTF-8", id="a Latin-1 argument"),
        ("outbox 11111111 --follow", "start it with `lastro up`"),
    ],
)
def test_a_mistake_is_told_in_words(words, error):
    done = lastro(*words.split())

    assert (done.exit_code, done.stdout) == (1, "") and error in done.stderr


def test_a_call_that_is_cut_off_is_not_said_to_be_safe_to_repeat():
    cut = grpc.unary_unary_rpc_method_handler(lambda _, context: context.abort(grpc.StatusCode.UNAVAILABLE, "reset"))
    days = grpc.method_handlers_generic_handler("lastro.api.runtime.v1.DayService", {"AdvanceDay": cut})
    server, port = grpc.server(ThreadPoolExecutor(1), [days]), free_ports()
    server.add_insecure_port(address_of("gateway", port))
    server.start()
    try:
        done = lastro("day", "advance", "--port", port)
    finally:
        server.stop(0).wait()

    assert done.exit_code == 1 and "stopped before it answered (reset); what was asked may have taken" in done.stderr


def test_a_ca_whose_key_was_taken_away_is_not_replaced(tmp_path):
    lastro("certs", tmp_path)
    authority = (tmp_path / "ca.pem").read_bytes()
    (tmp_path / "ca.key").unlink()

    done = lastro("certs", tmp_path, "--participant", "11111111")

    assert done.exit_code == 1 and "but not ca.key" in done.stderr
    assert (tmp_path / "ca.pem").read_bytes() == authority


def test_bash_completes_codes_and_services():
    def offered(line):
        env = {"_LASTRO_COMPLETE": "complete_bash", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return subprocess.check_output([BIN / "lastro"], env=os.environ | env, text=True).split()

    assert offered("lastro sample sel105") == ["sel1052", "sel1054", "sel1056"]
    assert offered("lastro explain ECAM9012") == ["ECAM9012"]
    assert offered("lastro serve con") == ["contracts", "console"]


def test_the_version_is_the_projects():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]

    assert lastro("--version").stdout == f"lastro {version}\n"


def test_the_protos_that_are_written_compile_by_themselves(tmp_path):
    files = json.loads(lastro("protos", "--out", tmp_path / "out", "--json").stdout)["files"]

    words = ["-m", "grpc_tools.protoc", f"--proto_path={tmp_path / 'out'}", f"--descriptor_set_out={tmp_path / 'set'}"]
    subprocess.run([BIN / "python", *words, *files], check=True)
    assert len(files) == len([*ROOT.glob("protos/**/*.proto")])
    assert "cannot write" in lastro("protos", "--out", tmp_path / "set").stderr
