"""An arbitrage swaps one currency for another, under a register number for each (Câmbio manual I.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from lastro_contracts.domain import checks, dealing, positions
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.deal import Deal, DealState, DealTerms, PartnerAbroad, Party
from lastro_contracts.domain.directory import PaymentInstruction
from lastro_market import money
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.formats import Amount, Cnpj, Currency, Ispb, Rate
from lastro_market.fx import Nature, Side, TwoDigits
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation
from lastro_market.tax_ids import cnpj_base


@dataclass(frozen=True, slots=True, kw_only=True)
class Leg:
    side: Side
    currency: Currency
    amount: Amount
    rate: Rate
    currency_on: date
    delivery_form: TwoDigits


@dataclass(frozen=True, slots=True, kw_only=True)
class Arbitrage:
    bank: Ispb
    bank_cnpj: Cnpj
    partner_cnpj: Cnpj | None = None
    partner: PartnerAbroad | None = None
    legs: tuple[Leg, ...]
    amount_brl: Amount
    settles_on: date
    nature: Nature


def report(
    numbers: Sequence[int], arbitrage: Arbitrage, instruction: PaymentInstruction | None, market: Market, today: date
) -> list[Deal]:
    """A deal for each leg. They wait for the partner if it is a bank in Brazil, and otherwise are contracted."""
    market.require_bank(arbitrage.bank)
    legs = arbitrage.legs
    if len(legs) == 2 and legs[0].side is legs[1].side:
        raise Refusal(Reason.BAD_LEGS, "legs", "both legs are on one side")
    if len(legs) != 2 or len({(leg.currency, leg.delivery_form) for leg in legs}) == 1:
        raise Refusal(Reason.BAD_LEGS, field="legs")
    refuse_any(_violations(arbitrage, instruction, market, today))
    own = Party(arbitrage.bank, arbitrage.bank_cnpj)
    other = Party(cnpj_base(arbitrage.partner_cnpj), arbitrage.partner_cnpj) if arbitrage.partner_cnpj else None
    return [
        Deal(
            number=number,
            state=DealState.AWAITING_CONFIRMATION if other else DealState.CONTRACTED,
            registered_on=today,
            buyer=own if leg.side is Side.PURCHASE else other,
            seller=own if leg.side is Side.SALE else other,
            reported_by=leg.side,
            terms=_terms(arbitrage, leg),
            nature=arbitrage.nature,
            delivery_form=leg.delivery_form,
            other_leg=other_leg,
            partner=arbitrage.partner,
            instruction=instruction if leg.side is Side.PURCHASE else None,
        )
        for leg, number, other_leg in zip(legs, numbers, reversed(numbers), strict=True)
    ]


def confirm(bank: str, one: Deal | None, other: Deal | None, instruction: PaymentInstruction | None) -> list[Deal]:
    """The partner confirms both legs at once, and may say where it receives the one that it buys."""
    first = dealing.confirm(bank, one, arbitrage=True)
    if other is None or other.number != first.other_leg:
        raise Refusal(Reason.NOT_THE_OTHER_LEG, field="other_leg")
    deals = [first, dealing.confirm(bank, other, arbitrage=True)]
    bought = next(deal for deal in deals if deal.reported_by is Side.SALE)
    refuse_any(dealing.paid_by(instruction, bought.terms.currency))
    return [replace(deal, instruction=instruction) if deal is bought else deal for deal in deals]


def _terms(arbitrage: Arbitrage, leg: Leg) -> DealTerms:
    return DealTerms(
        currency=leg.currency,
        amount=leg.amount,
        rate=leg.rate,
        amount_brl=arbitrage.amount_brl,
        currency_on=leg.currency_on,
        settles_on=arbitrage.settles_on,
    )


def _violations(
    arbitrage: Arbitrage, instruction: PaymentInstruction | None, market: Market, today: date
) -> Iterator[Violation]:
    yield from checks.own_branch(arbitrage.bank, arbitrage.bank_cnpj, "bank_cnpj")
    yield from checks.registered_here(arbitrage.nature.fact, market="interbank")
    if arbitrage.partner_cnpj and arbitrage.partner:
        yield violation(Fault.BAD_CONTENT, "partner", "the partner is either in Brazil or abroad")
    elif arbitrage.partner_cnpj:
        yield from dealing.counterparty(arbitrage.bank, arbitrage.partner_cnpj, market, "partner_cnpj")
    for index, leg in enumerate(arbitrage.legs):
        faults = [*checks.currency(leg.currency, market), *checks.positive(amount=leg.amount, rate=leg.rate)]
        faults += positions.could_fit(leg.amount)
        yield from nested(f"legs[{index}]", [*faults, *dealing.not_past(today, currency_on=leg.currency_on)])
        if leg.side is Side.PURCHASE:
            yield from dealing.paid_by(instruction, leg.currency)
    yield from dealing.not_past(today, settles_on=arbitrage.settles_on)
    if today <= arbitrage.settles_on != (last := max(leg.currency_on for leg in arbitrage.legs)):
        yield violation(Reason.NOT_THE_LAST_LEG, "settles_on", expected=last)
    yield from checks.positive(amount_brl=arbitrage.amount_brl)
    # One figure in reais stands for two products of rounded rates, so it need only agree with one of them.
    products = [money.multiply(leg.amount, leg.rate) for leg in arbitrage.legs]
    agrees = any(money.within_a_cent(arbitrage.amount_brl, product) for product in products)
    if arbitrage.amount_brl and all(products) and not agrees:
        yield violation(Reason.REAIS_MISMATCH, "amount_brl", expected=money.truncate(products[0]))
