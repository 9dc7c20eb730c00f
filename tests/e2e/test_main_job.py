"""Contracts, settlements and positions through the gateway."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from tests.support.fx import BROKER, LETTERED_BANK, PAYER, Bank, signed_position
from tests.support.messages import accepted, cnpj
from tests.support.system import eventually

BANK_CHANNEL = {"CodClausEspfcoIF": ["CLAUSE-A", "CLAUSE-B"], "NomIFBenfcrio": "Zebra Trust", "CtBenfcrio": "ZX-998877"}


def test_each_reply_carries_the_position_after_its_contract(bank):
    deals = [("C", 1000, "USD"), ("V", 2000, "USD"), ("C", 2000, "EUR"), ("V", 2000, "EUR")]
    replies = [accepted(bank.register(side, amount, CodMoedaISO=currency)) for side, amount, currency in deals]

    assert [signed_position(reply) for reply in replies] == [1000, -1000, 2000, 0]
    assert replies[-1]["TpPosComprd_Vendd"] == "C"
    assert bank.positions() == {"EUR": 0, "USD": -1000}
    assert bank.positions(CodMoedaISOPos="USD") == {"USD": -1000}
    assert bank.positions(CodMoedaISOPos="JPY") == {"JPY": 0}
    assert bank.send("CAM0050", CodMoedaISOPos="ZZZ").errors == {"CodMoedaISOPos": "ECAM0107"}


def test_all_banks_share_one_numbering_and_a_refusal_uses_no_number(fx, bank):
    first = int(bank.contract())
    assert bank.register(VlrMN="1.00").errors == {"VlrMN": "ECAM0517"}
    assert int(Bank(fx).contract()) == first + 1


def test_every_offending_tag_is_marked_and_explained(bank):
    client = {"TpPessoaCli": "F", "CNPJ_CPFCli": "12345678900"}
    reply = bank.register(CliComCadRFB=client, CodMoedaISO="ZZZ", RDE="TA999999", Pagdr_RecbdrExtr=PAYER)

    assert reply.code == "CAM0021E"
    assert reply.errors == {
        "RDE": "ECAM7001",
        "CodMoedaISO": "ECAM0107",
        "CNPJ_CPFCli": "ECAM0618",
        "Pagdr_RecbdrExtr": "ECAM0523",
    }
    assert "ECAM0618 CliComCadRFB.CNPJ_CPFCli: the value is not a CPF" in reply.words
    assert bank.positions() == {}


def test_a_bank_and_its_client_may_have_letters_in_their_cnpjs(fx, bank):
    terms = bank.terms(CNPJIF=cnpj(LETTERED_BANK), CliComCadRFB={"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj("AB12CD34")})
    assert accepted(fx.send("CAM0021", LETTERED_BANK, **terms))["CNPJBaseIF"] == LETTERED_BANK


def test_the_largest_amount_keeps_its_cents(bank):
    most = "999999999999999.99"
    reply = accepted(bank.register(VlrME=most, TaxCam="1", VlrMN=most))
    accepted(bank.settle(reply["RegOpCaml"], Decimal("999999999999999.98")))

    assert (reply["VlrPosMoeda"], bank.open_balance(reply["RegOpCaml"])) == (most, Decimal("0.01"))


def test_the_broker_gets_every_field_and_no_service_keeps_the_bank_channel(fx, bank):
    foreigner = {"IdentdPessoaCli": "P123", "CodPaisEmsIdentdPessoaCli": "AR", "NomCli": "José Muñoz"}
    terms = {"CNPJCortr": cnpj(BROKER), "CliComCadRFB": None, "CliSemCadRFB": foreigner, "PercACC": "12.5"}
    note = "<![CDATA[<Mesa>4 & 5</Mesa>]]>"
    reply = accepted(bank.register(**terms, **BANK_CHANNEL, VlrEftTot="2.0134", user_message=note))

    copy = fx.delivered(BROKER, "CAM0021R2", RegOpCaml=reply["RegOpCaml"])
    assert (copy["NomCli"], copy["PercACC"], copy["VlrEftTot"], copy["IndrAvalNatu"]) == (
        "José Muñoz",
        "12.5",
        "2.0134",
        "N",
    )
    assert [clause.element.text for clause in copy.all("CodClausEspfcoIF")] == ["CLAUSE-A", "CLAUSE-B"]
    assert (copy["NUOp"], copy["NomIFBenfcrio"]) == (reply["NUOp"], "Zebra Trust")
    assert f"<USERMSG>{note}</USERMSG>" in copy.xml and "USERMSG" not in reply
    holders = {path.name.split(".")[0] for path in fx.folder.glob("data/*.sqlite*") if b"Zebra" in path.read_bytes()}
    assert holders == {"gateway"}
    assert "Zebra" not in fx.log() + str(eventually(lambda: fx.trace(reply["NUOp"])))


def test_settling_in_parts_leaves_the_position_alone(bank):
    contract = bank.contract()

    assert accepted(bank.settle(contract, 60))["NumSeqEvtCAMLiquid"] == "2"
    too_much = bank.settle(contract, 41)
    assert too_much.errors == {"VlrME": "ECAM0519"} and "open balance: 40.00" in too_much.words
    assert accepted(bank.settle(contract, 40))["NumSeqEvtCAMLiquid"] == "3"
    assert (bank.open_balance(contract), bank.positions()) == (0, {"USD": 100})


def test_a_bank_cannot_settle_another_banks_contract(fx, bank):
    assert Bank(fx).settle(bank.contract(), 1).errors == {"RegOpCaml": "ECAM0641"}


def test_an_automatic_amendment_comes_first_and_reaches_the_broker(fx, bank):
    contract = bank.contract(CNPJCortr=cnpj(BROKER))
    reply = accepted(bank.settle(contract, 20, CodFatoNatu="10306", CodGrpNatu="90", IndrAvalNatu="S"))

    assert (reply["NumSeqEvtCAMAlt"], reply["NumSeqEvtCAMLiquid"]) == ("2", "3")
    (amendment,) = fx.delivered(BROKER, "CAM0027R2", RegOpCaml=contract).all("AltAutmtc")
    assert [(field.tag, field.text) for field in amendment.element] == [
        ("NumSeqEvtCAMAltAutmtc", "2"),
        ("CodFatoNatu", "10306"),
        ("IndrAvalNatu", "S"),
    ]
    assert "NumSeqEvtCAMAlt" not in accepted(bank.settle(contract, 20, CodFatoNatu="10007"))
    assert bank.settle(contract, 20, CodFatoNatu="15002").errors == {"CodFatoNatu": "ECAM0521"}


def test_a_settlement_can_add_or_remove_its_rde(bank):
    without, with_one = bank.contract("C", 100, "70016"), bank.contract("C", 100, "70016", RDE=bank.rof)

    assert bank.settle(without, 30, RDE="TA999999", **bank.new_money(30)).errors == {"RDE": "ECAM7001"}
    assert "NumSeqEvtCAMAlt" in accepted(bank.settle(without, 30, RDE=bank.rof, **bank.new_money(30)))
    assert "NumSeqEvtCAMAlt" in accepted(bank.settle(with_one, 100, RDE="00000000"))
    assert bank.rof_left() == [970, 100, 300, 50]


def test_sales_draw_by_authorisation_instalment_and_event(bank):
    contract = bank.contract("V", 1000, "70016", RDE=bank.rof)
    event = {"TpEvtRDE": "6241", "DtSeqEvtRDE": "2011-09-30", "VlrMoedaRDE": "300.00"}

    assert bank.settle(contract, 10).errors == {"CAM0027": "ECAM7068"}
    accepted(bank.settle(contract, 20, TpLiquidRDE="1"))
    accepted(bank.settle(contract, 60, TpLiquidRDE="2"))
    accepted(bank.settle(contract, 300, TpLiquidRDE="3", EvtRDE=event))
    assert bank.settle(contract, 41, TpLiquidRDE="2").errors == {"VlrME": "ECAM7219"}
    assert bank.settle(contract, 300, TpLiquidRDE="3", EvtRDE=event).errors == {"EvtRDE": "ECAM7059"}
    assert (bank.open_balance(contract), bank.rof_left()) == (620, [1000, 40, 0, 30])


def test_a_settlement_is_one_tree_across_the_services(fx, bank):
    contract = bank.contract("C", 100, "70016", RDE=bank.rof)
    nuop = accepted(bank.settle(contract, 100, **bank.new_money(100)))["NUOp"]
    services = {"gateway", "liquidation", "rde", "contracts", "position"}

    eventually(lambda: {span["service"] for span in fx.trace(nuop)} == services)
    spans = fx.trace(nuop)
    ids = {span["span_id"] for span in spans}
    assert [span["name"] for span in spans if span["parent_span_id"] not in ids] == ["CAM0027"]
    assert len({span["trace_id"] for span in spans}) == 1
    assert f'"trace_id": "{spans[0]["trace_id"]}"' in fx.log()
    assert "─ rde  RdeService/Reserve" in fx.cli("trace", nuop).stdout


def test_a_refusal_is_in_the_trace_and_a_callers_trace_is_continued(fx, bank):
    trace_id = "4bf92f3577b34da6a3ce929d0e0e4736"
    document = bank.write("CAM0027", **bank.settlement(bank.contract(), 101))
    nuop = fx.post(document, {"traceparent": f"00-{trace_id}-00f067aa0ba902b7-01"})["NUOp"]

    root = eventually(lambda: fx.trace(nuop))[0]
    assert (root["trace_id"], root["attributes"]["lastro.refusal"]) == (trace_id, "ECAM0519")
    assert "exceeds the contract's open balance" in root["error"]


@pytest.mark.parametrize("with_rde", [False, True])
def test_racing_settlements_never_overdraw(bank, with_rde):
    contract = bank.contract("C", 100, "70016", RDE=bank.rof if with_rde else None)
    extra = bank.new_money(30) if with_rde else {}
    with ThreadPoolExecutor(16) as pool:
        replies = list(pool.map(lambda _: bank.settle(contract, 30, **extra), range(16)))

    assert sorted(reply["NumSeqEvtCAMLiquid"] for reply in replies if not reply.errors) == ["2", "3", "4"]
    assert (bank.open_balance(contract), bank.rof_left()[0]) == (10, 910 if with_rde else 1000)


def test_racing_contracts_each_see_their_own_position(bank):
    with ThreadPoolExecutor(20) as pool:
        replies = list(pool.map(lambda _: accepted(bank.register(amount=10)), range(40)))

    replies.sort(key=lambda reply: int(reply["RegOpCaml"]))
    assert [signed_position(reply) for reply in replies] == list(range(10, 410, 10))
