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


def test_no_contract_or_deal_takes_a_position_past_15_digits(fx, bank):
    def too_large(reply):
        return "past 15 digits" in reply.words and list(reply.errors)

    assert too_large(bank.register("V", Decimal(10**17 - 1), TaxCam="0.5", VlrMN="49999999999999999.50")) == ["VlrME"]
    contract = bank.contract("C", LARGEST)
    assert too_large(bank.register("C", Decimal("0.01"))) == ["VlrME"]
    seller = Bank(fx)
    assert too_large(seller.send("CAM0010", RegOpCaml=accepted(bank.buy(seller))["RegOpCaml"]))

    cancellation = accepted(bank.cancel(contract, 10))["NumSeqEvtCAM"]
    accepted(bank.annul(bank.contract("C", 10)))
    accepted(bank.annul(contract, cancellation))
    assert too_large(bank.register("C", 10))
    accepted(bank.register("V", 2 * LARGEST))
    assert bank.positions() == {"USD": -LARGEST}
