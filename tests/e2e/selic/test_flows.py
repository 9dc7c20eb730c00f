"""The clearing house's flows I, II and III, of three operations and of six (SEL1023 manual 3.1)."""

import random

import pytest

from tests.e2e.selic.flows import Flow
from tests.support.selic import (
    CENTRAL_BANK,
    CLEARING,
    EMPTY_SETTLEMENT,
    EQUITY,
    ISSUER,
    OTHER_SETTLER,
    REDISCOUNT,
    SETTLEMENT,
    SETTLER,
    TREASURY,
)


@pytest.mark.parametrize("order", ["listed", "reversed", "shuffled"])
@pytest.mark.parametrize(
    ("name", "length", "changes"),
    [
        ("I", 3, {ISSUER: -1000, SETTLEMENT: 1000, TREASURY: 900_000, CLEARING: -900_000}),
        ("I", 6, {ISSUER: -1000, REDISCOUNT: 1000, TREASURY: 900_000, CENTRAL_BANK: -900_000}),
        ("II", 3, {REDISCOUNT: -1000, SETTLEMENT: 1000, CENTRAL_BANK: 900_000, CLEARING: -900_000}),
        ("II", 6, {}),
        ("III", 3, {SETTLEMENT: -1000, REDISCOUNT: 1000, CLEARING: 900_000, CENTRAL_BANK: -900_000}),
        ("III", 6, {}),
    ],
)
def test_a_flow_settles_with_its_last_command(wire, name, length, changes, order):
    flow = Flow(wire, name, length, wire.bank(), guarantor=OTHER_SETTLER if name == "III" else SETTLER)
    if order == "reversed":
        flow.commands.reverse()
    elif order == "shuffled":
        random.Random(f"{name}{length}").shuffle(flow.commands)
    before = flow.balances()

    assert flow.run() == "ATU"

    assert flow.states() == {"ATU"} and flow.changes_since(before) == changes
    assert len({wire.operation(fields)["NumCtrlSTR"] for fields in flow.operations}) == length


@pytest.mark.parametrize("name", ["I", "II", "III"])
def test_a_flow_of_six_falls_as_a_block_when_the_guarantor_is_a_cent_short(wire, name):
    bank, repo_price = wire.bank(), "899.99999" if name == "III" else "900.00001"
    flow = Flow(wire, name, 6, bank, guarantor := wire.bank(penniless=True), repo_price)
    if name == "III":  # it spends what its earlier rediscount brought
        wire.both("SEL1052", wire.sale(wire.bank().own, guarantor.own))
    before = flow.balances()

    assert flow.run() == "RST"

    assert flow.states() == {"RST"} and flow.changes_since(before) == {}
    wire.system.delivered(bank.ispb, f"{flow.commands[0][0]}R1", SitOpSEL="RST")


@pytest.fixture
def clearing_house_without_reserves(wire):
    bank, everything = wire.bank(), wire.reserves(CLEARING)
    wire.both("SEL1052", wire.sale(bank.own, EQUITY, 1, everything))
    yield
    wire.both("SEL1052", wire.sale(EQUITY, bank.own, 1, everything))


@pytest.mark.parametrize("name", ["I", "II"])
def test_a_flow_of_three_falls_as_a_block_when_the_clearing_house_cannot_pay(
    wire, name, clearing_house_without_reserves
):
    flow = Flow(wire, name, 3, wire.bank(), SETTLER)
    before = flow.balances()

    assert flow.run() == "RST"

    assert flow.states() == {"RST"} and flow.changes_since(before) == {}


def test_flow_three_of_three_moves_nothing_when_the_clearing_house_cannot_deliver(wire):
    """No one in it pays net but the central bank, so it cannot lack cash. It waits, and falls at the close."""
    flow = Flow(wire, "III", 3, wire.bank(penniless=True), SETTLER, settlement=EMPTY_SETTLEMENT)
    before = flow.balances()

    assert flow.run() == "PEN"

    assert flow.states() == {"PEN"} and flow.changes_since(before) == {}


def test_a_flow_keeps_one_price_and_cannot_be_cancelled_once_the_clearing_house_is_in(wire):
    bank = wire.bank(penniless=True)
    flow = Flow(wire, "I", 3, bank, SETTLER)
    one, two, _ = (fields["NumOpSEL"] for fields in flow.operations)
    flow.run(flow.commands[:3])

    assert wire.command(*flow.commands[3], PU="901", VlrFinanc="901000").errors == {"PU": "ESEL0115"}
    assert (
        wire.cancel(bank.ispb, "C", one).errors == wire.cancel(bank.ispb, "D", two).errors == {"NumOpSELOr": "ESEL0053"}
    )

    assert flow.run(flow.commands[3:]) == "ATU" and wire.reserves(bank.ispb) == 0
    assert wire.cancel(CLEARING, "C", two).errors == {"NumOpSELOr": "ESEL0053"}
