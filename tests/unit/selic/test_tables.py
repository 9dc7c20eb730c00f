"""Selic's tables in the world file."""

import re

import pytest

from lastro_selic.world import market_of
from lastro_world import World, WorldError
from tests.support.system import ROOT

(EXAMPLE,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/selic.md").read_text("utf-8"), re.DOTALL)


def test_the_manuals_example_is_a_valid_world():
    dealer = market_of(World.parse(EXAMPLE)).participants["44444444"]

    assert (dealer.settling_bank, dealer.numbers) == ("11111111", range(400_000, 500_000))


def test_a_world_may_have_no_selic():
    assert market_of(World.parse("")).accounts == {}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('owner = "11111111"', 'owner = "99999999"', r"key owner: no \[\[participant\]\]"),
        ('kind = "own"', 'kind = "clearing_equity"', "key owner: only a clearing house"),
        ('kind = "own"', 'kind = "intermediation"', "key holdings: securities only pass through"),
        ('kind = "own"', 'kind = "own"\ndepositor = "44444444"', "key depositor: only a clearing house's"),
        ('[{ security = "950199"', '[{ security = "950198"', r"key holdings\[1\].security: no \[\[security\]\]"),
        ("date = 2027-01-01", "date = 2037-01-01", "key coupons: a coupon cannot come after"),
        ("last = 499999", "last = 900000", "key operation_numbers: expected"),
        ('non_settling = "44444444"', 'non_settling = "11111111"', "key non_settling: no "),
        ('name = "Tucano"', 'name = "Tucano", reserves = 1', "a non-settling participant has no reserves"),
    ],
)
def test_a_mistake_is_reported_with_its_key(old, new, words):
    assert old in EXAMPLE
    with pytest.raises(WorldError, match=words):
        World.parse(EXAMPLE.replace(old, new))
