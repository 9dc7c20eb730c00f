"""CAM0039, CAM0040 and CAM0049."""

import pytest

from lastro_contracts.domain import incorporating
from lastro_contracts.domain.incorporating import Incorporation, Scope
from lastro_market.errors.cambio import Reason
from tests.support.refusals import refused
from tests.unit.cambio.builders import BANK, BROKER, MARKET, OTHER_BANK, TODAY


def an_offer(*contracts, **changes):
    usual = {"number": 1, "transferor": BANK, "acquirer": OTHER_BANK, "scope": Scope.LISTED if contracts else Scope.ALL}
    return Incorporation(contracts=contracts, **usual | changes)


@pytest.mark.parametrize(
    ("offer", "reason"),
    [
        (an_offer(acquirer=BANK), Reason.SAME_BANK),
        (an_offer(acquirer=BROKER), Reason.UNKNOWN_BANK),
        (an_offer(1, scope=Scope.ALL), Reason.LIST_AGAINST_SCOPE),
        (an_offer(scope=Scope.LISTED), Reason.LIST_AGAINST_SCOPE),
        (an_offer(1, 1), Reason.CONTRACT_REPEATED),
        (an_offer(1, 2), Reason.UNKNOWN_CONTRACT),
    ],
)
def test_a_faulty_offer_is_refused(registry, offer, reason):
    registry.contract()
    with refused(reason):
        incorporating.check_offer(offer, MARKET, registry.contracts.get)


def test_a_pair_is_handed_over_together_with_what_is_open(registry):
    sale, purchase = registry.sale(group="47"), registry.contract(group="47")
    registry.link(sale, [purchase], 5)
    registry.cancel(purchase, 20)
    with refused(Reason.PARTNER_LEFT_BEHIND):
        incorporating.listed(an_offer(sale), registry.contracts.get)
    assert incorporating.open_amounts(incorporating.listed(an_offer(sale, purchase), registry.contracts.get)) == {
        "USD": -20
    }


def test_only_the_acquirer_answers_and_only_once():
    with refused(Reason.UNKNOWN_INCORPORATION):
        incorporating.open_offer(BANK, an_offer())
    rejected = incorporating.answered(incorporating.open_offer(OTHER_BANK, an_offer()), TODAY, accept=False)
    with refused(Reason.ALREADY_ANSWERED):
        incorporating.open_offer(OTHER_BANK, rejected)


def test_a_bank_sees_a_chain_until_it_stopped_being_a_party():
    chain = [an_offer(transferor=old, acquirer=new) for old, new in ("AB", "BC", "CD")]
    assert [len(incorporating.chain_seen_by(bank, chain)) for bank in "ABCDE"] == [1, 2, 3, 3, 0]
