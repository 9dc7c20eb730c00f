"""Holdings, reserves and what is left of each RDE, by command and in the console, on a world that is not the demo's."""

import json

import pytest

from lastro.tls import Certificate
from tests.e2e.console.visitor import BANK, OTHER_BANK, SALE, visit
from tests.support.system import ROOT, System, eventually

MORE = 120  # than a page
WORLD = f"""
hours = [
    {{ system = "selic", opens = "06:30", closes = "18:30" }},
    {{ system = "str", opens = "06:30", closes = "17:30" }},
]
security = [{{ code = "100000", maturity = 2099-01-01, redemption_price = "1000.00" }}]
participant = [
    {{ ispb = "{BANK}", name = "One", roles = ["fx_bank", "selic"], reserves = "50.00" }},
    {{ ispb = "{OTHER_BANK}", name = "Other", roles = ["selic"], reserves = "10000.00" }},
    {{ ispb = "33333333", name = "Broker", roles = ["fx_broker"] }},
]

[[account]]
number = "111100001"
owner = "{BANK}"
kind = "own"
holdings = [{{ security = "100000", maturity = 2099-01-01, quantity = 10 }}]
"""
ACCOUNT = '[[account]]\nnumber = "{}"\nowner = "22222222"\nkind = "own"\n'
ROF = '[[rde]]\nnumber = "TA{}"\nkind = "ROF"\nmodality = "2101"\ncurrency = "USD"\namount = "500000.00"\n'
WORLD += "".join(ACCOUNT.format(222200001 - n) + ROF.format(100001 + n) for n in range(MORE))


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("balances"), WORLD, "2011-10-03") as system:
        yield system


def listed(system, *words):
    return json.loads(system.cli(*words, "--json").stdout)


def test_holdings_and_reserves_follow_a_sale(system):
    assert visit(system, f"/holdings?participant={BANK}").rows == [f"111100001 own {BANK} One 100000 2099-01-01 10"]
    for side in "12":
        visit(system, "/entry", {**SALE, "NOP": "150001", "D/C": side})

    assert [(one["account"], one["quantity"]) for one in listed(system, "holdings")] == [("222200001", 10)]
    assert system.cli("holdings", BANK).stdout == "No account holds a security.\n"
    assert system.cli("reserves").stdout.split()[2:6] == [BANK, "9050.00", OTHER_BANK, "1000.00"]
    assert visit(system, f"/reserves?participant={OTHER_BANK}").rows == [f"{OTHER_BANK} Other 1,000.00"]
    assert "participant: " in system.cli("reserves", "99999999").stderr


def test_what_is_left_of_an_rde_follows_a_settlement(system):
    assert system.cli("send", ROOT / "examples/fx").returncode == 0

    (inflow,) = listed(system, "rde", "ta100001")
    assert (inflow["allowance"], inflow["amount"], inflow["left"]) == ("inflow", "500000.00", "400000.00")
    assert visit(system, "/rdes?number=TA100001").texts("//tbody/tr") == ["inflow 500,000.00 400,000.00"]
    assert [one["rde"] for one in listed(system, "rde")] == [f"TA{100001 + n}" for n in range(MORE)]
    assert visit(system, visit(system, "/rdes").link("Next")).texts("//h2")[0].startswith("TA100051")


def test_the_time_of_day_is_shown_with_what_is_closed(system):
    assert system.cli("clock", "set", "18:00").returncode == 0

    assert "(selic open, str closed)" in system.cli("status").stdout
    assert listed(system, "status")["time"].startswith("18:0")
    eventually(lambda: "18:00 str closed" in visit(system, "/status").texts("//*[@id='glance']")[0])


def test_the_demo_names_what_this_world_lacks_and_sends_nothing(system):
    before, ran = visit(system, "/").rows, system.cli("demo")

    assert (ran.returncode, ran.stdout) == (1, "") and "the running one lacks participant 54641030" in ran.stderr
    assert visit(system, "/").rows == before


def test_the_status_says_that_a_certificate_is_not_wanted(system, monkeypatch):
    assert system.cli("certs", "certs", port=False).returncode == 0
    monkeypatch.setattr(system, "certificate", Certificate(system.folder / "certs/operator.pem"))

    assert "runs without --certs" in system.cli("status").stderr
