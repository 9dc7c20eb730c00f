"""A contract's events through the gateway: replies, copies, the position and the RDE."""

import re
from concurrent.futures import ThreadPoolExecutor

from tests.support.fx import BROKER, Bank, signed_position
from tests.support.messages import accepted, cnpj
from tests.support.system import eventually


def test_each_event_answers_with_the_position_and_tells_the_broker(fx, bank):
    contract = bank.contract("V", CNPJCortr=cnpj(BROKER))
    replies = [
        bank.cancel(contract, 10, NumDespc=["1" * 11, "2" * 11], CodClausEspfcoIF=["A"]),
        bank.write_off(contract, 50, NumDespc=["3" * 11]),
        bank.restore(contract, 3, 20),
        bank.annul(contract, 4),
        bank.annul(contract),
    ]

    assert [signed_position(accepted(reply)) for reply in replies] == [-90, -40, -60, -40, 0]
    copies = [one for one in fx.outbox(BROKER) if "RegOpCaml" in one and one["RegOpCaml"] == contract]
    assert [one.code[3:] for one in copies] == ["0021R2", "0030R2", "0028R2", "0029R2", "0034R2", "0034R2"]
    assert (len(copies[1].all("NumDespc")), copies[1]["CodClausEspfcoIF"]) == (2, "A")
    assert (copies[-1]["NumSeqEvtCAMOr"], copies[-1]["NumSeqEvtCAMAnulc"]) == ("1", "6")


def test_an_amendment_reports_the_open_balance_and_needs_a_stored_field(fx, bank):
    contract = bank.contract(CNPJCortr=cnpj(BROKER))
    accepted(bank.settle(contract, 30))
    only_the_channel = bank.send(
        "CAM0024", RegOpCaml=contract, NomIFBenfcrio="First Bank", CodPaisPagdr_RecbdrExtr="FR"
    )
    assert only_the_channel.errors == {"CAM0024": "ECAM0598"}
    assert bank.send("CAM0024", RegOpCaml=contract, RDE="TA999999").errors == {"RDE": "ECAM7001"}

    reply = accepted(bank.send("CAM0024", RegOpCaml=contract, PercACC="50", NomIFBenfcrio="First Bank"))

    copy = fx.delivered(BROKER, "CAM0024R2", RegOpCaml=contract)
    assert (reply["NumSeqEvtCAM"], reply["VlrME"], copy["VlrME"], copy["NomIFBenfcrio"]) == (
        "3",
        "70.00",
        "70.00",
        "First Bank",
    )


def test_a_contract_whose_rde_was_removed_settles_without_it(bank):
    contract = bank.contract("C", 100, "70016", RDE=bank.rof)
    accepted(bank.send("CAM0024", RegOpCaml=contract, RDE="00000000"))
    accepted(bank.settle(contract, 100))
    assert bank.rof_left()[0] == 1000


def test_another_banks_contract_takes_no_event(fx, bank):
    contract, other = bank.contract(), Bank(fx)
    amendment = other.send("CAM0024", RegOpCaml=contract, PercACC="5")
    for reply in (amendment, other.cancel(contract, 1), other.write_off(contract, 1), other.annul(contract)):
        assert reply.errors == {"RegOpCaml": "ECAM0641"}
    assert other.link(other.contract(), [contract], 4).errors == {"RegOpCamlVincd": "ECAM0641"}


def test_group_46_settles_new_money_against_its_rof_table_13(fx, bank):
    sale = bank.contract("V", CodGrpNatu="46", CNPJCortr=cnpj(BROKER))
    purchase = bank.contract("C", 100, "70188", CodGrpNatu="46", RDE=bank.rof)
    link = accepted(bank.link(sale, [purchase], 1))["NumSeqEvtCAM"]
    assert fx.delivered(BROKER, "CAM0033R2", RegOpCaml=sale)["NumSeqEvtCAM"] == link
    assert bank.settle(purchase, 100, **bank.new_money(100)).errors == {"RegOpCaml": "ECAM0417"}

    accepted(bank.settle(sale, 100))
    accepted(bank.settle(purchase, 100, **bank.new_money(100)))

    assert bank.rof_left() == [900, 100, 300, 50]


