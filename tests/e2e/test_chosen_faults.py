"""Refusals on demand, and faults on what a participant did not ask for."""

import json

import pytest

from lastro import Refused
from tests.support.fx import BROKER, Bank, fx_world
from tests.support.messages import accepted, bounced, cnpj
from tests.support.system import System


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("chosen"), fx_world(), "2011-10-03", ["--allow-faults"]) as running:
        yield running


@pytest.fixture
def faults(system):
    with system.client() as client:
        yield client.faults
        client.faults.clear()


@pytest.fixture
def bank(system):
    return Bank(system)


def copies_of(system, contract):
    return [one for one in system.outbox(BROKER) if one.code == "CAM0021R2" and one["RegOpCaml"] == contract]


@pytest.mark.parametrize(
    ("tag", "marked"),
    [
        ("DtLimLiquid", "DtLimLiquid"),
        ("CNPJ_CPFCli", "CNPJ_CPFCli"),
        ("CliComCadRFB.TpPessoaCli", "TpPessoaCli"),
        ("", "CAM0021"),
        ("RDE", "CAM0021"),  # which this message lacks
    ],
)
def test_a_chosen_code_goes_on_its_tag_and_the_message_has_no_effect(system, faults, bank, tag, marked):
    document = bank.write("CAM0021", **bank.terms())
    faults.refuse("ECAM0503", tag=tag, code="CAM0021", sender=bank.ispb)
    assert bank.positions() == {}  # another code is not struck

    reply = system.post(document)

    assert reply.errors == {marked: "ECAM0503"} and "fault on demand" in reply.words
    assert system.post(document).xml == reply.xml and bank.positions() == {}
    bank.contract()


@pytest.mark.parametrize("words", [["--error", "EGEN0050"], ["--error", "ECAM0300", "--reply", "GEN0004"]])
def test_a_chosen_gen0004_leaves_the_nuop_free(system, bank, words):
    document = bank.write("CAM0021", **bank.terms())
    assert "in a GEN0004" in system.cli("fault", "refuse", *words, "--sender", bank.ispb).stdout

    assert bounced(system.post(document)) == words[1] and bank.positions() == {}
    accepted(system.post(document))


def test_a_resend_of_what_was_accepted_is_not_refused(system, faults, bank):
    document = bank.write("CAM0021", **bank.terms())
    first = accepted(system.post(document))
    faults.refuse("ECAM0503", sender=bank.ispb)

    assert system.post(document).xml == first.xml and faults.list()[0].struck == 0


def test_an_r2_is_doubled_while_its_reply_is_not(system, faults, bank):
    faults.duplicate(code="CAM0021R2", sender=bank.ispb)

    first, second = (bank.contract(CNPJCortr=cnpj(BROKER)) for _ in range(2))

    assert (len(copies_of(system, first)), len(copies_of(system, second)), len(system.outbox(bank.ispb))) == (2, 1, 2)


def test_a_delayed_r2_comes_when_it_is_due_or_its_fault_is_cleared(system, faults, bank):
    lasting = faults.delay(600, to=BROKER)
    faults.delay(0.2, to=BROKER)
    late, soon = (bank.contract(CNPJCortr=cnpj(BROKER)) for _ in range(2))

    system.delivered(BROKER, "CAM0021R2", RegOpCaml=soon)
    assert copies_of(system, late) == []
    faults.clear(lasting)
    assert len(copies_of(system, late)) == 1


@pytest.mark.parametrize(("asked_by", "tag"), [("NUOpOr", "NUOp"), ("NumCtrlSistOr", "RegOpCaml")])
def test_a_withheld_r2_is_sent_only_for_its_recipients_gen0012(system, faults, bank, asked_by, tag):
    faults.withhold(code="CAM0021R2", times=2)
    reply, other = (accepted(bank.register(CNPJCortr=cnpj(BROKER))) for _ in range(2))
    faults.clear()
    accepted(bank.send("GEN0012", TpTransm="E", **{asked_by: reply[tag]}))
    assert copies_of(system, reply["RegOpCaml"]) == []

    accepted(system.send("GEN0012", BROKER, TpTransm="E", **{asked_by: reply[tag]}))

    assert len(copies_of(system, reply["RegOpCaml"])) == 1 and copies_of(system, other["RegOpCaml"]) == []


def test_a_notice_is_struck(system, faults, bank):
    seller = Bank(system)
    accepted(bank.buy(seller))
    system.cli("fault", "duplicate", "--code", "CAM0055", "--to", seller.ispb)

    system.advance("2011-10-04")

    system.delivered(seller.ispb, "CAM0055")
    lapsed = [[one.code for one in system.outbox(party.ispb)].count("CAM0055") for party in (bank, seller)]
    assert lapsed == [1, 2] and json.loads(system.cli("fault", "list", "--json").stdout) == {"faults": []}


@pytest.mark.parametrize(
    ("kind", "asked", "words"),
    [
        ("refuse", {"error": "ECAM9999"}, "official error code"),
        ("refuse", {"error": "ECAM0503", "code": "CAM0021", "tag": "DtLimLiq"}, "CAM0021 has no such tag"),
        ("refuse", {"error": "ECAM0503", "code": "CAM0021R2"}, "a request that Lastro serves"),
        ("refuse", {"error": "ECAM0503", "reply": "R1"}, "E or GEN0004"),
        ("duplicate", {"code": "CAM0021R1"}, "the code of a request"),
        ("duplicate", {"code": "CAM0021", "to": BROKER}, "an R2, an R3 or a notice"),
        ("duplicate", {"code": "CAM0055", "sender": BROKER}, "a notice has none"),
        ("withhold", {"to": "12345678"}, "no participant"),
        ("withhold", {"to": BROKER, "silence": 3}, "no caller waits"),
    ],
)
def test_a_fault_that_could_never_strike_is_refused(faults, kind, asked, words):
    with pytest.raises(Refused, match=words):
        getattr(faults, kind)(**asked)
