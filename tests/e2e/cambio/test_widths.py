"""The widest values that the official types allow."""

from decimal import Decimal

from tests.support.fx import PAYER, Bank
from tests.support.messages import accepted

LARGEST = Decimal("999999999999999.99")


def test_the_widest_values_come_back_exactly(bank):
    name, rate = "é" * 120, "99.999999999999999"
    contract = bank.contract("C", LARGEST, TaxCam=rate, VlrMN="99999999999999998.00", TxtOtrEspecc="")
    accepted(bank.settle(contract, 1, **PAYER | {"NomPagdr_RecbdrExtr": name}))

    events = bank.ask("CAM0045", RegOpCaml=f"+00{contract}")

    assert events.matches(VlrME=LARGEST, TaxCam=rate, VlrMN="99999999999999998.00", NomPagdr_RecbdrExtr=name)
    assert bank.open_balance(contract) == LARGEST - 1


def test_the_highest_event_number_is_refused_on_its_tag(bank):
    assert list(bank.annul(bank.contract(), "9" * 12).errors) == ["NumSeqEvtCAMOr"]


def test_an_instruction_may_leave_its_mandatory_texts_empty(bank):
    texts = dict.fromkeys(("CodSwiftIFCompdor", "NomCorresp", "CodSwiftCorresp", "NomCidCorresp", "CtCorresp"), "")

    accepted(bank.send("CAM0051", CodMoedaISO="USD", Extr=texts | {"CodPaisCorresp": "US"}))

    assert bank.ask("CAM0052").matches(Extr=texts)


def too_large(reply):
    return "past 15 digits" in reply.words and list(reply.errors)


def test_no_contract_or_deal_takes_a_position_past_15_digits(fx, bank):
    assert too_large(bank.register("V", Decimal(10**17 - 1), TaxCam="0.5", VlrMN="49999999999999999.50")) == ["VlrME"]
    contract = bank.contract("C", LARGEST)
    assert too_large(bank.register("C", Decimal("0.01"))) == ["VlrME"]
    seller = Bank(fx)
    assert too_large(seller.send("CAM0010", RegOpCaml=accepted(bank.buy(seller))["RegOpCaml"])) == ["RegOpCaml"]

    cancellation = accepted(bank.cancel(contract, 10))["NumSeqEvtCAM"]
    accepted(bank.annul(bank.contract("C", 10)))
    accepted(bank.annul(contract, cancellation))
    assert too_large(bank.register("C", 10))
    accepted(bank.register("V", 2 * LARGEST))
    assert bank.positions() == {"USD": -LARGEST}


def test_an_arbitrage_that_a_position_has_no_room_for_is_refused_on_its_legs(bank):
    bank.contract("V", LARGEST)
    assert too_large(bank.arbitrage()) == ["Contr"]


def test_no_later_event_takes_a_position_past_15_digits(bank):
    sale, purchase = bank.contract("V", 10), bank.contract("C", 10)
    write_off = accepted(bank.write_off(purchase, 10))["NumSeqEvtCAM"]
    bank.contract("C", LARGEST + 10)

    assert too_large(bank.restore(purchase, write_off, 1)) == ["VlrME"]
    assert too_large(bank.write_off(sale, 1)) == too_large(bank.cancel(sale, 1)) == ["VlrME"]
    assert too_large(bank.annul(purchase, write_off)) and too_large(bank.annul(sale))
    accepted(bank.annul(purchase))  # with its write-off, so nothing moves
    assert bank.positions() == {"USD": LARGEST}


def test_an_incorporation_counts_towards_the_largest_position(fx, bank):
    acquirer = Bank(fx)
    bank.contract("C", LARGEST)
    own = acquirer.contract("C", 1)
    offer = accepted(bank.send("CAM0039", CNPJBaseIFIncorpdr=acquirer.ispb, TpIncorpcCAM="T"))["NumSeqIncorpc"]

    assert too_large(acquirer.send("CAM0040", NumSeqIncorpc=offer, IndrActe="S")) == ["NumSeqIncorpc"]
    accepted(acquirer.annul(own))
    accepted(acquirer.send("CAM0040", NumSeqIncorpc=offer, IndrActe="S"))

    assert too_large(acquirer.register("C", 1))
    accepted(bank.register("C", LARGEST))
