"""Queues, on a real RabbitMQ."""

import json
import uuid
from urllib.parse import quote

import pytest

from lastro import Seals
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_rsfn.security.sealing import seal_message
from tests.support.broker import PASSWORD, USER, Broker, Queues
from tests.support.certificates import certificate, folder_with
from tests.support.fx import BROKER, Bank, fx_world
from tests.support.messages import Message, accepted, bounced, cnpj, in_parts
from tests.support.system import System, eventually

pytestmark = pytest.mark.slow

MEMBERS = [BROKER, *(f"7{n:07}" for n in range(1, 11))]


def world(members):
    text = fx_world()
    for ispb in members:
        text = text.replace(f'ispb = "{ispb}"\n', f'ispb = "{ispb}"\nchannel = "mq"\n')
    return text


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with Broker(tmp_path_factory.mktemp("broker")) as running:
        yield running


@pytest.fixture(scope="class")
def system(tmp_path_factory, broker):
    folder = tmp_path_factory.mktemp("queues")
    certs = folder_with(folder / "rsfn", CENTRAL_BANK, *MEMBERS)
    url = f"amqps://{USER}:{quote(PASSWORD, safe='')}@127.0.0.1:{broker.tls_port}"
    options = ["--rsfn-certs", "rsfn", "--queues", url, "--queues-ca", str(broker.authority), "--allow-faults"]
    with System(folder, world(MEMBERS), "2011-10-03", options, {"LASTRO_LOG_LEVEL": "debug"}) as running:
        running.seals = Seals(certs)
        yield running


class QueuedBank(Bank):
    def __init__(self, system, url, seals=None, **options):
        super().__init__(system)
        self.queues, self._seals = Queues(url, self.ispb, **options), seals

    def put(self, xml, **properties):
        return self.queues.put(self._seals.seal(xml) if self._seals else xml.encode("utf-16-be"), **properties)

    def put_contract(self, **values):
        return self.put(self.write("CAM0021", **self.terms(**values)))

    def get(self):
        letter = self.queues.reply()
        assert letter, self.system.log()[-3000:]
        message = Message(self._seals.unseal(letter.body).xml if self._seals else letter.body.decode("utf-16-be"))
        message.correlation, message.wire = letter.correlation, letter.body
        return message

    def is_quiet(self):
        """Whether the next reply is that of a new echo."""
        return self.put(self.write("GEN0001", MsgECO="a")) == self.get().correlation


@pytest.fixture
def bank(system, broker):
    bank = QueuedBank(system, broker.url, system.seals)
    with bank.queues:
        yield bank


def names(prefix):
    """Queues that no other test has used."""
    requests, replies = "QL.REQ.{ispb}.00038166.01", "QL.RSP.00038166.{ispb}.01"
    return [f"--queue-name=requests={prefix}{requests}", f"--queue-name=replies={prefix}{replies}"]


def status_of(system):
    return json.loads(system.cli("status", "--json").stdout)


