"""Reporting, confirming, clearing and settling interbank deals (Câmbio manual I.2)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from lastro_contracts.domain import checks, positions
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.deal import Deal, DealState
from lastro_contracts.domain.directory import PaymentInstruction
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.fx import Nature, Side
from lastro_market.refusal import Refusal, Violation, nested, refuse_any, violation
from lastro_market.tax_ids import cnpj_base, is_cnpj

CLEARED_NATURE = Nature(fact="90302", client="90", foreign_party="90", group="90")  # ours: CAM0006 carries none


def check_report(deal: Deal, market: Market) -> None:
    """What is asked of a deal between two banks, with a clearing house or without."""
    assert deal.buyer and deal.seller
    market.require_bank(deal.buyer.bank)
    refuse_any(
        [
            *checks.own_branch(deal.buyer.bank, deal.buyer.cnpj, "buyer_cnpj"),
            *counterparty(deal.buyer.bank, deal.seller.cnpj, market, "seller_cnpj"),
            *_clearing_house(deal, market),
            *nested("terms", _terms(deal, market)),
            *checks.registered_here(deal.nature.fact, market="interbank"),
            *paid_by(deal.instruction, deal.terms.currency),
        ]
    )


def confirm(bank: str, found: Deal | None, *, cleared: bool = False, arbitrage: bool = False) -> Deal:
    """The other bank's word contracts a deal, unless a clearing house has yet to give its own."""
    deal = seen_by(bank, found)
    if deal.screen or (deal.clearing_cnpj is not None, deal.other_leg is not None) != (cleared, arbitrage):
        raise Refusal(Reason.OTHER_KIND_OF_DEAL, field="deal")
    if (side := deal.reported_by.opposite) not in deal.sides_of(bank):
        raise Refusal(Reason.NOT_THE_CONFIRMER, field="deal")
    _require_state(deal, DealState.AWAITING_CONFIRMATION)
    deal = deal.with_party(side, replace(deal.parties[side], confirmed=True))
    return replace(deal, state=DealState.AWAITING_CLEARING if cleared else DealState.CONTRACTED)


def clear(clearing_house: str, deal: Deal | None, *, accept: bool) -> Deal:
    if deal is None or deal.clearing_house != clearing_house:
        raise Refusal(Reason.UNKNOWN_DEAL, field="deal")
    _require_state(deal, DealState.AWAITING_CLEARING)
    return replace(deal, state=DealState.CONTRACTED if accept else DealState.REJECTED)


def side_to_settle(bank: str, deal: Deal) -> Side:
    """With no clearing house, each bank reports the settlement of its own side."""
    if deal.clearing_cnpj:
        raise Refusal(Reason.OTHER_KIND_OF_DEAL, field="deal", hint="a cleared deal settles by itself")
    _require_state(deal, DealState.CONTRACTED)
    side = next((side for side in deal.sides_of(bank) if side in deal.open_sides), None)
    if side is None:
        raise Refusal(Reason.DEAL_SETTLED, field="deal")
    return side


def seen_by(bank: str, deal: Deal | None) -> Deal:
    """The deal, if the bank is a party to it and it has not fallen through."""
    if deal is None or not deal.sides_of(bank):
        raise Refusal(Reason.UNKNOWN_DEAL, field="deal")
    if deal.state in (DealState.REJECTED, DealState.LAPSED):
        raise _wrong_state(deal)
    return deal


def counterparty(bank: str, cnpj: str, market: Market, field: str) -> Iterator[Violation]:
    if not is_cnpj(cnpj):
        yield violation(Reason.BAD_CNPJ, field)
    elif cnpj_base(cnpj) == bank:
        yield violation(Reason.SAME_BANK, field)
    elif cnpj_base(cnpj) not in market.banks:
        yield violation(Reason.UNKNOWN_BANK, field)


def not_past(today: date, **dates: date | None) -> Iterator[Violation]:
    for name, day in dates.items():
        if day and day < today:
            yield violation(Reason.DATE_IN_THE_PAST, name, business_day=today)


def paid_by(instruction: PaymentInstruction | None, currency: str) -> Iterator[Violation]:
    if instruction and instruction.currency != currency:
        yield violation(Reason.INSTRUCTION_CURRENCY, "instruction", bought=currency, instruction=instruction.currency)


def _clearing_house(deal: Deal, market: Market) -> Iterator[Violation]:
    if not deal.clearing_cnpj:
        return
    if not is_cnpj(deal.clearing_cnpj):
        yield violation(Reason.BAD_CNPJ, "clearing_cnpj")
    elif deal.clearing_house not in market.clearing_houses:
        yield violation(Reason.UNKNOWN_CLEARING_HOUSE, "clearing_cnpj")
    elif deal.sides_of(deal.clearing_house):
        yield violation(Reason.HOUSE_IS_A_PARTY, "clearing_cnpj")


def _terms(deal: Deal, market: Market) -> Iterator[Violation]:
    terms = deal.terms
    yield from checks.currency(terms.currency, market)
    yield from checks.priced(terms.amount, terms.rate, terms.amount_brl)
    yield from positions.could_fit(terms.amount)
    if terms.reais_on is None:
        yield violation(Fault.MISSING_FIELD, "reais_on")
    elif past := list(not_past(deal.registered_on, **terms.dates)):
        yield from past
    elif deal.clearing_cnpj and len(set(terms.dates.values())) > 1:
        yield violation(Reason.DATES_DIFFER, "settles_on")
    elif terms.settles_on != (last := max(terms.reais_on, terms.currency_on)):
        yield violation(Reason.NOT_THE_LAST_DELIVERY, "settles_on", expected=last)
    if terms.pass_through and terms.credit_line:
        yield violation(Reason.PASS_THROUGH_AND_LINE, "credit_line")


def _require_state(deal: Deal, state: DealState) -> None:
    if deal.state is not state:
        raise _wrong_state(deal)


def _wrong_state(deal: Deal) -> Refusal:
    return Refusal(Reason.WRONG_DEAL_STATE, field="deal", state=deal.state.words)
