"""Câmbio manual I.2."""

import pytest

from tests.support.fx import CLEARING, Bank, signed_position
from tests.support.messages import accepted, cnpj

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


def on_the_screen(fx, buyer, seller):
    """The clearing house reports a deal. Returns a function by which either bank confirms it."""
    trade = {tag: value for tag, value in buyer.deal(seller).items() if not tag.startswith("Indr")}
    named = {"CNPJBaseCamr": CLEARING, "ChACAM": f"K{buyer.ispb}"}
    report = {"NumCtrlCamr": "1", "CNPJCamr": cnpj(CLEARING), "CanOpInterbanc": "1", **named, **trade}
    accepted(fx.send("CAM0053", CLEARING, **report))
    assert fx.send("CAM0053", CLEARING, **report).errors == {"ChACAM": "ECAM0903"}
    del trade["CNPJIFCompdor"], trade["CNPJIFVendd"]

    def confirm(bank, side, **changes):
        return bank.send("CAM0054", CNPJIF=cnpj(bank.ispb), TpOpCAM=side, **named | trade | changes)

    return confirm


def deals_of_day(fx, ispb, **values):
    asked = {"NumCtrlIF_Camr": "1", "CNPJBaseIF_Camr": ispb, "TpRet": "M", "DtMovtoCAM": fx.today}
    return accepted(fx.send("CAM0056", ispb, **asked | values)).all("Contrto")


def test_a_blind_deal_is_contracted_by_its_second_confirmation(fx, bank, seller):
    confirm = on_the_screen(fx, bank, seller)
    assert confirm(Bank(fx), "C").errors == {"ChACAM": "ECAM0216"}
    assert confirm(seller, "V", VlrME="99.00").errors == {"VlrME": "ECAM0212"}
    first = accepted(confirm(seller, "V"))
    assert (first["IndrConfcCtrapart"], "VlrPosMoeda" in first, seller.positions()) == ("N", False, {})

    second = accepted(confirm(bank, "C"))

    again, number = fx.delivered(seller.ispb, "CAM0054R1", IndrConfcCtrapart="S"), first["RegOpCaml"]
    assert [(one["RegOpCaml"], signed_position(one)) for one in (second, again)] == [(number, 100), (number, -100)]
    assert (again["NUOp"], again["NumCtrlIF"], again["NumSeqEvtCAMLiquid"]) == (first["NUOp"], first["NumCtrlIF"], "2")
    for each in (seller, bank):
        assert fx.delivered(CLEARING, "CAM0054R2", CNPJBaseIF=each.ispb)["RegOpCaml"] == number
    assert [row["TpEvtCAM"] for row in bank.ask("CAM0043", DtEvtCAM=fx.today).all("Evt")] == ["1", "10"]

    accepted(bank.send("CAM0044", RegOpCaml=number))
    assert [row["ChACAM"] for row in deals_of_day(fx, bank.ispb)] == [f"K{bank.ispb}"]
    assert [one.code for one in fx.outbox(bank.ispb) if seller.ispb in one.xml] == []
    (whole,) = deals_of_day(fx, CLEARING, RegOpCaml=number)
    assert (whole["CNPJIFCompdor"], whole["CNPJIFVendd"]) == (cnpj(bank.ispb), cnpj(seller.ispb))


def test_the_days_deals_are_those_contracted_that_the_asker_is_part_of(fx, bank, seller):
    bank.contract()
    direct, _ = (accepted(bank.buy(seller))["RegOpCaml"] for _ in range(2))
    accepted(seller.send("CAM0010", RegOpCaml=direct))
    swapped = [leg["RegOpCaml"] for leg in accepted(bank.arbitrage()).all("Contr")]

    def numbers(ispb=bank.ispb, **values):
        return [row["RegOpCaml"] for row in deals_of_day(fx, ispb, **values)]

    assert numbers() == numbers(HrIni="00:00:00") == [direct, *swapped]
    assert numbers(seller.ispb) == numbers(RegOpCaml=direct) == [direct]
    assert numbers(HrIni="23:59:59") == numbers(DtMovtoCAM="2011-09-30") == []
    assert numbers(CLEARING, RegOpCaml=direct) == numbers(seller.ispb, RegOpCaml=swapped[0]) == []
