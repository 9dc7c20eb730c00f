"""Sealed messages by HTTP, gRPC and drop folder, and the certificates that they need."""

from datetime import UTC, datetime
from urllib.request import urlopen

import pytest

from lastro import Seals
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_rsfn.security.sealing import seal, seal_message
from tests.support.certificates import certificate, folder_with, pem
from tests.support.fx import BROKER, Bank, fx_world
from tests.support.messages import Message, accepted, bounced
from tests.support.system import System, eventually

BANK, OTHER = "70000001", "70000002"
CENTRAL, FIRST, SPARE = certificate(CENTRAL_BANK), certificate(BANK), certificate(f"{BANK}-2")
SHORT_LIVED = {"last": datetime(2011, 10, 4, 12, tzinfo=UTC)}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sealed")
    certs = folder_with(folder / "rsfn", CENTRAL_BANK, BANK, OTHER, f"{BANK}-2")
    options = ["--rsfn-certs", "rsfn", "--allow-reset"]
    with System(folder, fx_world(), "2011-10-03", options) as system:
        system.seals = Seals(certs)
        yield system


@pytest.fixture
def bank(running):
    running.banks_used = 0
    return Bank(running)


@pytest.fixture
def system(running):
    """For a test that changes which certificate is active."""
    yield running
    assert running.json("POST", "/reset")[0] == 200
    running.today = "2011-10-03"


def post(bank, xml, signer=FIRST, version=3, treatment=None):
    return post_wire(bank, seal_message(xml, signer, CENTRAL, version, treatment))


def post_wire(bank, wire):
    status, reply, _ = bank.system.http("/rsfn", wire)
    message = Message(bank.system.seals.unseal(reply).xml)
    message.status, message.wire = status, reply
    return message


def contract(bank, **values):
    return bank.write("CAM0021", **bank.terms(**values))


def activate(bank, named, signer=None, **values):
    xml = bank.write("GEN0006", **{"CodCertifrAtv": 1, "CertifAtv": named.serial.decode()} | values)
    return post(bank, xml, signer or named)


@pytest.mark.parametrize("version", [2, 3])
def test_a_reply_is_sealed_in_the_requests_version_and_a_resend_gets_the_same_xml(bank, version):
    xml = contract(bank)

    reply = accepted(post(bank, xml, version=version))

    assert (reply.status, reply.wire[2:5]) == (200, bytes([version, 0, 0]))
    assert post(bank, xml, version=5 - version).xml == bank.system.post(xml).xml == reply.xml
    assert [one.xml for one in bank.system.outbox(BANK)].count(reply.xml) == 1


def test_a_fault_gets_a_signed_gen0004_with_its_code_in_c03_and_has_no_effect(bank):
    xml, before = contract(bank), len(bank.system.outbox(BANK))
    good = seal_message(xml, FIRST, CENTRAL)
    wires = {
        "EGEN9901": b"\0" + good[1:],
        "EGEN9902": b"\x02\x4c" + bytes(586) + xml.encode("utf-16-be"),
        "EGEN9908": seal_message(xml, FIRST, certificate(OTHER)),
        "EGEN9910": seal_message(xml, certificate("stranger"), CENTRAL),
        "EGEN9912": seal_message(xml, certificate(OTHER), CENTRAL),
        "EGEN9914": good[:-1],
        "EGEN9916": seal_message(xml, SPARE, CENTRAL),
        "EGEN9919": seal_message(xml, SPARE, CENTRAL, treatment=1),
        "EGEN0034": seal(xml.encode(), FIRST, CENTRAL, 3, 0),
        "EGEN0001": seal_message(xml[:-1], FIRST, CENTRAL),
    }

    for code, wire in wires.items():
        reply = post_wire(bank, wire)
        c03 = int(code[6:]) if code.startswith("EGEN99") else 0xFF
        assert (reply.status, bounced(reply), reply.wire[3], reply.wire[4]) == (422, code, c03, 3)

    assert {one.code for one in bank.system.outbox(BANK)[before:]} == {"GEN0004"}
    accepted(post_wire(bank, good))


def test_a_comment_cannot_pass_a_contract_off_as_a_clear_echo(bank):
    xml = contract(bank).replace("<BCMSG>", "<!--<CodMsg>GEN0001</CodMsg>--><BCMSG>")

    assert bounced(post(bank, xml, version=0)) == "EGEN9902"


def test_a_clear_echo_gets_a_clear_reply(bank):
    reply = post(bank, bank.write("GEN0001", MsgECO="olá"), version=0)

    assert (reply["MsgECO"], reply.wire[:588]) == ("olá", b"\x02\x4c" + bytes(586))


