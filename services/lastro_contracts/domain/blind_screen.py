"""Deals made on a clearing house's blind screen. The house reports one, and each bank confirms its side."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lastro_contracts.domain import checks, dealing
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.deal import Deal, DealState, DealTerms, Reference, ScreenKey
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Cnpj, Ispb
from lastro_market.fx import Side
from lastro_market.refusal import Refusal, Violation, refuse_any, violation

_COMPARED = ("currency", "amount", "rate", "amount_brl", "reais_on", "currency_on", "settles_on")


@dataclass(frozen=True, slots=True, kw_only=True)
class Confirmation:
    bank: Ispb
    bank_cnpj: Cnpj
    clearing_house: Ispb
    key: ScreenKey
    side: Side
    terms: DealTerms
    reference: Reference | None = None


def check_report(clearing_house: str, deal: Deal, market: Market) -> None:
    """CAM0053."""
    assert deal.buyer and deal.clearing_cnpj
    if clearing_house not in market.clearing_houses:
        raise Refusal(Reason.UNKNOWN_CLEARING_HOUSE, field="clearing_house")
    refuse_any(checks.own_branch(clearing_house, deal.clearing_cnpj, "clearing_cnpj"))
    market.require_bank(deal.buyer.bank, "buyer_cnpj")
    dealing.check_report(deal, market)


def require_free_key(deal: Deal, holder: Deal | None, field: str) -> None:
    """`holder` is the last deal that had this key. Like any control number, a key may come again on another day."""
    if holder and holder.number != deal.number and holder.registered_on == deal.registered_on:
        raise Refusal(Reason.KEY_IN_USE, field=field)


def confirm(deal: Deal | None, word: Confirmation) -> Deal:
    """CAM0054. To a bank that is not a party to it, a deal is as unknown as one that does not exist."""
    if deal is None or not deal.sides_of(word.bank):
        raise Refusal(Reason.UNKNOWN_KEY, field="key")
    if deal.state is DealState.LAPSED:
        raise Refusal(Reason.DEAL_LAPSED, field="key")
    if word.side not in deal.sides_of(word.bank):
        raise Refusal(Reason.NOT_AS_REPORTED, field="side")
    if (party := deal.parties[word.side]).confirmed:
        raise Refusal(Reason.ALREADY_CONFIRMED, field="key")
    refuse_any(_differences(deal, word))
    deal = deal.with_party(word.side, replace(party, confirmed=True, reference=word.reference))
    return replace(deal, state=DealState.CONTRACTED) if deal.parties[word.side.opposite].confirmed else deal


def _differences(deal: Deal, word: Confirmation) -> Iterator[Violation]:
    if word.bank_cnpj != deal.parties[word.side].cnpj:
        yield violation(Reason.NOT_AS_REPORTED, "bank_cnpj")
    for name in _COMPARED:
        if getattr(word.terms, name) != (reported := getattr(deal.terms, name)):
            yield violation(Reason.NOT_AS_REPORTED, f"terms.{name}", reported=reported)