class TestSealedOverTls:
    def test_messages_take_effect_in_order_and_each_reply_names_its_request(self, bank):
        ids = [bank.put_contract(amount=1) for _ in range(300)]  # more than the credit
        ids += [bank.put(bank.write("CAM0050"), id=one) for one in ("text", 7, uuid.uuid4())]

        replies = [accepted(bank.get()) for _ in ids]

        assert [one.correlation for one in replies] == ids
        assert [one.number("VlrPosMoeda") for one in replies] == [*range(1, 301), 300, 300, 300]

    def test_each_resend_gets_the_first_reply_and_a_call_gets_none_by_queue(self, bank):
        xml = bank.write("CAM0021", **bank.terms())
        ids = [bank.put(xml), bank.put(xml), bank.put(xml)]

        replies = [bank.get() for _ in ids]

        assert [one.correlation for one in replies] == ids
        assert {one.xml for one in replies} == {bank.system.post(xml).xml}
        assert bank.send("CAM0050").number("VlrPosMoeda") == 100
        assert bank.is_quiet()

    def test_a_reply_leaves_by_queue_however_the_envelope_is_written(self, bank):
        xml = bank.write("GEN0001", MsgECO="a").replace("<DomSist>", "<!-- <DomSist>MES03</DomSist> --><DomSist >")

        assert bank.put(xml) == accepted(bank.get()).correlation

    def test_what_cannot_be_read_is_answered_and_blocks_nothing(self, bank):
        xml, seals = bank.write("CAM0021", **bank.terms()), bank.system.seals
        others = bank.system.write("GEN0001", BROKER, MsgECO="a")
        as_another = seal_message(others, certificate(bank.ispb), certificate(CENTRAL_BANK))
        bodies = [
            (b"", "EGEN9901"),
            (None, "EGEN9901"),
            ({"a": 1}, "EGEN9901"),
            (xml, "EGEN9901"),
            (xml.encode("utf-16-be"), "EGEN9901"),
            (seals.seal(xml)[:-1], "EGEN9914"),
            (seals.seal(xml) + bytes(3 * LARGEST_DOCUMENT), "EGEN0085"),
            (seals.seal(others), "EGEN9912"),
            (as_another, "EGEN0007"),
        ]
        ids = [bank.queues.put(body, inferred=isinstance(body, bytes)) for body, _ in bodies]
        bank.queues.put(seals.seal(xml)[:3] + b"\1" + seals.seal(xml)[4:])
        last = bank.put(xml)

        for message_id, (_, code) in zip(ids, bodies, strict=True):
            reply = bank.get()
            assert (bounced(reply), reply.correlation, reply["NumMQ"]) == (code, message_id, message_id.hex().upper())
        assert accepted(bank.get()).correlation == last

    def test_copies_and_notices_go_to_the_other_queue_and_a_new_certificate_counts_at_once(self, bank, broker):
        seals, spare = Seals(folder_with(bank.system.folder / "rsfn", f"{bank.ispb}-2")), f"{bank.ispb}-2"
        bank.put_contract(CNPJCortr=cnpj(BROKER))
        bank.put(bank.write("GEN0006", CodCertifrAtv=1, CertifAtv=certificate(spare).serial.decode()))
        seals.sign_with(f"{spare}.pem")
        bank.queues.put(seals.seal(bank.write("CAM0050")))
        bank.put(bank.write("CAM0050"))

        assert [bank.get().code for _ in range(4)] == ["CAM0021R1", "GEN0006R1", "CAM0050R1", "GEN0004"]
        with Queues(broker.url, BROKER) as theirs:
            wires = [theirs.notice().body for _ in range(2)]
        assert [(seals.unseal(wire).code, wire[4]) for wire in wires] == [("CAM0021R2", 0), ("GEN0007", 2)]

    def test_faults_on_demand_strike_it(self, bank):
        with bank.system.client() as client:
            client.faults.duplicate(sender=bank.ispb, times=1)
            first = bank.put_contract()
            assert [bank.get().correlation, bank.get().correlation] == [first, first]

            client.faults.withhold(sender=bank.ispb, times=1)
            bank.put(xml := bank.write("CAM0021", **bank.terms()))
            assert bank.is_quiet()
            assert bank.put(xml) == accepted(bank.get()).correlation

            fault = client.faults.delay(600, sender=bank.ispb, code="CAM0021")
            late = bank.put_contract()
            assert bank.is_quiet()
            client.faults.clear(fault)
            assert bank.get().correlation == late
        assert bank.is_quiet()

    def test_the_queue_waits_in_order_for_a_service_that_is_down(self, bank):
        with bank.system.client() as client:
            client.faults.down("contracts", 3)
            ids = [*(bank.put_contract(amount=1) for _ in range(20)), bank.put(bank.write("GEN0001", MsgECO="a"))]

            replies = [accepted(bank.get()) for _ in ids]

        assert [one.correlation for one in replies] == ids
        assert [one.number("VlrPosMoeda") for one in replies[:-1]] == [*range(1, 21)]
        assert bank.is_quiet()

    def test_a_message_whose_last_part_never_comes_is_answered_by_queue(self, bank):
        settlement = bank.write("CAM0027", **bank.settlement(bank.contract(), 1))
        first = bank.put(in_parts(settlement, settlement)[0])
        assert bank.is_quiet()

        bank.system.advance("2011-10-04")

        reply = bank.get()
        assert (bounced(reply), reply.correlation) == ("EGEN0039", first)

    def test_a_killed_gateway_loses_and_doubles_nothing(self, bank):
        ids = {bank.put_contract(amount=1) for _ in range(20)}
        seen = {bank.get().correlation}
        ids |= {bank.put_contract(amount=1) for _ in range(100)}

        bank.system.children()["gateway"].kill()

        while seen != ids:
            seen.add(accepted(bank.get()).correlation)
        eventually(bank.system.healthy)
        assert bank.send("CAM0050").number("VlrPosMoeda") == 120

    def test_the_password_is_told_nowhere(self, system):
        told = system.log() + system.cli("status").stdout + system.cli("status", "--json").stdout

        assert "amqps://127.0.0.1" in told and "s3cr" not in told


