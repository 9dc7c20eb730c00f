"""Registering a contract (Câmbio manual II.1)."""

from collections.abc import Iterator
from datetime import date

from lastro_contracts.domain import checks, positions
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.contract import PAIRED_GROUPS, Contract
from lastro_contracts.domain.events import Contracted, Event
from lastro_contracts.domain.terms import ForeignClient, PersonKind, Terms
from lastro_market import calendar
from lastro_market.errors.cambio import Reason
from lastro_market.errors.rde import RdeReason
from lastro_market.fx import NatureKind, kind_of
from lastro_market.refusal import Violation, nested, refuse_any, violation
from lastro_market.tax_ids import cnpj_base, is_cnpj, is_cpf

BUSINESS_DAYS_TO_SETTLE_SIMPLIFIED = {NatureKind.EXPORT: 0, NatureKind.IMPORT: 2}


def register(
    number: int, bank: str, terms: Terms, market: Market, today: date, *, rde_exists: bool
) -> tuple[Contract, Event]:
    """A contract before its first event, and that event."""
    check(bank, terms, market, today, rde_exists=rde_exists)
    contracted = Contracted(terms=terms)
    event = Event(contract=number, sequence=1, event_date=terms.event_date, movement_date=today, detail=contracted)
    return Contract(number=number, bank=bank, terms=terms, registered_on=today), event


def check(bank: str, terms: Terms, market: Market, today: date, *, rde_exists: bool) -> None:
    market.require_bank(bank)
    refuse_any(nested("terms", _violations(bank, terms, market, today, rde_exists=rde_exists)))


def _violations(bank: str, terms: Terms, market: Market, today: date, *, rde_exists: bool) -> Iterator[Violation]:
    yield from _institutions(bank, terms, market)
    yield from _dates(terms, today)
    if terms.rde and not rde_exists:  # II.1.4
        yield violation(RdeReason.UNKNOWN_RDE, "rde")
    yield from _amounts(terms, market)
    yield from _client(terms)
    yield from _nature(terms, market)
    yield from _simplified(terms, market)


def _institutions(bank: str, terms: Terms, market: Market) -> Iterator[Violation]:
    yield from checks.own_branch(bank, terms.bank_cnpj, "bank_cnpj")
    if terms.broker_cnpj and not is_cnpj(terms.broker_cnpj):
        yield violation(Reason.BAD_CNPJ, "broker_cnpj")
    elif terms.broker_cnpj and cnpj_base(terms.broker_cnpj) not in market.brokers:
        yield violation(Reason.UNKNOWN_BROKER, "broker_cnpj")
    if terms.correspondent_cnpj and not is_cnpj(terms.correspondent_cnpj):
        yield violation(Reason.BAD_CNPJ, "correspondent_cnpj")
    if terms.correspondent_cnpj and terms.broker_cnpj:
        yield violation(Reason.BROKER_AND_CORRESPONDENT, "broker_cnpj")
    if terms.correspondent_cnpj and terms.reais_in_cash is None:  # RCAM0011
        yield violation(Reason.CASH_INDICATOR_REQUIRED, "correspondent_cnpj")


def _dates(terms: Terms, today: date) -> Iterator[Violation]:
    if terms.event_date > today:
        yield violation(Reason.EVENT_IN_THE_FUTURE, "event_date", business_day=today)
    elif terms.settle_by < terms.event_date:
        yield violation(Reason.DEADLINE_BEFORE_CONTRACT, "settle_by", contract_date=terms.event_date)


def _amounts(terms: Terms, market: Market) -> Iterator[Violation]:
    yield from checks.currency(terms.currency, market)
    yield from checks.priced(terms.amount, terms.rate, terms.amount_brl)
    yield from positions.could_fit(terms.amount)
    yield from checks.positive(total_effective_rate=terms.total_effective_rate)
    yield from checks.advance(terms.advance_percent, terms.side, terms.nature.fact, market)


def _client(terms: Terms) -> Iterator[Violation]:
    if isinstance(terms.client, ForeignClient):
        if terms.client.country == "BR":  # RCAM0005
            yield violation(Reason.CLIENT_NOT_FOREIGN, "foreign_client.country")
    elif terms.client.kind is PersonKind.INDIVIDUAL:
        if not is_cpf(terms.client.tax_id):
            yield violation(Reason.BAD_CPF, "registered_client.tax_id")
    elif not is_cnpj(terms.client.tax_id):
        yield violation(Reason.BAD_CNPJ, "registered_client.tax_id")


def _nature(terms: Terms, market: Market) -> Iterator[Violation]:
    kind = kind_of(terms.nature.fact, terms.side, market.natures)
    yield from checks.registered_here(terms.nature.fact)
    if kind.side is not terms.side:
        yield violation(Reason.NATURE_AGAINST_SIDE, "nature.fact", kind=kind)


def _simplified(terms: Terms, market: Market) -> Iterator[Violation]:
    """Câmbio manual II.1.1."""
    if not terms.settles_automatically:
        if terms.foreign_party:
            yield violation(Reason.FOREIGN_PARTY_TOO_EARLY, "foreign_party")
        return
    if not terms.foreign_party:
        yield violation(Reason.FOREIGN_PARTY_REQUIRED, "settles_automatically")
    else:
        yield from checks.named(terms.foreign_party)
    if terms.nature.group in PAIRED_GROUPS:  # II.2.4: these settle only after a link
        yield violation(Reason.GROUP_NOT_AUTOMATIC, "nature.group")
    days = BUSINESS_DAYS_TO_SETTLE_SIMPLIFIED.get(kind := kind_of(terms.nature.fact, terms.side, market.natures))
    if days is not None and terms.settle_by > (latest := calendar.add_business_days(terms.event_date, days)):
        yield violation(Reason.SIMPLIFIED_SETTLES_LATE, "settle_by", kind=kind, latest=latest)
