from pathlib import Path

import pytest

from lastro_gateway.desk.outgoing.error_codes import ErrorCodes
from lastro_market import errors, official_codes
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.official import is_own
from lastro_market.official_codes import CODES
from lastro_market.refusal import violation
from lastro_market.selic import State
from lastro_world import World

OFFICIAL_LIST = Path(__file__).parents[3] / "shared/reference/catalogue/error-codes.txt"
CHOSEN = '[[error_code]]\nours = "ECAM9012"\nofficial = "ECAM0518"\n'


def sent(rule, tag="", world="", own=False):
    (fault,) = ErrorCodes(World.parse(world), own=own).faults([violation(rule, tag)])
    assert fault.rule == rule.code
    return fault.code


@pytest.mark.skipif(not OFFICIAL_LIST.exists(), reason="the official list of error codes is not in ../shared")
def test_our_list_of_the_official_codes_is_the_central_banks():
    assert set(OFFICIAL_LIST.read_text().split()) == official_codes.CODES


def test_every_code_that_can_reach_the_wire_is_official():
    codes = {sent(rule) for rule in errors.table().values()}.union(*(one.codes for one in errors.official().values()))
    assert codes - official_codes.CODES == set()


@pytest.mark.skipif(not OFFICIAL_LIST.exists(), reason="the official list of error codes is not in ../shared")
def test_a_refusal_on_demand_can_give_every_official_code_and_no_other():
    assert set(OFFICIAL_LIST.read_text().split()) == CODES


def test_every_rule_of_cambio_and_selic_has_an_official_code():
    rules = {rule for code, rule in errors.table().items() if code.startswith(("ECAM", "ERDE", "ESEL"))}
    assert rules - set(errors.official()) == set()


def test_the_security_headers_codes_are_not_taken_for_our_own():
    assert is_own("EGEN9012") and is_own("ECAM9012") and not is_own("EGEN9911")


@pytest.mark.parametrize(
    ("rule", "tag", "code"),
    [
        (Reason.EXCEEDS_OPEN_BALANCE, "VlrME", "ECAM0519"),
        (Reason.ANNULLED_CONTRACT, "RegOpCamlVincd[2]", "ECAM0531"),
        (SelicReason.COMMANDS_DIFFER, "QtdTit", "ESEL0037"),
        (SelicReason.COMMANDS_DIFFER, "PU", "ESEL0038"),
        (SelicReason.COMMANDS_DIFFER, "VlrFinanc", "ESEL0025"),
        (Fault.BAD_CONTENT, "TpTransm", "EGEN0033"),
        (Fault.WRONG_DAY, "DtMovto", "EGEN1010"),
        (Fault.UNKNOWN_ORIGINAL, "", "EGEN0024"),
        (Fault.UNKNOWN_ORIGINAL, "NumCtrlSistOr", "EGEN0027"),
    ],
)
def test_a_rule_goes_out_under_the_official_code_for_its_tag_unless_our_own_are_asked_for(rule, tag, code):
    assert (sent(rule, tag), sent(rule, tag, own=True)) == (code, rule.code)


@pytest.mark.parametrize(("state", "code"), [(State.CANCELLED, "ESEL0071"), (State.SETTLED, "ESEL0053")])
def test_a_stated_fact_can_choose_the_code(state, code):
    assert errors.official_code(violation(SelicReason.NOT_CANCELLABLE, "NumOpSELOr", state=state.value)) == code


@pytest.mark.parametrize("own", [False, True])
def test_the_worlds_choice_comes_first(own):
    assert sent(Reason.EXCEEDS_OPEN_BALANCE, world=CHOSEN, own=own) == "ECAM0518"
