import re
from datetime import date
from decimal import Decimal

import pytest

from lastro_world import World, WorldError, demo_world_text
from lastro_world.tables.fx import Rde
from tests.support.system import ROOT

BANK = '[[participant]]\nispb = "11111111"\nname = "A"\nroles = ["fx_bank"]\n'
ROF = '[[rde]]\nnumber = "TA000001"\nkind = "ROF"\nmodality = "2101"\ncurrency = "USD"\namount = "1.00"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[participant]\n", "not valid TOML: .* line 1"),
        (BANK.replace("participant", "participants"), r"\[\[participants\]\]: there is no such table; did you mean"),
        (BANK.replace("[[participant]]", "[participant]"), r"\[\[participant\]\], in double brackets"),
        (BANK.replace("roles", "role"), r"\[\[participant\]\] entry 1 \(11111111\), key role: .* did you mean roles"),
        (BANK.replace("fx_bank", "bank"), r"key roles\[1\]: .*'fx_bank'"),
        (BANK.replace('"11111111"', "11111111"), "key ispb: write it in quotes"),
        (BANK + BANK, r"entry 2 \(11111111\), key ispb: repeats entry 1"),
        (ROF.replace("1.00", "1,00"), r"\[\[rde\]\] entry 1 \(TA000001\), key amount: .*with a point"),
        (ROF.replace('modality = "2101"', ""), "key modality: a ROF needs one"),
        (ROF + "instalments = [{ date = 2011-10-03 }]", r"key instalments\[1\].amount: is missing"),
        ('[[error_code]]\nours = "ECAM0001"\nofficial = "ECAM0002"', "key ours: Lastro has no such code"),
    ],
)
def test_a_mistake_is_reported_with_its_table_and_key(text, words):
    with pytest.raises(WorldError, match=words):
        World.parse(text)


def test_numbers_are_exact_and_dates_may_be_quoted():
    text = ROF.replace('"1.00"', "999999999999999.99") + 'instalments = [{ date = "2011-10-03", amount = 5 }]'
    (rof,) = World.parse(text).rows(Rde)

    assert rof.amount == Decimal("999999999999999.99")
    assert (rof.instalments[0].date, rof.instalments[0].amount) == (date(2011, 10, 3), 5)


def test_the_demo_world_and_the_manuals_example_are_valid():
    (example,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/world.md").read_text("utf-8"), re.DOTALL)
    assert World.parse(demo_world_text()).rows(Rde) and World.parse(example).rows(Rde)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ('system = "selic", opens = "6h30", closes = "18:30"', "key opens: expected hours and minutes"),
        ('system = "selic", opens = 06:30:15, closes = "18:30"', "key opens: expected hours and minutes"),
        ('system = "selic", opens = "18:30", closes = "6:30"', "key closes: it must be after opens"),
        ('system = "str", opens = "06:30", closes = "18:30", wait_minutes = 5', "nothing waits in the STR"),
    ],
)
def test_hours_that_cannot_be_kept_are_refused(entry, words):
    with pytest.raises(WorldError, match=words):
        World.parse(f"hours = [{{ {entry} }}]")
