"""Late, doubled and lost replies on every channel, and services that go down and come back."""

import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import grpc
import pytest

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1 import gateway_pb2_grpc
from lastro.faults import Faults
from lastro_market.calendar import next_business_day
from tests.support.fx import BROKER, Bank, fx_world
from tests.support.messages import Message, accepted, cnpj
from tests.support.system import System, eventually

LONG = 600  # seconds: what no test waits for


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("faults"), fx_world(), "2011-10-03", ["--allow-faults"]) as running:
        yield running


@pytest.fixture
def channel(system):
    with system.channel("gateway") as channel:
        yield channel


@pytest.fixture
def faults(channel):
    faults = Faults(lambda service: channel)
    yield faults
    faults.clear()


@pytest.fixture
def gateway(channel):
    return gateway_pb2_grpc.GatewayServiceStub(channel)


@pytest.fixture
def bank(system):
    return Bank(system)


@pytest.fixture
def background(faults):
    with ThreadPoolExecutor() as pool:
        yield pool.submit
        faults.clear()


def registration(bank):
    return bank.write("CAM0021", **bank.terms())


def registered(bank):
    return [message["RegOpCaml"] for message in bank.system.outbox(bank.ispb) if message.code == "CAM0021R1"]


def struck(faults):
    return [fault.struck for fault in faults.list()]


def test_a_withheld_reply_is_absent_until_the_resend_which_has_no_second_effect(system, bank, faults):
    faults.withhold(code="CAM0021", sender=bank.ispb)
    document = registration(bank)
    accepted(Bank(system).register())
    accepted(bank.send("CAM0050"))

    with pytest.raises(http.client.RemoteDisconnected):
        system.post(document)

    (contract,) = bank.open_balances()
    assert registered(bank) == [] and faults.list() == []
    assert accepted(system.post(document))["RegOpCaml"] == system.post(document)["RegOpCaml"] == contract
    assert registered(bank) == list(bank.open_balances()) == [contract]
    nuop = Message(document)["NUOp"]
    assert any(nuop in line and "a fault struck" in line for line in system.log().splitlines())


def test_the_trace_shows_the_fault(system, bank, faults):
    faults.duplicate()
    nuop = bank.register()["NUOp"]

    eventually(lambda: "fault duplicate" in {span["name"] for span in system.trace(nuop)})


def test_a_resend_is_answered_while_the_first_call_still_hears_silence(system, bank, faults, gateway):
    faults.withhold(sender=bank.ispb, code="CAM0021", silence=LONG)
    document = registration(bank)
    first = gateway.Submit.future(pb.SubmitRequest(xml=document))
    (contract,) = eventually(lambda: not faults.list() and bank.open_balances())

    assert accepted(system.post(document))["RegOpCaml"] == contract
    assert first.cancel()


def test_over_grpc_a_withheld_reply_is_unavailable_or_pending_in_its_place(bank, faults, gateway):
    one, two, three = (registration(bank) for _ in range(3))
    for document in (one, two):
        faults.withhold(nuop=Message(document)["NUOp"])

    def streamed():
        request = pb.SubmitStreamRequest(documents=[two.encode(), three.encode()])
        return [(one.outcome, one.code) for page in gateway.SubmitStream(iter([request])) for one in page.replies]

    with pytest.raises(grpc.RpcError, match="withholds the reply") as caught:
        gateway.Submit(pb.SubmitRequest(xml=one))
    assert caught.value.code() is grpc.StatusCode.UNAVAILABLE
    assert streamed() == [(pb.OUTCOME_PENDING, ""), (pb.OUTCOME_ACCEPTED, "CAM0021R1")]
    assert streamed() == [(pb.OUTCOME_ACCEPTED, "CAM0021R1")] * 2
    assert len(bank.open_balances()) == 3 and len(registered(bank)) == 2


def test_gen0012_recovers_a_withheld_reply(system, bank, faults, gateway):
    faults.withhold()
    document = registration(bank)
    with pytest.raises(grpc.RpcError):
        gateway.Submit(pb.SubmitRequest(xml=document))

    copy = accepted(bank.send("GEN0012", TpTransm="U", NUOpOr=Message(document)["NUOp"]))

    assert "<CAM0021R1>" in copy.xml and len(registered(bank)) == 1


def test_a_delayed_reply_comes_by_itself_and_a_refusal_stays_one(bank, faults):
    faults.delay(0.2, sender=bank.ispb, times=2)

    contract, refusal = bank.contract(), bank.register(VlrMN="1.00")

    assert registered(bank) == [contract] and refusal.code == "CAM0021E" and faults.list() == []


def test_a_delay_holds_every_channel_but_neither_the_effect_nor_the_day(system, bank, faults, gateway, background):
    faults.delay(LONG, code="CAM0021", sender=bank.ispb, duration=LONG)
    one, two, three = (registration(bank) for _ in range(3))
    request = pb.SubmitStreamRequest(documents=[three.encode()])
    calls = [
        background(lambda: system.post(one).xml),
        background(lambda: system.post(one).xml),
        background(lambda: gateway.Submit(pb.SubmitRequest(xml=two)).reply.xml),
        background(lambda: next(gateway.SubmitStream(iter([request]))).replies[0].xml),
    ]
    eventually(lambda: struck(faults) == [3])

    system.advance(str(next_business_day(date.fromisoformat(system.today))))

    assert len(bank.open_balances()) == 3 and system.cli("audit").returncode == 0
    assert registered(bank) == [] and not any(call.done() for call in calls)
    faults.clear()
    contracts = [Message(call.result(60))["RegOpCaml"] for call in calls]
    assert contracts[0] == contracts[1] and sorted(contracts[1:]) == sorted(registered(bank))


