"""The checks that several rules share."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from lastro_contracts.domain.contract import Contract, held_by
from lastro_market import money
from lastro_market.errors.cambio import Reason
from lastro_market.errors.general import Fault
from lastro_market.fx import ForeignParty, NatureKind, Side, kind_of
from lastro_market.refusal import Refusal, Violation, violation
from lastro_market.tax_ids import cnpj_base, is_cnpj

NATURE_OF_ANOTHER_SYSTEM = "63102"
_SERVICES = "234"  # the first digits of the natures among which are the exports of services

# As many as fit in a message's 30,000 characters at their shortest, so that a call makes no larger event than it.
MOST_DISPATCHES = 30_000 // len("<NumDespc>12345678901</NumDespc>")
MOST_LINKED = 30_000 // len("<RegOpCamlVincd>1</RegOpCamlVincd>")
MOST_INCORPORATED = 30_000 // len("<RegOpCaml>1</RegOpCaml>")

Finder = Callable[[int], Contract | None]


@dataclass(frozen=True, slots=True)
class Market:
    """The reference data that the rules consult."""

    banks: frozenset[str]
    brokers: frozenset[str]
    currencies: frozenset[str]
    natures: Mapping[str, NatureKind]
    clearing_houses: frozenset[str] = frozenset()
    opening_positions: Mapping[tuple[str, str], Decimal] = dataclasses.field(default_factory=dict)  # by bank, currency

    def require_bank(self, bank: str, field: str = "bank") -> None:
        if bank not in self.banks:
            raise Refusal(Reason.UNKNOWN_BANK, field=field)


def require_standing(contract: Contract, field: str = "contract") -> None:
    if contract.annulled:
        raise Refusal(Reason.ANNULLED_CONTRACT, field=field)


def require_ordinary(contract: Contract) -> None:
    """A simplified contract is not amended, cancelled or written off (Câmbio manual II.3, II.5, II.6)."""
    require_standing(contract)
    if contract.terms.settles_automatically:
        raise Refusal(Reason.SIMPLIFIED_CONTRACT, field="contract")


def require_at_most(most: int, values: Sized, field: str) -> None:
    if len(values) > most:
        raise Refusal(Fault.BAD_LENGTH, field, f"expected up to {most}")


def listed_contracts(bank: str, numbers: Sequence[int], find: Finder, field: str) -> dict[str, Contract]:
    """The bank's contracts with these numbers, each listed once, by the field that names it."""
    contracts, seen = {}, set()
    for index, number in enumerate(numbers):
        place = f"{field}[{index}]"
        if number in seen:
            raise Refusal(Reason.CONTRACT_REPEATED, field=place)
        seen.add(number)
        contracts[place] = held_by(bank, find(number), place)
    return contracts


def own_branch(bank: str, cnpj: str, field: str) -> Iterator[Violation]:
    if not is_cnpj(cnpj):
        yield violation(Reason.BAD_CNPJ, field)
    elif cnpj_base(cnpj) != bank:
        yield violation(Reason.CNPJ_OF_ANOTHER_BANK, field, bank=bank)


def currency(code: str, market: Market) -> Iterator[Violation]:
    if code not in market.currencies:
        yield violation(Reason.UNKNOWN_CURRENCY, "currency")


def registered_here(fact: str, field: str = "nature.fact", market: str = "primary") -> Iterator[Violation]:
    """Câmbio manual II.1, which holds for both markets."""
    if fact == NATURE_OF_ANOTHER_SYSTEM:
        yield violation(Reason.NATURE_NOT_REGISTERED_HERE, field, market=market)


def named(party: ForeignParty) -> Iterator[Violation]:
    """A settlement names who pays or is paid abroad (II.1.1). The catalogue lets a Cademp code stand in."""
    if party.name and party.cademp:
        yield violation(Reason.NAME_AND_CADEMP, "foreign_party.cademp")
    elif not ((party.name or "").strip() or party.cademp):
        yield violation(Reason.FOREIGN_PARTY_REQUIRED, "foreign_party.name")


def positive(**values: Decimal | None) -> Iterator[Violation]:
    for name, value in values.items():
        if value is not None and value <= 0:
            yield violation(Reason.NOT_POSITIVE, name)


def advance(percent: Decimal | None, side: Side, fact: str, market: Market) -> Iterator[Violation]:
    if percent and side is Side.SALE:
        yield violation(Reason.ADVANCE_ON_A_SALE, "advance_percent")
    elif percent and percent > 100:
        yield violation(Reason.ADVANCE_OVER_100, "advance_percent")
    elif percent and fact[0] not in _SERVICES and kind_of(fact, side, market.natures) is not NatureKind.EXPORT:
        yield violation(Reason.ADVANCE_ON_A_TRANSFER, "advance_percent", nature=fact)


def priced(amount: Decimal, rate: Decimal, amount_brl: Decimal) -> Iterator[Violation]:
    yield from positive(amount=amount, rate=rate, amount_brl=amount_brl)
    product = money.multiply(amount, rate)
    if product and amount_brl and not money.within_a_cent(amount_brl, product):
        yield violation(Reason.REAIS_MISMATCH, "amount_brl", expected=money.truncate(product))


def event_date(contract: Contract, on: date, today: date) -> Iterator[Violation]:
    if on > today:
        yield violation(Reason.EVENT_IN_THE_FUTURE, "event_date", business_day=today)
    elif on < contract.terms.event_date:
        yield violation(Reason.EVENT_BEFORE_CONTRACT, "event_date", contract_date=contract.terms.event_date)


def within_balance(contract: Contract, amount: Decimal) -> Iterator[Violation]:
    if amount > contract.open_balance:
        yield violation(Reason.EXCEEDS_OPEN_BALANCE, "amount", open_balance=f"{contract.open_balance:.2f}")