def test_the_broker_may_be_down_at_the_start_or_go_away(tmp_path, broker):
    options, durable = ["--queues", broker.url, *names("D.")], {"form": "D.{}", "durable": True}
    system = System(tmp_path, world(MEMBERS[1:2]), "2011-10-03", options)
    bank = QueuedBank(system, broker.url, **durable)
    with bank.queues:
        waiting = bank.put_contract()
    broker.kill()

    with system:
        eventually(lambda: "not connected (" in "".join(status_of(system)["troubles"]))
        assert system.cli("status").returncode == 1
        accepted(bank.register())

        for position in (200, 300):
            broker.start()
            with Queues(broker.url, bank.ispb, **durable) as bank.queues:
                waiting = waiting or bank.put_contract()
                while (reply := bank.get()).correlation != waiting:  # the kill may have undone an acceptance
                    accepted(reply)
            assert reply.number("VlrPosMoeda") == position
            eventually(lambda: status_of(system)["healthy"])
            waiting = None
            if position == 200:
                broker.kill()
                eventually(lambda: not status_of(system)["queues"]["connected"])


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("amqp://lastro:wrong-one@127.0.0.1:{0.port}", "uthentication"),
        ("amqps://127.0.0.1:{0.tls_port}", "certificate"),
    ],
)
def test_a_broker_that_refuses_or_is_not_trusted_is_named(tmp_path, broker, url, words):
    system = System(tmp_path, world(MEMBERS[1:2]), "2011-10-03", ["--queues", url.format(broker)])
    with system.serving("gateway"):
        eventually(lambda: words in system.log(), explain=system.log)

    assert "wrong-one" not in system.log()


def test_replicas_send_each_message_once_and_one_takes_over(tmp_path, broker, postgres):
    options = ["--queues", broker.url, *names("P."), "--database-url", postgres()]
    first, second = (System(tmp_path, world(MEMBERS[1:2]), "2011-10-03", options) for _ in range(2))
    bank = QueuedBank(first, broker.url, form="P.{}")

    with bank.queues, first.serving("gateway"):
        assert bank.is_quiet()
        with second.serving("gateway"):
            ids = [bank.put(bank.write("GEN0001", MsgECO="a")) for _ in range(100)]
            assert [bank.get().correlation for _ in ids] == ids and bank.is_quiet()

            first.kill("gateway")

            last = bank.put(bank.write("GEN0001", MsgECO="the last"))
            assert last in (bank.get().correlation for _ in range(2))  # the kill may repeat the reply before


def test_the_benchmark_measures_sealed_messages_beside_the_rsa(broker, tmp_path):
    briefly = "--count", "12", "--rounds", "1", "--json", "-"

    done = System(tmp_path).cli("bench", "gateway", "--path", "queue", "--queues", broker.url, *briefly, port=False)

    assert done.returncode == 0, done.stdout + done.stderr
    assert "of one core's RSA" in done.stdout
