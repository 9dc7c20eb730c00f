"""Mutual TLS: each certificate does what is its own and nothing else."""

import http.client
import subprocess

import grpc
import pytest

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.api.runtime.v1 import (
    day_pb2,
    day_pb2_grpc,
    log_pb2,
    log_pb2_grpc,
    multiplex_pb2_grpc,
    world_pb2,
    world_pb2_grpc,
)
from lastro.tls import Certificate
from lastro_world.visibility import seen_by
from tests.support.messages import Message, accepted, bounced
from tests.support.system import BIN, ROOT, System

BANK, OTHER_BANK = "11111111", "22222222"


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    for authority in ("certs", "strangers"):
        participants = ["--participant", BANK, "--participant", OTHER_BANK]
        subprocess.run([BIN / "lastro", "certs", folder / authority, *participants], check=True, capture_output=True)
    (folder / "strangers/ca.pem").write_bytes((folder / "certs/ca.pem").read_bytes())  # it trusts the server
    system = System(folder, date="2011-10-03", options=["--certs", "certs", "--allow-faults"])

    def calling_as(holder, authority="certs"):
        system.certificate = holder and Certificate(folder / authority / f"{holder}.pem")
        return system

    with calling_as("operator"):
        yield calling_as


def code_of(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value.code()


def test_the_main_job_runs_and_only_the_operator_reads_its_trace(secured):
    sent = secured(BANK).cli("send", ROOT / "examples/fx")

    assert sent.returncode == 0, sent.stdout + sent.stderr
    assert "EGEN9007" in secured(BANK).cli("trace").stderr
    assert {"gateway", "position"} <= {span["service"] for span in secured("operator").trace("")}


@pytest.mark.parametrize("caller", [(None,), (BANK, "strangers")])
def test_no_one_gets_in_without_a_certificate_of_the_ca(secured, caller):
    system = secured(*caller)

    with pytest.raises((OSError, http.client.HTTPException)):
        system.http("/healthz")
    assert not any(system.answers(service) for service in ("gateway", "contracts", "console"))
    assert "--cert" in system.cli("day", "show").stderr


def test_a_participant_sends_only_as_itself(secured):
    document = secured(BANK).write("CAM0050", BANK)
    reply = accepted(secured(BANK).post(document))
    before = len(secured(BANK).outbox(BANK))

    other = secured(OTHER_BANK)
    assert bounced(other.post(document)) == "EGEN0153"  # even a resend, which would give the reply away
    assert bounced(other.post(document[:-3])) == "EGEN0001"
    with other.channel("gateway") as channel:
        gateway = gateway_pb2_grpc.GatewayServiceStub(channel)
        one = gateway.Submit(gateway_pb2.SubmitRequest(xml=document)).reply
        (streamed,) = gateway.SubmitStream(iter([gateway_pb2.SubmitStreamRequest(documents=[document.encode()])]))
    assert bounced(Message(one.xml)) == bounced(Message(streamed.replies[0].xml)) == "EGEN0153"
    assert [secured(holder).http("/rsfn", document.encode())[0] for holder in ("operator", "service")] == [403, 403]
    assert len(secured(BANK).outbox(BANK)) == before and secured(BANK).post(document).xml == reply.xml


@pytest.mark.parametrize("holder", [OTHER_BANK, "operator", "service"])
def test_only_its_owner_reads_an_outbox_or_a_file(secured, holder):
    nuop = secured(BANK).send("CAM0050", BANK)["NUOp"]
    file = f"/rsfn/files/{BANK}/{secured(BANK).send('GEN0012', BANK, TpTransm='E', NUOpOr=nuop)['IdentdArq']}"
    assert secured(BANK).http(file)[0] == 200

    assert [secured(holder).http(path)[0] for path in (file, f"/rsfn/outbox/{BANK}")] == [403, 403]
    with secured(holder).channel("gateway") as channel:
        gateway = gateway_pb2_grpc.GatewayServiceStub(channel)
        listed = code_of(lambda: gateway.ListOutbox(gateway_pb2.ListOutboxRequest(ispb=BANK)))
        followed = code_of(lambda: next(gateway.FollowOutbox(gateway_pb2.FollowOutboxRequest(ispb=BANK))))
    assert listed is followed is grpc.StatusCode.PERMISSION_DENIED


@pytest.mark.parametrize("holder", [BANK, "operator"])
def test_internal_rpcs_take_only_the_services_certificate(secured, holder):
    request = contracts_pb2.GetContractRequest(bank=BANK, contract=10**9)
    with secured(holder).channel("contracts") as channel:
        calls = [
            lambda: contracts_pb2_grpc.ContractServiceStub(channel).GetContract(request),
            lambda: day_pb2_grpc.DayServiceStub(channel).AdvanceDay(day_pb2.AdvanceDayRequest()),
            lambda: next(log_pb2_grpc.LogServiceStub(channel).FollowLog(log_pb2.FollowLogRequest())),
            lambda: next(multiplex_pb2_grpc.MultiplexServiceStub(channel).Exchange(iter([]))),
        ]
        assert set(map(code_of, calls)) == {grpc.StatusCode.PERMISSION_DENIED}
    with secured("service").channel("contracts") as channel:
        assert code_of(calls[0]) is grpc.StatusCode.NOT_FOUND


def test_a_participant_reads_its_own_part_of_the_world_at_the_gateway_only(secured):
    def world_at(service):
        with secured(BANK).channel(service) as channel:
            return world_pb2_grpc.WorldServiceStub(channel).GetWorld(world_pb2.GetWorldRequest()).text

    with secured("operator").client() as operator:
        assert world_at("gateway") == seen_by(operator.world, BANK).text != operator.world.text
    assert f'ispb = "{OTHER_BANK}"' in world_at("gateway")
    assert code_of(lambda: world_at("selic")) is grpc.StatusCode.PERMISSION_DENIED


def test_a_sample_is_from_the_certificates_holder(secured):
    with secured(OTHER_BANK).client() as client:
        assert client.send(client.sample("CAM0050"))["CNPJBaseIF"] == OTHER_BANK


@pytest.mark.filterwarnings("error::lastro.StandInWarning")
def test_a_participants_samples_are_about_its_own_business(secured):
    with secured(OTHER_BANK).client() as client:
        codes = "CAM0021", "CAM0027", "CAM0034", "CAM0012", "SEL1052"
        replies = {code: client.send(client.sample(code)) for code in codes}
        assert all(replies.values())
        assert client.send(client.sample("CAM0044"))["RegOpCaml"] == replies["CAM0012"]["RegOpCaml"]
        assert int(client.send(client.sample("SEL1080"))["NumOpSEL"]) == int(replies["SEL1052"]["NumOpSEL"])


@pytest.mark.parametrize("asking", [{"bank": OTHER_BANK}, {"bank": BANK, "broker": "33333333"}, {}])
def test_a_participant_reads_no_one_elses_contracts(secured, asking):
    with secured(BANK).channel("contracts") as channel:
        events = contracts_pb2_grpc.ContractServiceStub(channel).ListContractEvents
        request = contracts_pb2.ListContractEventsRequest(contract=1, **asking)
        assert code_of(lambda: events(request)) is grpc.StatusCode.PERMISSION_DENIED


def test_only_the_operator_sets_and_clears_faults(secured):
    for holder in (BANK, "service"):
        for words in (["duplicate"], ["clear"]):
            assert "EGEN9007" in secured(holder).cli("fault", *words).stderr
    assert "EGEN9007" in secured(BANK).cli("fault", "list").stderr

    assert secured("operator").cli("fault", "down", "rde", "--for", 600).returncode == 0
    assert secured("operator").cli("fault", "clear").returncode == 0 and secured("operator").answers("rde")


def test_only_the_operator_loads_a_world_and_no_participant_sees_the_status(secured):
    (secured("operator").folder / "more.toml").write_text('[[currency]]\ncode = "HRK"')
    for holder in (BANK, "service"):
        assert "EGEN9007" in secured(holder).cli("world", "load", "more.toml").stderr
    assert "EGEN9007" in secured(BANK).cli("status").stderr

    assert "1 added" in secured("operator").cli("world", "load", "more.toml").stdout
    assert "https://" in secured("operator").cli("status").stdout


def test_the_status_says_when_the_certificate_is_what_is_wrong(secured):
    without, strange = secured(None).cli("status"), secured(BANK, "strangers").cli("status")

    assert (without.returncode, without.stdout) == (1, "") and "runs with --certs; give" in without.stderr
    assert (strange.returncode, strange.stdout) == (1, "") and "one of its own CA" in strange.stderr


HOLDERS = {BANK, OTHER_BANK, "operator", "service"}
READERS = {
    **dict.fromkeys(["/", "/openapi.json", "/healthz", "/day", "/clock", "/world"], HOLDERS),
    **dict.fromkeys(["/rsfn/outbox/{ispb}", "/rsfn/files/{ispb}/{name}"], frozenset({BANK})),
    "/faults": {"operator", "service"},
}


def test_every_route_has_its_guard(secured):
    """What is not named here is the operator's alone, and no route is tried as the operator unless it reads."""
    for method, path in (route.split() for route in secured(BANK).json("GET", "/")[1]["routes"]):
        senders = {BANK, OTHER_BANK} if path == "/rsfn" else set()
        allowed = READERS.get(path, {"operator"}) if method == "GET" else senders
        callers = HOLDERS if method == "GET" or senders else HOLDERS - {"operator"}
        target = path.format(ispb=BANK, name="any", number=1)

        answers = {holder: secured(holder).http(target, method=method)[1] for holder in callers}

        assert {holder for holder, body in answers.items() if b"EGEN9007" not in body} == allowed, (method, path)


def test_only_the_operator_moves_the_day(secured):
    for holder in (BANK, "service"):
        assert secured(holder).http("/day", b'{"date": "2011-10-04"}')[0] == 403
        assert "EGEN9007" in secured(holder).cli("day", "advance").stderr

    secured("operator").advance("2011-10-04")
    assert secured(BANK).cli("day", "show").stdout == "2011-10-04\n"
