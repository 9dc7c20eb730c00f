"""What a bank and its client agreed."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import Annotated

from lastro_market.formats import CNPJ_OR_CPF, Amount, Cnpj, Country, Currency, Name, Percent, Rate
from lastro_market.fx import CLIENT_DOCUMENT, SPECIFICATIONS, ForeignParty, Nature, RdeNumber, Side, TwoDigits


class PersonKind(Enum):
    INDIVIDUAL = auto()
    COMPANY = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class RegisteredClient:
    kind: PersonKind
    tax_id: Annotated[str, CNPJ_OR_CPF]


@dataclass(frozen=True, slots=True, kw_only=True)
class ForeignClient:
    document: Annotated[str, CLIENT_DOCUMENT]
    country: Country
    name: Name


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    bank_cnpj: Cnpj
    broker_cnpj: Cnpj | None = None
    correspondent_cnpj: Cnpj | None = None
    event_date: date
    rde: RdeNumber | None = None
    currency: Currency
    amount: Amount
    rate: Rate
    amount_brl: Amount
    total_effective_rate: Rate | None = None
    side: Side
    client: RegisteredClient | ForeignClient
    advance_percent: Percent | None = None
    nature: Nature
    delivery_form: TwoDigits
    settle_by: date
    settles_automatically: bool = False
    reais_in_cash: bool | None = None
    foreign_party: ForeignParty | None = None
    other_specifications: Annotated[str, SPECIFICATIONS] | None = None
