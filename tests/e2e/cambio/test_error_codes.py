"""Rules that go out under one official code or another, by what is wrong."""

import pytest

from tests.support.fx import PAYER, Bank, fx_world
from tests.support.messages import accepted
from tests.support.system import System


def test_a_balance_that_is_short_is_told_from_one_that_is_gone(bank):
    contract = bank.contract()
    assert bank.settle(contract, 101).errors == {"VlrME": "ECAM0519"}
    accepted(bank.settle(contract, 100))
    assert bank.settle(contract, 1).errors == {"VlrME": "ECAM0518"}


@pytest.mark.parametrize(("side", "nature", "code"), [("C", "10409", "ECAM1005"), ("V", "15806", "ECAM1003")])
def test_a_simplified_export_and_import_that_settle_late_have_a_code_each(bank, side, nature, code):
    late = {"IndrLiquidAutmtc": "S", "DtLimLiquid": "2011-11-03", "Pagdr_RecbdrExtr": PAYER}
    assert bank.register(TpOpCAM=side, CodFatoNatu=nature, **late).errors == {"DtLimLiquid": code}


@pytest.mark.parametrize(("first", "code"), [("2010-01", "ECAM0645"), ("2011-11", "ECAM0583")])
def test_a_period_that_is_too_long_is_told_from_one_that_runs_backward(bank, first, code):
    period = {"AnoMesIni": first, "AnoMesFim": "2011-10", "TpDesemphCaml": "C"}
    assert bank.send("CAM0057", TpRet="M", CNPJBaseCli=bank.ispb, **period).errors == {"AnoMesFim": code}


def test_a_deal_is_confirmed_once(fx, bank):
    seller = Bank(fx)
    deal = accepted(bank.buy(seller))["RegOpCaml"]
    accepted(seller.send("CAM0010", RegOpCaml=deal))
    assert seller.send("CAM0010", RegOpCaml=deal).errors == {"RegOpCaml": "ECAM0901"}


@pytest.mark.slow
def test_lastros_own_codes_can_be_had_and_a_stored_reply_keeps_its_code(tmp_path):
    system = System(tmp_path, fx_world(), "2011-10-03", env={"LASTRO_CODES": "own"})
    with system:
        bank = Bank(system)
        stored = bank.write("CAM0021", **bank.terms(VlrMN="1.00"))
        assert system.post(stored).errors == {"VlrMN": "ECAM9008"}
    del system.env["LASTRO_CODES"]
    with system:
        assert system.post(stored).errors == {"VlrMN": "ECAM9008"}
        assert bank.register(VlrMN="1.00").errors == {"VlrMN": "ECAM0517"}
