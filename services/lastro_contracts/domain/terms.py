"""What a bank and its client agreed, and what they may agree later."""

from dataclasses import dataclass, fields, replace
from datetime import date
from enum import Enum, auto
from typing import Annotated, Any

from lastro_market.formats import CNPJ_OR_CPF, Amount, Cnpj, Country, Currency, Name, Percent, Rate
from lastro_market.fx import (
    CLIENT_DOCUMENT,
    DISPATCH,
    NO_RDE,
    SPECIFICATIONS,
    Changes,
    ForeignParty,
    Nature,
    RdeNumber,
    Side,
    TwoDigits,
)

NO_CHANGES = Changes()

Specifications = Annotated[str, SPECIFICATIONS]
Dispatch = Annotated[str, DISPATCH]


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
    other_specifications: Specifications | None = None

    @property
    def classification(self) -> Changes:
        """The values that `Changes` can replace, as they stand."""
        return Changes(**given(self.nature), delivery_form=self.delivery_form, rde=self.rde or NO_RDE)

    def reclassified(self, changes: Changes) -> "Terms":
        values = given(self.classification) | given(changes)
        form, rde = values.pop("delivery_form"), values.pop("rde")
        return replace(self, nature=Nature(**values), delivery_form=form, rde=None if rde == NO_RDE else rde)

    def amended(self, amendment: "Amendment") -> "Terms":
        values = given(amendment)
        return replace(self.reclassified(values.pop("classification")), **values)


@dataclass(frozen=True, slots=True, kw_only=True)
class Amendment:
    """None leaves a value as it is."""

    classification: Changes = NO_CHANGES
    total_effective_rate: Rate | None = None
    advance_percent: Percent | None = None
    settle_by: date | None = None
    other_specifications: Specifications | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Cancellation:
    event_date: date
    amount: Amount
    rate: Rate
    amount_brl: Amount
    dispatches: tuple[Dispatch, ...] = ()
    other_specifications: Specifications | None = None


def given(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that are filled in."""
    return {field.name: item for field in fields(value) if (item := getattr(value, field.name)) not in (None, ())}
