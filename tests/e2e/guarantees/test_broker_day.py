"""The examples and the command line, on the demo world."""

import json
import subprocess
from decimal import Decimal

import grpc
import pytest
from google.rpc.error_details_pb2 import BadRequest
from grpc_status import rpc_status

from lastro.api.guarantees.v1 import business_pb2, clients_pb2, clients_pb2_grpc, settlement_pb2, settlement_pb2_grpc
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from tests.support.system import BIN, ROOT, System

HEADER = "client,market,commodity,series,side,quantity,price\n"


@pytest.fixture(scope="module")
def bmf(tmp_path_factory):
    """The service alone, with Selic down. Each test has clients of its own, and none relies on the date."""
    with System(tmp_path_factory.mktemp("bmf"), date="2011-10-03").serving("guarantees") as system:
        yield system


def run(bmf, *words):
    done = bmf.cli("guarantees", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def attempt(bmf, kind, text, *options, name="day.csv"):
    (bmf.folder / name).write_text(text, "utf-8")
    return bmf.cli("guarantees", "import", kind, name, *options, stdin="")


def figures(bmf, client, day=""):
    with bmf.channel("guarantees") as channel:
        request = settlement_pb2.GetSummaryRequest(client=client, date=day)
        found = settlement_pb2_grpc.SettlementServiceStub(channel).GetSummary(request).summary
    return tuple(map(Decimal, (found.ccd.exempt, found.ccd.taxable, found.cci.total, found.cpmf)))


def advance(bmf):
    """Open the next day. Returns the one that closed."""
    with bmf.channel("guarantees") as channel:
        days = day_pb2_grpc.DayServiceStub(channel)
        closed = days.GetDay(day_pb2.GetDayRequest()).date
        days.AdvanceDay(day_pb2.AdvanceDayRequest())
    return closed


def register(bmf, *codes):
    rows = [{"client": code, "registration": {"name": "João"}} for code in codes]
    with bmf.channel("guarantees") as channel:
        clients_pb2_grpc.ClientServiceStub(channel).RegisterClients(
            iter([clients_pb2.RegisterClientsRequest(rows=rows)])
        )


def test_the_example_day_from_its_files_to_the_next_days_map(bmf):
    for file in sorted((ROOT / "examples/guarantees").glob("*.csv")):
        run(bmf, "import", file.stem.partition("-")[2], file)
    summary = json.loads(run(bmf, "summary", "258-388-1", "--json"))
    totals = summary["ccd"]["exempt"], summary["ccd"]["taxable"], summary["cci"]["total"], summary["cpmf"]
    assert totals == ("-11550.00", "18902.60", "14018.50", "3.04")
    assert figures(bmf, "258-388-3") == (0, 0, Decimal("5480.40"), 0)
    assert "-23,500.00" in run(bmf, "margin", "258-388-1")
    assert "pending" in run(bmf, "cprs", "258-388-2")
    positions = run(bmf, "export", "positions", "258-388")

    closed = advance(bmf)

    assert figures(bmf, "258-388-1", closed) == (-11550, Decimal("18902.60"), Decimal("-5981.50"), Decimal("3.04"))
    assert run(bmf, "export", "positions", "258-388", "--date", closed) == positions
    by_account = dict.fromkeys("213", 0)
    for line in run(bmf, "export", "statement", "258-388-1", "--date", closed).splitlines():
        assert (len(line), line[:6]) == (112, closed[2:].replace("-", ""))
        by_account[line[24]] += int(line[95:]) * {"C": 1, "D": -1}[line[94]]
    assert list(by_account.values()) == [-1_155_000, 1_890_260, -598_150]
    table = " ".join(run(bmf, "summary", "258-388-1").split())
    assert "Margin call not met annex VI CCD exempt, complementary map -3,500.00" in table
    filters = "--since", closed, "--contract", "minis_second_model", "--account", "cci", "--json"
    (minis,) = json.loads(run(bmf, "account", "258-388", *filters))
    assert [Decimal(one["quantity"]) for one in minis["postings"]] == [1200, 44]
    assert (minis["client"], Decimal(minis["previous"]), Decimal(minis["current"])) == ("258-388-2", 0, 1244)

    assert attempt(bmf, "cprs", "client;movement;cci_registered\n258-388-2;enrolment;S").returncode == 0
    (credit,) = json.loads(run(bmf, "cprs", "258-388-2", "--json"))
    assert credit["credited_on"] > credit["due_on"]


def test_an_import_names_every_fault_and_changes_nothing(bmf):
    register(bmf, "1-1-1")
    rows = ["1-1-1,spot,OZ1,,C,1,10", "1-1-1,spot,OZ1,,X,1,10", "1-1-1,spot,OZ1,,C,1,-10", "1-1-1,spot,XYZ,,C,1,10"]
    done = attempt(bmf, "trades", HEADER + "\n".join(rows + ["1-1-9,spot,OZ1,,C,1,10"] * 20))

    places = [line.split(": ")[2] for line in done.stderr.splitlines()[:-1]]
    assert places[:3] == ["line 3, column side", "line 4, column price", "line 5, column commodity"]
    assert places[3:] == [f"line {line}, column client" for line in range(6, 26)]
    assert (done.returncode, figures(bmf, "1-1-1")) == (1, (0, 0, 0, 0))


def test_the_same_rows_are_taken_twice_only_on_request(bmf):
    register(bmf, "1-2-1")
    trades = HEADER + "1-2-1,spot,OZ1,,C,1,10.50"
    assert attempt(bmf, "trades", trades).returncode == 0

    copy = attempt(bmf, "trades", trades.replace(",", ";").replace(".", ","), name="copy.csv")
    assert (copy.returncode, "already imported" in copy.stderr) == (1, True)
    assert attempt(bmf, "trades", trades, "--again").returncode == 0
    assert figures(bmf, "1-2-1") == (0, 0, -21, 0)


def test_day_trades_match_across_calls_a_retry_counts_once_and_an_exercise_keeps_its_basis(bmf):
    register(bmf, "1-3-1")
    call = {"commodity": "OZ1", "market": "MARKET_OPTION_SPOT", "series": "JA01"}

    def record(request_id, **detail):
        request = settlement_pb2.RecordBusinessRequest(request_id=request_id)
        rest = settlement_pb2.RecordBusinessRequest(rows=[business_pb2.Entry(client="001-003-001", **detail)])
        with bmf.channel("guarantees") as channel:
            return settlement_pb2_grpc.SettlementServiceStub(channel).RecordBusiness(iter([request, rest]))

    def refusal(request_id, **detail):
        with pytest.raises(grpc.RpcError) as caught:
            record(request_id, **detail)
        rpc_status.from_call(caught.value).details[1].Unpack(faults := BadRequest())
        return [(fault.reason, fault.field) for fault in faults.field_violations]

    purchase = {"instrument": call, "side": "SIDE_BUY", "quantity": 3, "price": "10"}
    sale = purchase | {"side": "SIDE_SELL", "quantity": 1, "price": "15"}
    exercise = {"instrument": call, "right": "RIGHT_CALL", "strike": "100", "quantity": 2}
    assert record("a", trade=purchase) == record("a", trade=purchase)
    record("b", trade=sale)
    assert refusal("c", exercise=exercise | {"quantity": 3}) == [("ELDL9011", "rows[0].exercise.quantity")]
    record("d", exercise=exercise)
    assert refusal("e", trade=sale) == [("ELDL9018", "rows[0].client")]
    assert figures(bmf, "1-3-1") == (0, 0, -215, 0)


def test_account_files_go_out_and_come_back_over_several_pages(bmf):
    register(bmf, *(f"7-7-{account}" for account in range(1, 502)))
    export = [BIN / "lastro", "guarantees", "export", "contas", "7-7", "--crlf", "--port", str(bmf.port)]
    content = subprocess.run(export, capture_output=True, check=True).stdout
    (bmf.folder / "CONTAS.DTA").write_bytes(content)

    assert (len(content), content[43:47]) == (501 * 300, "João".encode("latin-1"))
    assert "501 rows" in run(bmf, "import", "contas", "CONTAS.DTA", "--member", "8")
    assert (
        run(bmf, "export", "accounts", "8-7", "--encoding", "utf-8").splitlines()
        == content.decode("latin-1").splitlines()
    )


def test_an_evening_file_that_repeats_the_morning_is_warned_of_listed_and_undone(bmf):
    register(bmf, "1-4-1")
    morning = HEADER + "1-4-1,spot,OZ1,0000,C,1,10\n"
    attempt(bmf, "trades", morning)
    evening = attempt(bmf, "trades", morning + "1-4-1,spot,OZ1,,C,1,20", name="evening.csv")
    *_, last = json.loads(run(bmf, "imports", "--json"))

    assert "took again 1 of 2 rows" in evening.stderr and f"undo {last['number']}" in evening.stderr
    assert run(bmf, "undo") == f"Undid import {last['number']}: 2 rows of trades from evening.csv.\n"
    assert run(bmf, "imports").split()[-4:] == ["trades", "evening.csv", "2", "undone"]
    assert figures(bmf, "1-4-1") == (0, 0, -10, 0)
