from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.fx import Bank, fx_world
from tests.support.messages import accepted
from tests.support.system import System, eventually

USED = {"NumCtrlIF": "ECAM0515"}


def test_a_control_number_registers_one_event_of_a_bank_on_an_event_date(fx, bank):
    assert bank.register(NumCtrlIF="ONCE", VlrMN="1.00").errors == {"VlrMN": "ECAM0517"}
    first = accepted(bank.register(NumCtrlIF="ONCE"))

    again = bank.register(NumCtrlIF="ONCE")

    assert again.errors == USED and first["NUOp"] in again.words
    assert bank.settle(first["RegOpCaml"], 10, NumCtrlIF="ONCE").errors == USED
    accepted(bank.register(NumCtrlIF="ONCE", DtEvtCAM="2011-09-30"))
    accepted(Bank(fx).register(NumCtrlIF="ONCE"))
    accepted(bank.send("CAM0050", NumCtrlIF="ONCE"))


def test_of_messages_that_come_at_once_with_one_control_number_one_good_one_is_accepted(bank):
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda brl: bank.register(NumCtrlIF="RACE", VlrMN=brl), ["1.00"] * 4 + ["200.00"] * 4))

    assert sorted(list(reply.errors.values()) for reply in replies[4:]) == [[]] + [["ECAM0515"]] * 3


@pytest.mark.slow
def test_a_twin_of_a_message_that_waits_for_a_service_is_judged_after_it(tmp_path):
    with System(tmp_path, fx_world(), "2011-10-03").serving("gateway", "position") as system:
        bank = Bank(system)
        twins = [bank.write("CAM0021", NumCtrlIF="TWIN", **bank.terms(VlrMN=brl)) for brl in ("1", "200", "200")]
        assert [system.http("/rsfn", one.encode())[0] for one in twins] == [503] * 3
        system.serve("contracts")
        eventually(lambda: len(system.outbox(bank.ispb)) == 3)
        assert [system.post(one).errors for one in twins] == [{"VlrMN": "ECAM0517"}, {}, USED]