def test_group_47_settles_a_registered_event_of_its_rof_table_13(bank):
    sale, purchase = (
        bank.contract("V", 300, CodGrpNatu="47"),
        bank.contract("C", 300, "70016", CodGrpNatu="47", RDE=bank.rof),
    )
    accepted(bank.link(purchase, [sale], 5))
    accepted(bank.settle(sale, 300))
    assert bank.settle(purchase, 300, **bank.new_money(300)).errors == {"TpEvtRDE": "ECAM7063"}

    event = {"TpEvtRDE": "6241", "DtSeqEvtRDE": "2011-09-30", "VlrMoedaRDE": "300.00"}
    accepted(bank.settle(purchase, 300, TpLiquidRDE="3", EvtRDE=event))

    assert bank.rof_left() == [700, 100, 0, 50]


def test_annulling_a_link_frees_its_other_end(bank):
    sale, purchase = bank.contract("V", CodGrpNatu="46"), bank.contract("C", CodGrpNatu="46")
    accepted(bank.link(sale, [purchase], 1))
    assert bank.annul(purchase).errors == {"RegOpCaml": "ECAM0421"}
    assert "VlrPosMoeda" not in accepted(bank.annul(sale, 2))
    accepted(bank.annul(purchase))


def test_a_settlement_right_after_an_annulment_finds_the_rde_given_back(bank):
    contract = bank.contract("V", 100, "70016", RDE=bank.rof)
    for _ in range(5):
        settlement = accepted(bank.settle(contract, 100, TpLiquidRDE="2"))["NumSeqEvtCAMLiquid"]
        assert bank.rof_left()[1] == 0
        accepted(bank.annul(contract, settlement))


def test_annulling_a_contract_gives_back_all_that_it_drew(bank):
    contract = bank.contract("C", 100, "70016", RDE=bank.rof)
    for amount in (10, 20):
        accepted(bank.settle(contract, amount, **bank.new_money(amount)))
    accepted(bank.annul(contract))
    assert eventually(lambda: bank.rof_left()[0] == 1000)


def test_the_broker_is_told_of_the_reversing_amendment(fx, bank):
    contract = bank.contract(CNPJCortr=cnpj(BROKER))
    accepted(bank.annul(contract, accepted(bank.settle(contract, 20, CodFatoNatu="10306"))["NumSeqEvtCAMLiquid"]))
    (group,) = fx.delivered(BROKER, "CAM0034R2", RegOpCaml=contract).all("AltAutmtc")
    assert (group["NumSeqEvtCAMAltAutmtc"], group["VlrAltAutmtc"], group["CodFatoNatu"]) == ("5", "20.00", "10007")


def test_racing_events_never_overdraw_a_contract(bank):
    contract = bank.contract()
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(lambda send: send(contract, 15), [bank.settle, bank.cancel, bank.write_off] * 4))

    codes = [reply.code for reply in replies if reply.code.endswith("R1")]
    assert (len(codes), bank.open_balances()) == (6, {contract: 10})
    assert bank.positions() == {"USD": 10 + 15 * codes.count("CAM0027R1")}


def test_a_resent_annulment_gets_its_first_reply(fx, bank):
    document = bank.write("CAM0034", RegOpCaml=bank.contract())
    first = accepted(fx.post(document))
    bank.contract()
    assert (fx.post(document).xml, bank.positions()) == (first.xml, {"USD": 100})


def test_neither_a_copy_nor_a_refusal_passes_the_segments_limit(fx, bank):
    def size(xml):
        return len(re.search("<SISMSG>.*</SISMSG>", xml, re.S)[0])

    contract, dispatches = bank.contract(CNPJCortr=cnpj(BROKER)), [f"{n:011}" for n in range(1000)]
    values = {"RegOpCaml": contract, "DtEvtCAM": fx.today, "VlrME": "1.00", "TaxCam": "2.00", "VlrMN": "2.00"}
    values["CodClausEspfcoIF"] = ["A", "B"]
    del dispatches[(30_000 - size(bank.write("CAM0030", **values))) // len("<NumDespc>00000000000</NumDespc>") :]

    nuop = accepted(bank.send("CAM0030", NumDespc=dispatches, **values))["NUOp"]
    refusal = bank.send("CAM0030", NumDespc=dispatches, **values | dict.fromkeys(("VlrME", "TaxCam", "VlrMN"), "0.00"))

    parts = [one for one in fx.outbox(BROKER) if one["NUOp"] == nuop]
    assert [row.element.text for part in parts for row in part.all("NumDespc")] == dispatches
    assert (len(parts), sum(len(part.all("CodClausEspfcoIF")) for part in parts)) == (2, 2)
    assert set(refusal.errors) == {"VlrME", "TaxCam", "VlrMN"}
    assert max(size(one.xml) for one in (*parts, refusal)) <= 30_000
