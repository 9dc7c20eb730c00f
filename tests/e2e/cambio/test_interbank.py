"""Câmbio manual I.2."""

import pytest

from tests.support.fx import CLEARING, Bank, signed_position
from tests.support.messages import accepted

ABROAD = {
    "CodSwiftIFCompdor": "IPEBBRSP",
    "NomCorresp": "First Bank",
    "CodSwiftCorresp": "FRSTUS33",
    "NomCidCorresp": "New York",
    "CodPaisCorresp": "US",
    "CtCorresp": "123",
}
IN_BRAZIL = {"NumSeqInstcPgtoIF": "7", "ISPBIFCompdor": "70000001", "AgIFCompdor": "1", "CtIFCompdor": "456"}


@pytest.fixture
def seller(fx):
    return Bank(fx)


def instruction(bank, currency, **account):
    return accepted(bank.send("CAM0051", CodMoedaISO=currency, **account))["NumSeqInstcPgto"]


def legs(message):
    return [(leg["TpOpCAM"], leg["CodMoedaISOPos"], signed_position(leg)) for leg in message.all("Contr")]


@pytest.mark.parametrize(("answer", "position"), [("S", 100), ("N", 0)])
def test_a_deal_through_a_clearing_house(fx, bank, seller, answer, position):
    number = accepted(bank.buy_through_clearing(seller))["RegOpCaml"]
    assert fx.delivered(seller.ispb, "CAM0006R2")["RegOpCaml"] == number
    accepted(seller.send("CAM0007", RegOpCaml=number))
    assert fx.delivered(bank.ispb, "CAM0007R2")["RegOpCaml"] == number
    for code in ("CAM0006R3", "CAM0007R3"):
        assert fx.delivered(CLEARING, code, RegOpCaml=number)["NumSeqEvtCAMLiquid"] == "2"
    assert bank.positions() == {}

    accepted(fx.send("CAM0008", CLEARING, NumCtrlCamr="1", CNPJBaseCamr=CLEARING, RegOpCaml=number, IndrActe=answer))

    notices = [fx.delivered(each.ispb, "CAM0008R2", IndrActe=answer) for each in (bank, seller)]
    assert [signed_position(notice) for notice in notices] == [position, -position]
    assert ("NumSeqEvtCAMContr" in notices[0]) == (answer == "S")
    kinds = [row["TpEvtCAM"] for row in seller.ask("CAM0043", DtEvtCAM=fx.today).all("Evt")]
    assert (kinds, seller.open_balances()) == (["1", "10"] if answer == "S" else [], {})


def test_a_deal_with_no_clearing_house_shares_the_numbering_and_the_position(fx, bank, seller):
    contract = bank.contract("C", 30)
    assert bank.buy(seller, NumSeqInstcPgto="1").errors == {"NumSeqInstcPgto": "ECAM0909"}
    number = accepted(bank.buy(seller, NumSeqInstcPgto=instruction(bank, "USD", Extr=ABROAD)))["RegOpCaml"]
    assert (int(number), fx.delivered(seller.ispb, "CAM0009R2")["CtCorresp"]) == (int(contract) + 1, "123")

    assert signed_position(accepted(seller.send("CAM0010", RegOpCaml=number))) == -100
    assert signed_position(fx.delivered(bank.ispb, "CAM0010R2")) == 130
    assert accepted(bank.send("CAM0016", RegOpCaml=number))["NumSeqEvtCAM"] == "2"

    details = [accepted(each.send("CAM0044", RegOpCaml=number)) for each in (bank, seller)]
    assert [(one["TpOpCAM"], "DtEvtCAMLiquid" in one) for one in details] == [("C", True), ("V", False)]
    assert (bank.open_balances(), seller.ask("CAM0042")["DtLiquid"]) == ({contract: 30}, fx.today)
    assert Bank(fx).send("CAM0044", RegOpCaml=number).errors == {"RegOpCaml": "ECAM0641"}
    assert seller.settle(number, 100).errors == {"RegOpCaml": "ECAM0641"}


def test_an_arbitrage_abroad_has_a_number_for_each_currency(bank):
    partner = {"NomParcrExtr": "Erste Bank", "NomCidParcrExtr": "Wien", "CodPaisParcrExtr": "AT"}
    reply = accepted(bank.arbitrage(ParcrExtr=partner))

    first, second = (leg["RegOpCaml"] for leg in reply.all("Contr"))
    assert (legs(reply), int(second)) == ([("C", "EUR", 100), ("V", "USD", -150)], int(first) + 1)
    detail = accepted(bank.send("CAM0044", RegOpCaml=second))
    assert (detail["TpOpCAM"], detail["NomParcrExtr"], "CNPJIFCompdor" in detail) == ("V", "Erste Bank", False)


def test_an_arbitrage_in_brazil_waits_for_the_partner(fx, bank, seller):
    reply = accepted(bank.arbitrage(seller, NumSeqInstcPgto=instruction(bank, "EUR", Extr=ABROAD)))
    first, second = (leg["RegOpCaml"] for leg in reply.all("Contr"))
    assert (fx.delivered(seller.ispb, "CAM0013R2")["CtCorresp"], bank.positions()) == ("123", {})

    account = instruction(seller, "USD", Pais=IN_BRAZIL)
    reply = accepted(seller.send("CAM0014", RegOpCaml=first, RegOpCaml2=second, NumSeqInstcPgto=account))

    copy = fx.delivered(bank.ispb, "CAM0014R2")
    assert legs(reply) == [("V", "EUR", -100), ("C", "USD", 150)]
    assert (legs(copy), copy["CtIFCompdor"]) == ([("C", "EUR", 100), ("V", "USD", -150)], "456")


def test_payment_instructions_are_added_replaced_and_listed(bank, seller):
    assert [instruction(bank, currency, Extr=ABROAD) for currency in ("USD", "EUR")] == ["1", "2"]
    instruction(bank, "GBP", NumSeqInstcPgto="1", Pais=IN_BRAZIL)

    rows = bank.ask("CAM0052").all("InstcPgto")
    assert [(row["CodMoedaISO"], "Pais" in row) for row in rows] == [("GBP", True), ("EUR", False)]
    assert seller.ask("CAM0052")["SitCons"] == "3"
    assert seller.send("CAM0051", NumSeqInstcPgto="1", CodMoedaISO="USD", Extr=ABROAD).errors == {
        "NumSeqInstcPgto": "ECAM0909"
    }
