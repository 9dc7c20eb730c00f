"""Câmbio manual II.1.2."""

from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_contracts.domain import drafts
from lastro_contracts.domain.drafts import CancellationChanges, ForeignPartyChanges, NatureChanges, TermsChanges
from lastro_contracts.domain.terms import Amendment, ForeignClient, Terms
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Side
from tests.support.messages import cnpj
from tests.support.refusals import refused
from tests.unit.cambio.builders import BANK, BROKER, OTHER_BANK, PAYER, TODAY, a_cancellation, simplified, some_terms

FOREIGNER = ForeignClient(document="X1", country="US", name="Ann")


def a_draft(**changes):
    return drafts.draft_contract(1, BANK, BROKER, some_terms(**{"broker_cnpj": cnpj(BROKER)} | changes))


def confirm(draft, **changes):
    return drafts.confirmed_terms(
        draft.proposal, TermsChanges(**changes), named_foreign_party=draft.named_foreign_party
    )


def test_a_broker_drafts_only_in_its_own_name():
    with refused(Reason.NOT_THE_BROKER):
        a_draft(broker_cnpj=cnpj("80000002"))


def test_a_draft_is_open_only_to_its_bank_its_broker_and_its_kind():
    draft = a_draft()
    assert drafts.open_draft(draft, BANK, BROKER, Terms) == (draft, draft.proposal)
    for others in ((OTHER_BANK, BROKER, Terms), (BANK, "80000002", Terms), (BANK, BROKER, Amendment)):
        with refused(Reason.UNKNOWN_DRAFT):
            drafts.open_draft(draft, *others)


def test_a_confirmation_replaces_only_what_it_names():
    draft = a_draft()
    client = replace(draft.proposal.client, tax_id=cnpj("99888777"))
    assert confirm(draft) == draft.proposal
    assert confirm(draft, nature=NatureChanges(fact="10124"), registered_client=client) == some_terms(
        fact="10124", client=client, broker_cnpj=cnpj(BROKER)
    )


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"advance_percent": Decimal("10.00")}, Reason.VALUE_REPEATED, "advance_percent"),  # table II.4
        ({"rde": "AA000000"}, Reason.FIELD_NOT_IN_DRAFT, "rde"),  # table II.4
        ({"nature": NatureChanges(fact="10124", guaranteed=False)}, Reason.VALUE_REPEATED, "nature.guaranteed"),
        ({"settles_automatically": False}, Reason.VALUE_REPEATED, "settles_automatically"),
        ({"registered_client": some_terms().client}, Reason.VALUE_REPEATED, "registered_client"),
        ({"foreign_client": FOREIGNER}, Reason.FIELD_NOT_IN_DRAFT, "foreign_client"),
        ({"foreign_party": ForeignPartyChanges(country="FR")}, Reason.FIELD_NOT_IN_DRAFT, "foreign_party.country"),
        ({"broker_cnpj": cnpj("80000002")}, Reason.BROKER_CHANGED, "broker_cnpj"),
    ],
)
def test_a_confirmation_neither_repeats_nor_adds_nor_changes_the_broker(changes, reason, field):
    with refused(reason, f"terms.{field}"):
        confirm(a_draft(advance_percent=Decimal(10)), **changes)


def test_the_foreign_party_is_kept_only_for_a_simplified_contract():
    ordinary, simple = a_draft(foreign_party=PAYER), a_draft(**simplified("10409", Side.PURCHASE, TODAY))
    whole = ForeignPartyChanges(country="US", name="Acme Inc", relationship="20")

    assert ordinary.proposal.foreign_party is None
    assert confirm(ordinary, foreign_party=whole).foreign_party is None
    assert confirm(ordinary, foreign_party=whole, settles_automatically=True).foreign_party == PAYER
    assert confirm(simple, foreign_party=ForeignPartyChanges(country="FR")).foreign_party == replace(
        PAYER, country="FR"
    )
    assert confirm(simple, settles_automatically=False).foreign_party is None


def test_confirming_an_amendment():
    def to(**changes):
        return Amendment(classification=Changes(**changes))

    assert drafts.confirmed(to(fact="10306"), to(fact="10124"), "amendment") == to(fact="10124")
    with refused(Reason.VALUE_REPEATED):
        drafts.confirmed(to(fact="10306"), to(fact="10306"), "amendment")
    with refused(Reason.FIELD_NOT_IN_DRAFT):
        drafts.confirmed(to(fact="10306"), to(group="52"), "amendment")


def test_confirming_a_cancellation():
    changes = CancellationChanges(amount=Decimal(5), amount_brl=Decimal(10))
    assert drafts.confirmed(a_cancellation(10), changes, "cancellation") == a_cancellation(5)
    with refused(Reason.FIELD_NOT_IN_DRAFT):
        drafts.confirmed(a_cancellation(10), CancellationChanges(dispatches=("1",)), "cancellation")


def test_a_draft_is_overtaken_by_a_later_event(registry):
    number = registry.contract()
    draft = drafts.Draft(number=1, bank=BANK, broker=BROKER, contract=number, proposal=a_cancellation(1), follows=1)
    drafts.require_current(draft, registry[number])
    registry.settle(number, 1)
    with refused(Reason.DRAFT_OVERTAKEN):
        drafts.require_current(draft, registry[number])
