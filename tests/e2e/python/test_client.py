"""The client, against a running system."""

import contextlib
import itertools
from datetime import date
from decimal import Decimal

import pytest

import lastro
from lastro.api.rde.v1.rde_pb2 import GetRegistrationRequest
from lastro.api.rde.v1.rde_pb2_grpc import RdeServiceStub
from lastro.api.runtime.v1.day_pb2 import GetDayRequest
from lastro.api.runtime.v1.day_pb2_grpc import DayServiceStub
from tests.support.manual import examples
from tests.support.system import ROOT, System, free_ports

BANK, BROKER = "11111111", "33333333"


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("client"), date="2011-10-03", options=["--allow-faults"]) as system:
        yield system


@pytest.fixture
def client(system):
    with system.client() as client:
        yield client


def a_contract(client, **fields):
    return client.send(client.sample("CAM0021", BANK, CNPJCortr="33333333000191", **fields)).require_accepted()


def echo(client, words):
    return client.build("GEN0001", BANK, MsgECO=words)


def test_the_manuals_program_runs(system, monkeypatch):
    monkeypatch.setattr(lastro, "Local", lambda folder: contextlib.nullcontext(system))  # to save a start
    names = {}

    exec(examples("python.md", "python")[-1], names)

    assert names["reply"].code == "CAM0028E"


def test_text_bytes_and_a_file_are_the_same_message(client, tmp_path):
    xml = echo(client, "ação").replace('version="1.0"', 'version="1.0" encoding="ISO-8859-1"')
    (tmp_path / "echo.xml").write_text(xml, "latin-1")

    replies = [client.send(form) for form in (xml, xml.encode("utf-16"), tmp_path / "echo.xml")]

    assert [(reply.code, reply["MsgECO"]) for reply in replies] == [("GEN0001R1", "ação")] * 3
    assert len({reply.xml for reply in replies}) == 1


def test_an_example_file_is_fitted_to_the_day(client):
    assert client.send(ROOT / "examples/fx/3-position.xml").date("DtMovto") == client.today


def test_a_refusal_is_a_reply_that_is_false_and_names_its_faults(client):
    contract = a_contract(client)["RegOpCaml"]

    reply = client.request("CAM0028", BANK, RegOpCaml=contract, VlrME=Decimal("1E+9"), DtEvtCAM=client.today)

    assert (reply.code, reply.accepted, bool(reply), reply.error_codes) == ("CAM0028E", False, False, ["ECAM0519"])
    assert reply.rules == ["ECAM9012"]
    assert reply["VlrME"] == "1000000000"
    with pytest.raises(lastro.Refused, match="CAM0028E: ECAM0519 VlrME: ") as refusal:
        reply.require_accepted()
    assert refusal.value.faults == reply.faults


def test_a_field_that_the_client_fills_can_be_left_out(client):
    assert client.request("CAM0050", BANK, DtMovto=None).faults[0].tag == "DtMovto"


def test_a_sample_takes_groups_and_lists(client):
    link = lastro.Message(client.sample("CAM0033", BANK, RegOpCamlVincd=[7, 8]))
    arbitrage = lastro.Message(client.sample("CAM0012", Contr=[{}, {"VlrME": 5}], ParcrExtr=None))

    assert link.texts("RegOpCamlVincd") == ["7", "8"]
    assert arbitrage.matches(Contr=[{"CodMoedaISO": "USD"}, {"CodMoedaISO": "EUR", "VlrME": 5}], ParcrExtr=None)


def test_many_messages_are_answered_in_order(client):
    documents = [echo(client, number) for number in range(100)]

    replies = client.send_many([*documents[:70], "not XML", *documents[70:]])

    assert replies.pop(70).code == "GEN0004"
    assert [reply.integer("MsgECO") for reply in replies] == list(range(100))


def test_an_outbox_is_listed_followed_and_skipped(client):
    outbox = client.outbox(BANK)
    client.send(echo(client, "before"))
    outbox.skip()
    client.send(echo(client, "first"))
    following = outbox.follow(timeout=120)
    first = next(following)
    client.send(echo(client, "second"))

    assert [one["MsgECO"] for one in (first, *itertools.islice(following, 1))] == ["first", "second"]
    assert [one.seq for one in outbox] == [first.seq, first.seq + 1]
    assert [one.seq for one in outbox.messages("GEN0001R1", MsgECO="second")] == [first.seq + 1]


def test_waiting_returns_a_message_once_and_says_how_the_others_differ(client):
    outbox = client.outbox(BROKER)
    outbox.skip()
    first, second = (a_contract(client).integer("RegOpCaml") for _ in range(2))

    assert outbox.wait_for("CAM0021R2", RegOpCaml=second).integer("RegOpCaml") == second
    with pytest.raises(lastro.NotDelivered, match=f"expected {second}, found {first}\n.*already waited for"):
        outbox.wait_for("CAM0021R2", RegOpCaml=second, timeout=0.1)
    assert outbox.wait_for("CAM0021R2", timeout=0).integer("RegOpCaml") == first