def test_a_duplicate_is_in_the_outbox_twice(system, bank, faults):
    faults.duplicate(sender=bank.ispb)

    twice, once = bank.contract(), bank.contract()

    assert registered(bank) == [twice, twice, once] and len(bank.open_balances()) == 2


def test_a_third_partys_copy_is_not_held_back(system, bank, faults, gateway):
    faults.withhold(sender=BROKER)
    draft = system.write("CAM0022", BROKER, CNPJBaseIF=bank.ispb, **bank.terms(CNPJCortr=cnpj(BROKER)))

    with pytest.raises(grpc.RpcError):
        gateway.Submit(pb.SubmitRequest(xml=draft))

    assert [message.code for message in system.outbox(bank.ispb)] == ["CAM0022R2"]
    assert system.outbox(BROKER) == []


def test_the_drop_folder_meets_each_fault(system, bank, faults):
    folder = system.folder / "data/psta" / bank.ispb
    late, lost, doubled = (registration(bank) for _ in range(3))
    faults.delay(LONG, nuop=Message(late)["NUOp"])
    faults.withhold(nuop=Message(lost)["NUOp"])
    faults.duplicate(nuop=Message(doubled)["NUOp"])

    def drop(*documents, taken):
        for number, document in enumerate(documents):
            (folder / f"in/{number}.xml").write_text(document, "utf-8")
        eventually(lambda: len(list(folder.glob("taken/*"))) == taken)
        return [Message(file.read_text("utf-8"))["NUOp"] for file in sorted(folder.glob("out/*.xml"))]

    nuops = [Message(document)["NUOp"] for document in (doubled, doubled, late, lost)]
    assert drop(late, lost, doubled, taken=2) == nuops[:2]
    faults.clear()
    assert drop(taken=3) == nuops[:3]
    assert drop(lost, taken=4) == nuops
    assert len(bank.open_balances()) == 3


def test_a_service_that_is_down_answers_nothing_and_its_messages_are_completed_later(system, bank, faults):
    pid, document = system.children()["contracts"].pid, registration(bank)
    assert system.cli("fault", "down", "contracts", "--for", LONG).stdout.startswith("Fault")

    eventually(lambda: not system.answers("contracts"))
    assert system.http("/healthz")[0] == system.http("/rsfn", document.encode())[0] == 503
    assert "without contracts" in system.cli("day", "advance").stderr
    assert "contracts is down" in system.cli("fault", "list").stdout
    assert "contracts is down" in system.cli("fault", "clear").stdout

    assert system.answers("contracts") and system.children()["contracts"].pid == pid
    assert eventually(lambda: registered(bank)) == list(bank.open_balances())


def test_services_come_back_by_themselves_and_held_replies_outlive_the_gateway(system, bank, faults, gateway):
    faults.withhold()
    document = registration(bank)
    with pytest.raises(grpc.RpcError):
        gateway.Submit(pb.SubmitRequest(xml=document))

    faults.down("rde", 1)
    faults.down("gateway", 1)

    eventually(system.healthy)
    assert [system.post(document)["RegOpCaml"]] == list(bank.open_balances())
    assert '"service": "gateway", "message": "serving again"' in system.log()
    assert system.cli("audit").returncode == 0


def test_the_command_line_sets_and_lists_a_fault(system, bank, faults):
    added = system.cli("fault", "delay", 2.5, "--code", "CAM0021", "--sender", bank.ispb, "--times", 3)

    assert f"delay the reply to CAM0021 from {bank.ispb} by 2.5 s, 3 times within" in added.stdout
    (listed,) = json.loads(system.cli("fault", "list", "--json").stdout)["faults"]
    assert (listed["kind"], listed["wait_seconds"], listed["times"]) == ("delay", 2.5, 3)
    assert "EGEN9011" in system.cli("fault", "clear", listed["id"] + 1).stderr
    assert system.cli("fault", "clear", listed["id"]).returncode == 0 and faults.list() == []


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda faults: faults.delay(float("nan")), "a delay is above 0"),
        (lambda faults: faults.delay(601), "up to 600 seconds"),
        (lambda faults: faults.duplicate(code="CAM0021R1"), "code of a request"),
        (lambda faults: faults.duplicate(sender="00000000"), "no participant"),
        (lambda faults: faults.withhold(nuop="1"), "23 characters"),
        (lambda faults: faults.withhold(duration=3601), "up to 3,600 seconds"),
        (lambda faults: faults.down("console", 5), "choose from gateway"),
        (lambda faults: faults.down("rde", 601), "1 to 600 seconds"),
        (lambda faults: [faults.duplicate() for _ in range(101)], "too many faults"),
    ],
)
def test_a_fault_that_is_wrong_or_unbounded_is_refused(faults, ask, cause):
    with pytest.raises(grpc.RpcError, match=cause):
        ask(faults)


def test_faults_are_off_by_default(fx):
    refused = fx.cli("fault", "withhold")

    assert refused.returncode == 1 and "--allow-faults" in refused.stderr
