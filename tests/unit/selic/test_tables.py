"""Selic's tables in the world file."""

import re

import pytest

from lastro_rsfn import catalogue, served
from lastro_runtime.process.data_folder import origin_of
from lastro_runtime.settings import Settings
from lastro_selic.world import market_of
from lastro_world import World, WorldError
from lastro_world.tables.fx import Rde
from tests.support.system import ROOT

PAGES = ((ROOT / "docs" / name).read_text("utf-8") for name in ("world.md", "selic.md"))
EXAMPLE = "\n".join(block for page in PAGES for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL))


def test_the_manuals_examples_make_one_world():
    world = World.parse(EXAMPLE)
    dealer = market_of(world).participants["44444444"]

    assert (dealer.settling_bank, dealer.numbers) == ("11111111", range(400_000, 500_000))
    assert world.rows(Rde) and market_of(world).participants["11111111"].settles_for_others


def test_the_manual_lists_every_sel_message_that_is_not_served():
    section = (ROOT / "docs/selic.md").read_text("utf-8").partition("### Not served")[2].partition("\n## ")[0]
    official = {code for code in catalogue.EVENTS if code.startswith("SEL")}

    assert sorted(re.findall("SEL[0-9]{4}", section)) == sorted(official - set(served.layouts()))


@pytest.mark.parametrize(("day", "key"), [("2011-09-29", "date"), ("2031-01-02", "returns")])
def test_a_repo_must_be_open_on_the_first_day(tmp_path, day, key):
    (tmp_path / "world.toml").write_text(EXAMPLE, "utf-8")

    with pytest.raises(
        WorldError, match=rf"\[\[repo\]\] entry 1 \(900777\), key {key}: the repo must be open on {day}"
    ):
        origin_of(Settings(data=tmp_path / "data", world=tmp_path / "world.toml", first_day=day))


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
        ('name = "Tucano"', 'name = "Tucano"\nreserves = 1', "a non-settling participant has no reserves"),
        ("date = 2029-01-01", "date = 2037-01-01", "key amortisations: an amortisation cannot come after"),
        ("notice = 1", "winner_sells = true", "key returns: is missing: the award is of a repo"),
        ('number = "900777"', 'number = "100777"', "key number: a return number is from 900000"),
        ('seller = "444400001"', 'seller = "111181901"', "key seller: an account of the kind clearing_deposit"),
        ('buyer = "111100001"', 'buyer = "111100002"', r"key buyer: no \[\[account\]\]"),
        ("returns = 2030-12-30", "returns = 2030-12-29", "key returns: it is not a business day"),
        ("returns = 2030-12-30", "returns = 2031-01-03", "key returns: expected a day from"),
    ],
)
def test_a_mistake_is_reported_with_its_key(old, new, words):
    assert old in EXAMPLE
    with pytest.raises(WorldError, match=words):
        World.parse(EXAMPLE.replace(old, new))