def test_a_querys_file_is_read_like_a_reply(client):
    contract = a_contract(client)["RegOpCaml"]

    file = client.file_of(client.request("CAM0042", BANK, TpRet="S"))

    assert file.code == "CAM0042R1" and contract in file.texts("RegOpCaml")
    with pytest.raises(lastro.BadInput, match="names no file"):
        client.file_of(client.request("CAM0042", BANK, TpRet="M"))


def test_a_reply_leads_to_its_trace(client):
    assert {"gateway", "contracts"} <= {span.service for span in client.trace(a_contract(client).nuop)}


def test_the_services_answer_by_stub_and_by_name(client):
    typed = client.stub(RdeServiceStub).GetRegistration(GetRegistrationRequest(rde="RA100001"))
    plain = client.call("RdeService/GetRegistration", rde="RA100001")

    assert typed.registration.currency == plain["registration.currency"] == "EUR"
    assert client.stub(DayServiceStub, "selic").GetDay(GetDayRequest()).date == str(client.today)
    with pytest.raises(lastro.Refused) as refusal:
        client.call("RdeService/GetRegistration", rde="RA999999")
    assert [fault.code for fault in refusal.value.faults] == ["ERDE9001"]


def test_a_sheet_is_imported_whole_or_not_at_all(client):
    assert client.import_sheet("costs", ROOT / "examples/guarantees/5-costs.csv") == 3
    with pytest.raises(lastro.Refused, match="nothing was imported: line 2"):
        client.import_sheet("costs", "client,cost_type,amount\n258-388-999,brokerage,1.00\n")


def test_a_column_that_is_not_read_is_warned_of(client):
    with pytest.warns(UserWarning, match="the column 'cost_typo' is not read"):
        client.import_sheet("costs", "client,cost_typo,amount\n258-388-1,brokerage,1.00\n")


def test_a_fault_that_cannot_be_set_is_refused_like_any_call(client):
    with pytest.raises(lastro.Refused, match="up to 600 seconds"):
        client.faults.delay(601)


def test_a_client_that_was_closed_connects_again(client):
    client.outbox(BANK).skip()
    client.close()
    client.outbox(BANK).skip()

    assert client.outbox(BANK).messages() == []


def test_a_system_that_is_already_on_the_port_is_not_taken_for_ones_own(system, tmp_path):
    with pytest.raises(lastro.CannotStart, match="already in use"), lastro.Local(tmp_path, port=system.port):
        pass


def test_a_reply_that_is_too_late_is_had_by_sending_again(client):
    message = echo(client, "late")
    client.faults.delay(600, code="GEN0001")

    with pytest.raises(lastro.Unavailable, match="did not answer in time"):
        client.send(message, timeout=0.2)
    client.faults.clear()

    assert client.send(message)["MsgECO"] == "late"


def test_a_participant_can_send_as_soon_as_it_is_loaded(client):
    newcomer = '[[participant]]\nispb = "55555555"\nname = "Banco Pequi"\nroles = ["fx_bank"]'
    assert not client.request("CAM0050", "55555555")
    with pytest.raises(lastro.Refused, match="casino"):
        client.load_world(newcomer.replace("fx_bank", "casino"))

    edits = client.load_world(newcomer)

    assert [(edit.table, edit.entry) for edit in edits] == [("participant", "55555555")]
    assert client.request("CAM0050", "55555555") and "Banco Pequi" in client.world.text


def test_the_day_moves_by_business_days_and_never_back(client):
    assert client.advance(date(2011, 10, 7)) == date(2011, 10, 7)
    assert client.advance(3) == client.today == date(2011, 10, 13)
    assert client.business_day(-1) == date(2011, 10, 11)
    with pytest.raises(lastro.Refused):
        client.advance(-1)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda client: client.build("CAM21", BANK), "did you mean CAM0021"),
        (lambda client: client.build("CAM0028", BANK, VlrMe=1), "CAM0028 has no VlrMe; did you mean VlrME"),
        (lambda client: client.build("CAM0027", BANK, TpEvtRDE="0000"), "it goes in the group EvtRDE"),
        (lambda client: client.build("LDL1002", BANK), "give its ISPB in ISPBLDL"),
        (lambda client: client.sample("CAM0021", BROKER), "it needs the role fx_bank"),
        (lambda client: client.send(ROOT / "missing.xml"), "cannot read it"),
        (lambda client: client.send("message.xml"), "for a file, give Path"),
        (lambda client: client.send_many("<DOC/>"), "send takes one"),
        (lambda client: client.call("RdeService/GetRegistration", number=1), 'no field named "number"'),
        (lambda client: client.call("GatewayService/FollowOutbox"), "returns a stream"),
        (lambda client: client.faults.duplicate(times=-1), "must be above 0"),
        (lambda client: client.channel("bank"), "there is no service bank"),
        (lambda client: lastro.Client(certificate="missing.pem"), "cannot use missing.pem"),
    ],
)
def test_a_wrong_argument_is_named(client, mistake, words):
    with pytest.raises(lastro.BadInput, match=words):
        mistake(client)


def test_with_no_system_the_error_says_where_it_looked():
    port = free_ports()

    with lastro.Client(port=port) as client:
        assert not client.is_healthy()
        with pytest.raises(lastro.Unavailable, match=f"gateway at 127.0.0.1:{port + 1} does not answer"):
            client.send("<DOC/>")
