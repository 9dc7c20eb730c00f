"""Câmbio manual II.2.2."""

from dataclasses import replace

import pytest

from lastro_contracts.domain.plan import plan
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, NatureKind, RdeSettlementType, Side
from tests.support.refusals import refused
from tests.unit.cambio.builders import a_contract, a_nature, a_settlement


def planned(fact="10007", side=Side.PURCHASE, rde=None, settlement=None, natures=None, asked=None):
    terms = replace(a_contract().terms, side=side, nature=a_nature(fact), delivery_form="65", rde=rde)
    return plan(terms, settlement or a_settlement(), Changes(**asked or {}), natures or {})


def test_an_export_may_take_another_export_nature_table_10():
    assert planned(asked={"fact": "10306", "group": "90"}).amendment == Changes(fact="10306")


@pytest.mark.parametrize("fact", ["15002", "70016"])
def test_an_export_stays_an_export_table_11(fact):
    with refused(Reason.INCOMPATIBLE_NATURE, "changes.fact"):
        planned(asked={"fact": fact})
    assert planned(asked={"fact": fact}, natures={fact: NatureKind.EXPORT}).amendment == Changes(fact=fact)


@pytest.mark.parametrize("asked", [{"fact": "15538"}, {"client": "51"}, {"guaranteed": True}, {"group": "52"}])
def test_only_an_export_changes_its_nature_table_12(asked):
    with refused(Reason.ONLY_EXPORTS_CHANGE_NATURE):
        planned("15002", Side.SALE, asked=asked)


def test_repeating_the_contracts_values_amends_nothing():
    same = {"fact": "15002", "guaranteed": False, "delivery_form": "65", "rde": "00000000"}
    assert planned("15002", Side.SALE, asked=same).amendment is None


def test_any_contract_may_change_its_rde_and_its_form_of_delivery():
    changed = planned("70016", Side.SALE, rde="TA000001", asked={"rde": "TA000002", "delivery_form": "90"})
    removed = planned("70016", Side.SALE, rde="TA000001", asked={"rde": "00000000"})

    assert (changed.rde, changed.amendment) == ("TA000002", Changes(rde="TA000002", delivery_form="90"))
    assert (removed.rde, removed.amendment) == (None, Changes(rde="00000000"))


def test_rde_data_needs_an_rde():
    settlement = a_settlement(rde_type=RdeSettlementType.SELECTION)

    assert planned(rde="TA000001", settlement=settlement).rde == "TA000001"
    with refused(Reason.RDE_DATA_WITHOUT_RDE, "settlement.rde_type"):
        planned(settlement=settlement)
