"""What a load makes of a file, and which changes it refuses."""

from datetime import date
from decimal import Decimal

import pytest

from lastro_rde.domain.registration import Draw
from lastro_rde.loading import extended
from lastro_rde.store import registration_of
from lastro_world import World, demo_world_text
from lastro_world.change import Change, merged
from lastro_world.tables.fx import Rde
from tests.support.selic import selic_world

TODAY = date(2027, 3, 1)  # between the two coupons of the demo's NTN-F
DEMO = demo_world_text()
ODD = """
    [[participant]]
    ispb = "12ABC345"
    name = "a \\"quote\\", a \\\\, a\\nline, \\u0000 \\u007f 🏦"
    roles = []
    [[rate]]
    currency = "EUR"
    date = "2011-09-30"
    usd = 1e-7
    [[cpmf]]
"""


def change_by(text):
    running, given = World.parse(DEMO), World.read(text)
    change = Change(running, merged(running, given))
    return change, given.describe([*change.after.objections(), *change.objections(TODAY)])


def edited(old, new):
    assert old in DEMO
    return DEMO.replace(old, new, 1)


@pytest.mark.parametrize("text", [DEMO, selic_world(), ODD], ids=["demo", "selic", "odd"])
def test_a_world_reads_back_as_it_was_written(text):
    world = World.parse(text)

    assert World.parse(merged(World({}), world).text).tables == world.tables


def test_a_whole_world_and_its_new_entries_alone_are_the_same_load():
    (whole, mistakes), (alone, _) = change_by(DEMO + ODD), change_by(ODD)

    assert whole.edits == alone.edits and len(whole.edits) == 3 and not mistakes
    assert change_by(edited('"100000000.00"', "100_000_000"))[0].edits == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('name = "Banco Ipê"', 'name = "Ipê"\nchannel = "psta"'),
        ('["fx_broker"]', '["fx_broker", "selic"]'),
        ('available = "50000000.00"', 'available = "60000000.00"'),
        ('[{ amount = "1000000.00" }]', '[{ amount = "5.00" }, { amount = "1000000.00" }]'),
        ('2027-07-01, price = "48.80885"', '2027-07-01, price = "50"'),
        (
            'kind = "client1"',
            'kind = "client1"\nholdings = [{ security = "100000", maturity = 2099-01-01, quantity = 1 }]',
        ),
        ('mini_margin = "500.00"', 'mini_margin = "600.00"'),
    ],
)
def test_a_safe_change_is_taken(old, new):
    change, mistakes = change_by(edited(old, new))

    assert len(change.edits) == 1 and change.edits[0].keys and not mistakes


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ('reserves = "100000000.00"', 'reserves = "1.00"', "[[participant]] entry 1 (11111111), key reserves"),
        ('["fx_broker"]', '["selic"]', "[[participant]] entry 3 (33333333), key roles"),
        ('currency = "EUR"', 'currency = "USD"', "[[rde]] entry 3 (RA100001), key currency"),
        ('available = "50000000.00"', 'available = "1.00"', "[[rde]] entry 2 (IA100001), key available"),
        ('"5000000.00" }]', '"6000000.00" }]', "[[rde]] entry 1 (TA100001), key instalments"),
        ("2027-01-01", "2027-01-04", "[[security]] entry 2 (950199 2099-01-01), key coupons"),
        ('isin = "BRSTNCLTN990"', "", "[[security]] entry 1 (100000 2099-01-01), key isin"),
        ("quantity = 1000000 }", "quantity = 2 }", "[[account]] entry 3 (111100001), key holdings"),
        ('kind = "client1"', 'kind = "own"', "[[account]] entry 4 (111110001), key kind"),
        ('price = "900.00"', 'price = "1"', "[[auction_award]] entry 1 (1), key price"),
        (
            'settling_bank = "11111111"',
            'settling_bank = "22222222"',
            "[[selic_profile]] entry 1 (44444444), key settling_bank",
        ),
        ('underlying = "gold"', "", "[[commodity]] entry 1 (OZ1), key underlying"),
        ("[[rde]]", "[[cpmf]]\ncci_from = 2030-01-01\n[[rde]]", "[[cpmf]] entry 1, key cci_from"),
    ],
)
def test_an_unsafe_change_is_refused_with_its_place(old, new, place):
    assert [mistake.partition(": ")[0] for mistake in change_by(edited(old, new))[1]] == [place]


def test_entries_are_checked_against_the_running_world_and_numbered_as_in_the_file():
    account = '[[account]]\nnumber = "{}"\nowner = "{}"\nkind = "own"\n'

    _, mistakes = change_by(account.format("111100002", "11111111") + account.format("999900001", "99999999"))

    assert mistakes == ["[[account]] entry 2 (999900001), key owner: no [[participant]] has this ISPB"]


def test_a_registration_keeps_what_was_drawn_and_the_places_of_its_allowances():
    text = edited('amount = "1000000000.00"', 'amount = "1000000100.00"').replace(
        "instalments = [", 'instalments = [{ date = 2000-01-03, amount = "5000000.00" }, '
    )
    before, after = (registration_of(World.parse(one).rows(Rde)[0]) for one in (DEMO, text))
    drawn = before.less([Draw(0, Decimal(7)), Draw(1, Decimal(9))])

    grown = extended(drawn, after)

    assert grown.allowances[0].left == before.allowances[0].amount + 100 - 7
    assert grown.allowances[1:] == (*drawn.allowances[1:], before.allowances[1])
    assert extended(grown, after) == grown
