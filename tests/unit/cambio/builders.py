"""Valid FX values, for a test to change one thing in."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.contracting import register
from lastro_contracts.domain.terms import Cancellation, PersonKind, RegisteredClient, Terms
from lastro_market.fx import ForeignParty, Nature, Settlement, Side
from tests.support.messages import cnpj

TODAY = date(2011, 10, 3)
BANK, OTHER_BANK, BROKER, CLEARING = "70000001", "70000002", "80000001", "80000009"
MARKET = Market(
    banks=frozenset({BANK, OTHER_BANK}),
    brokers=frozenset({BROKER}),
    currencies=frozenset({"USD", "EUR"}),
    natures={},
    clearing_houses=frozenset({CLEARING}),
)
PAYER = ForeignParty(country="US", name="Acme Inc", relationship="20")


def a_nature(fact="10007", group="90"):
    return Nature(fact=fact, client="50", foreign_party="05", group=group)


def some_terms(amount=100, fact="10007", group="90", **changes):
    terms = Terms(
        bank_cnpj=cnpj(BANK),
        event_date=TODAY,
        currency="USD",
        amount=Decimal(amount),
        rate=Decimal(2),
        amount_brl=Decimal(amount) * 2,
        side=Side.PURCHASE,
        client=RegisteredClient(kind=PersonKind.COMPANY, tax_id=cnpj("11222333")),
        nature=a_nature(fact, group),
        delivery_form="65",
        settle_by=date(2011, 12, 1),
    )
    return replace(terms, **changes)


def simplified(fact, side, settle_by, **changes):
    return {
        "fact": fact,
        "side": side,
        "settle_by": settle_by,
        "settles_automatically": True,
        "foreign_party": PAYER,
    } | changes


def a_contract(market=MARKET, rde_exists=True, **changes):
    blank, event = register(1, BANK, some_terms(**changes), market, TODAY, rde_exists=rde_exists)
    return blank.after([event])


def a_settlement(amount=100, **changes):
    return replace(Settlement(event_date=TODAY, amount=Decimal(amount), foreign_party=PAYER), **changes)


def a_cancellation(amount=100, **changes):
    amount = Decimal(amount)
    return replace(Cancellation(event_date=TODAY, amount=amount, rate=Decimal(2), amount_brl=2 * amount), **changes)
