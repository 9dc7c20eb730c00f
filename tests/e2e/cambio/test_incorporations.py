"""CAM0037, CAM0039 to CAM0041 and CAM0047 to CAM0049."""

from tests.support.fx import CLEARING, Bank, signed_position
from tests.support.messages import accepted, cnpj


def offer(bank, acquirer, *contracts):
    scope = "P" if contracts else "T"
    reply = bank.send("CAM0039", CNPJBaseIFIncorpdr=acquirer.ispb, TpIncorpcCAM=scope, RegOpCaml=list(contracts))
    return accepted(reply)["NumSeqIncorpc"]


def answer(bank, number, accept="S"):
    return bank.send("CAM0040", NumSeqIncorpc=number, IndrActe=accept)


def positions(node, group):
    return {row["CodMoedaISOPos"]: signed_position(row) for row in node.all(group)}


def test_type_t_moves_every_contract_and_the_whole_position(fx, bank):
    acquirer = Bank(fx)
    contract, own = bank.contract(), acquirer.contract("V", 30)
    accepted(bank.settle(contract, 40))
    euros, dollars = (leg["RegOpCaml"] for leg in accepted(bank.arbitrage()).all("Contr"))
    number = offer(bank, acquirer)
    assert fx.delivered(acquirer.ispb, "CAM0039R2")["CNPJBaseIFIncorpd"] == bank.ispb

    accepted(answer(acquirer, number))

    assert fx.delivered(bank.ispb, "CAM0040R2")["IndrActe"] == "S"
    for each, expected in ((bank, {"EUR": 0, "USD": 0}), (acquirer, {"EUR": 100, "USD": -80})):
        assert positions(fx.delivered(each.ispb, "CAM0041", SitIncorpcCAM="A"), "Pos") == each.positions() == expected
        assert positions(each.ask("CAM0047"), "PosIncorpd") == {"EUR": 100, "USD": -50}
    assert (bank.open_balances(), acquirer.open_balances()) == ({}, {contract: 60, own: 30, euros: 100, dollars: 150})
    assert bank.settle(contract, 60).errors == {"RegOpCaml": "ECAM0641"}
    accepted(acquirer.settle(contract, 60))
    accepted(acquirer.send("CAM0016", RegOpCaml=euros))
    for found in (bank.ask("CAM0048", NumSeqIncorpc=number), acquirer.download("CAM0048", NumSeqIncorpc=number)):
        assert [one.element.text for one in found.all("RegOpCaml")] == [contract, euros, dollars]
    assert Bank(fx).ask("CAM0048", NumSeqIncorpc=number)["SitCons"] == "3"


def test_a_deal_is_listed_as_incorporated_only_once_it_is_a_contract(fx, bank):
    acquirer, buyer = Bank(fx), Bank(fx)
    rejected, waiting = accepted(buyer.buy_through_clearing(bank))["RegOpCaml"], accepted(buyer.buy(bank))["RegOpCaml"]
    accepted(bank.send("CAM0007", RegOpCaml=rejected))
    accepted(fx.send("CAM0008", CLEARING, NumCtrlCamr="1", CNPJBaseCamr=CLEARING, RegOpCaml=rejected, IndrActe="N"))
    accepted(answer(acquirer, number := offer(bank, acquirer)))
    assert bank.ask("CAM0048", NumSeqIncorpc=number)["SitCons"] == "3"

    accepted(acquirer.send("CAM0010", RegOpCaml=waiting))

    assert [one.element.text for one in bank.ask("CAM0048", NumSeqIncorpc=number).all("RegOpCaml")] == [waiting]
    assert bank.ask("CAM0049", RegOpCaml=rejected)["SitCons"] == "3"


def test_type_p_moves_the_listed_contracts_and_their_open_balances(fx, bank):
    second, third = Bank(fx), Bank(fx)
    moved, kept = bank.contract(), bank.contract()
    accepted(bank.settle(moved, 40))
    number = offer(bank, second, moved)
    again = {"CNPJBaseIFIncorpdr": third.ispb}
    assert bank.send("CAM0039", **again, TpIncorpcCAM="P", RegOpCaml=[kept, moved]).errors == {"RegOpCaml": "ECAM0630"}
    assert bank.send("CAM0039", **again, TpIncorpcCAM="T").errors == {"TpIncorpcCAM": "ECAM0625"}
    offer(bank, third, kept)

    accepted(answer(second, number))

    assert (bank.positions(), second.positions(), bank.open_balances()) == ({"USD": 140}, {"USD": 60}, {kept: 100})
    accepted(answer(third, offer(second, third, moved)))
    assert [len(each.ask("CAM0049", RegOpCaml=moved).all("Incorpc")) for each in (bank, second, third, Bank(fx))] == [
        1,
        2,
        2,
        0,
    ]


def test_a_rejection_moves_nothing_and_is_final(fx, bank):
    acquirer, contract = Bank(fx), bank.contract()
    number = offer(bank, acquirer)
    assert answer(bank, number).errors == {"NumSeqIncorpc": "ECAM0623"}

    accepted(answer(acquirer, number, "N"))

    assert fx.delivered(bank.ispb, "CAM0041")["SitIncorpcCAM"] == "R"
    assert answer(acquirer, number).errors == {"NumSeqIncorpc": "ECAM0624"}
    assert (bank.open_balances(), bank.ask("CAM0047")["SitCons"]) == ({contract: 100}, "3")
    assert offer(bank, acquirer) != number


def test_a_bank_names_and_removes_its_centralising_branch(fx, bank):
    def maintain(kind, base=bank.ispb):
        return bank.send("CAM0037", CNPJIF=cnpj(base), TpManut=kind)

    assert maintain("I", "11222333").errors == {"CNPJIF": "ECAM0505"}
    accepted(maintain("I"))
    accepted(maintain("E"))
    assert maintain("E").errors == {"CNPJIF": "ECAM0638"}
