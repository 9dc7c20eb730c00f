"""An interbank deal: one currency, one register number, and a side for each bank (Câmbio manual I.2)."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import Annotated

from lastro_contracts.domain.directory import PaymentInstruction
from lastro_market.formats import Amount, Country, Currency, LongName, Rate, Text, official
from lastro_market.fx import TRADE_ID, Nature, Side
from lastro_market.tax_ids import cnpj_base

ScreenKey = Annotated[str, official.ControleIF]


class DealState(Enum):
    AWAITING_CONFIRMATION = auto()
    AWAITING_CLEARING = auto()
    CONTRACTED = auto()
    REJECTED = auto()
    LAPSED = auto()

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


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

    @property
    def dates(self) -> dict[str, date | None]:
        return {"reais_on": self.reais_on, "currency_on": self.currency_on, "settles_on": self.settles_on}


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    nuop: Annotated[str, Text(23)]
    control_number: Annotated[str, official.ControleIF]
    key: Annotated[str, Text(200)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Screen:
    key: ScreenKey
    channel: Annotated[str, official.CanOpInterbanc]


@dataclass(frozen=True, slots=True)
class Party:
    bank: str
    cnpj: str
    settled_on: date | None = None
    confirmed: bool = False
    reference: Reference | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PartnerAbroad:
    name: LongName
    city: Annotated[str, official.CidEnd]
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
    screen: Screen | None = None
    waiting_since: str | None = None
    decided_at: str | None = None

    @property
    def clearing_house(self) -> str:
        return cnpj_base(self.clearing_cnpj or "")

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

    def shown_to(self, participant: str) -> "Deal":
        """A blind screen's deal shows a bank its own side alone."""
        if not self.screen or participant == self.clearing_house:
            return self
        own = {side: self.parties[side] for side in self.sides_of(participant)}
        return replace(self, buyer=own.get(Side.PURCHASE), seller=own.get(Side.SALE))

    def with_party(self, side: Side, party: Party) -> "Deal":
        return replace(self, buyer=party) if side is Side.PURCHASE else replace(self, seller=party)

    def settled(self, side: Side, on: date) -> "Deal":
        return self.with_party(side, replace(self.parties[side], settled_on=on))

    def handed_over(self, side: Side, acquirer: str) -> "Deal":
        return self.with_party(side, replace(self.parties[side], bank=acquirer))
