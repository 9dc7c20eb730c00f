"""An interbank deal: one currency, one register number, and a side for each bank (Câmbio manual I.2)."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import Annotated

from lastro_contracts.domain.directory import PaymentInstruction
from lastro_market.formats import Amount, Country, Currency, Name, Rate
from lastro_market.fx import TRADE_ID, Nature, Side


class DealState(Enum):
    AWAITING_CONFIRMATION = auto()
    AWAITING_CLEARING = auto()
    CONTRACTED = auto()
    REJECTED = auto()
    LAPSED = auto()


PENDING = (DealState.AWAITING_CONFIRMATION, DealState.AWAITING_CLEARING)


@dataclass(frozen=True, slots=True, kw_only=True)
class DealTerms:
    trade_id: Annotated[str, TRADE_ID] | None = None
    currency: Currency
    amount: Amount
    rate: Rate
    amount_brl: Amount
    reais_on: date | None = None
    currency_on: date
    settles_on: date
    pass_through: bool = False
    credit_line: bool = False


@dataclass(frozen=True, slots=True)
class Party:
    bank: str
    cnpj: str
    settled_on: date | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PartnerAbroad:
    name: Name
    city: Name
    country: Country


@dataclass(frozen=True, slots=True, kw_only=True)
class Deal:
    number: int
    state: DealState = DealState.AWAITING_CONFIRMATION
    registered_on: date
    buyer: Party | None
    seller: Party | None
    reported_by: Side = Side.PURCHASE
    terms: DealTerms
    nature: Nature
    delivery_form: str | None = None
    clearing_cnpj: str | None = None
    other_leg: int | None = None
    partner: PartnerAbroad | None = None
    instruction: PaymentInstruction | None = None

    @property
    def parties(self) -> dict[Side, Party]:
        return {side: party for side, party in ((Side.PURCHASE, self.buyer), (Side.SALE, self.seller)) if party}

    @property
    def open_sides(self) -> list[Side]:
        contracted = self.state is DealState.CONTRACTED
        return [side for side, party in self.parties.items() if contracted and not party.settled_on]

    @property
    def due_on(self) -> date | None:
        """When the calendar next acts on it: to let it lapse, or to settle it automatically."""
        if self.state in PENDING:
            return self.registered_on
        return self.terms.settles_on if self.clearing_cnpj and self.open_sides else None

    def sides_of(self, bank: str) -> list[Side]:
        """Both, if one party has since incorporated the other."""
        return [side for side, party in self.parties.items() if party.bank == bank]

    def with_party(self, side: Side, party: Party) -> "Deal":
        return replace(self, buyer=party) if side is Side.PURCHASE else replace(self, seller=party)

    def settled(self, side: Side, on: date) -> "Deal":
        return self.with_party(side, replace(self.parties[side], settled_on=on))

    def handed_over(self, side: Side, acquirer: str) -> "Deal":
        return self.with_party(side, replace(self.parties[side], bank=acquirer))