def test_a_message_that_reports_an_error_gets_no_answer(bank):
    wire, before = bytearray(seal_message(contract(bank), FIRST, CENTRAL)), len(bank.system.outbox(BANK))
    wire[3] = 0x0B
    report = bank.write("GEN0004", ErroGEN="EGEN0001", DtHrPart="2011-10-03T10:00:00")

    assert [bank.system.http("/rsfn", one)[:2] for one in (bytes(wire), report.encode())] == [(202, b"")] * 2
    assert len(bank.system.outbox(BANK)) == before


def test_selic_uses_the_central_banks_certificate(bank):
    reply = accepted(post(bank, bank.system.write("GEN0001", BANK, to=SELIC, MsgECO="a")))

    assert (reply["IdentdEmissor"], reply.wire[44:76]) == (SELIC, CENTRAL.serial)


def test_gen0006_activates_one_certificate_and_ends_the_last_in_its_domain(system, bank):
    early = contract(bank)
    first_reply = post(bank, early)
    assert bounced(activate(bank, SPARE, signer=FIRST)) == "EGEN9920"
    assert bounced(bank.send("GEN0006", CodCertifrAtv=1, CertifAtv=SPARE.serial.decode())) == "EGEN9920"
    assert activate(bank, SPARE, CodCertifrAtv=2).errors == {"CodCertifrAtv": "EGEN1017"}
    assert activate(bank, SPARE, CertifAtv="0" * 32).errors == {"CertifAtv": "EGEN1004"}

    assert accepted(activate(bank, SPARE)).wire[11:43] == SPARE.serial

    assert bounced(post(bank, contract(bank))) == "EGEN9916"
    accepted(post(bank, contract(bank), SPARE))
    assert post(bank, early).xml == first_reply.xml
    accepted(post(bank, bank.write("GEN0001", MsgECO="a").replace("MES01", "SPB01")))
    assert system.delivered(BROKER, "GEN0007", ISPBIFCertif=BANK)["CertifDig"].strip() == SPARE.pem.strip()
    assert "GEN0007" not in {one.code for one in system.outbox(BANK)}
    assert system.send("GEN0008", OTHER, ISPBIFCertif=BANK)["CertifDig"].strip() == SPARE.pem.strip()
    assert system.send("GEN0008", OTHER, ISPBIFCertif=BROKER).errors == {"ISPBIFCertif": "EGEN1011"}


def test_what_is_active_is_part_of_a_snapshot(system, bank):
    accepted(activate(bank, SPARE))
    system.json("POST", "/snapshots/spare")
    accepted(activate(bank, FIRST))

    assert system.json("POST", "/snapshots/spare/restore")[0] == 200

    assert bounced(post(bank, contract(bank))) == "EGEN9916"


def test_a_certificate_added_later_serves_until_it_lapses(system, bank):
    (system.folder / f"rsfn/{BANK}-3.pem").write_bytes(pem("short", **SHORT_LIVED))
    short = certificate("short", **SHORT_LIVED)
    accepted(activate(bank, short))
    accepted(post(bank, contract(bank), short))

    system.advance("2011-10-04")

    assert bounced(post(bank, contract(bank), short)) == "EGEN9917"
    assert activate(bank, short).errors == {"CertifAtv": "EGEN1016"}


def test_the_client_seals_and_opens_a_compressed_file(bank):
    with bank.system.client() as client:
        client.seals = bank.system.seals
        number = client.send(contract(bank))["RegOpCaml"]
        reply = client.request("CAM0042", BANK, TpRet="S")

        assert number in client.file_of(reply).texts("RegOpCaml")
        page = urlopen(f"{client.console_url}/messages/{reply.nuop}").read().decode()

    assert bank.system.http(f"/rsfn/files/{BANK}/{reply['IdentdArq']}")[1][:5] == b"\x02\x4c\3\0\x08"
    assert FIRST.serial.decode() in page and "AES-256-GCM" in page


def test_a_sealed_file_in_a_drop_folder_gets_a_sealed_reply(bank):
    folder = bank.system.folder / "data/psta" / BANK
    (folder / "in/a.xml").write_bytes(seal_message(contract(bank), FIRST, CENTRAL, 2, treatment=8))

    (reply,) = eventually(lambda: list(folder.glob("out/*CAM0021R1.xml")))

    assert bank.system.seals.unseal(reply.read_bytes()).code == "CAM0021R1"


def test_without_certificates_a_sealed_message_is_told_so(fx):
    reply = fx.post(seal_message(fx.write("GEN0001", BANK, MsgECO="a"), FIRST, CENTRAL))

    assert bounced(reply) == "EGEN9918" and "--rsfn-certs" in reply["Hist"]
