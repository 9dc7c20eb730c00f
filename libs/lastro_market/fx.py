"""Values that the FX services share. They mirror protos/lastro/api/fx."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, StrEnum, auto
from typing import Annotated

from lastro_market.formats import Amount, Country, LongName, alphanumeric, digits, official

FACT = official.CodFatoNatu
TWO_DIGITS = digits(2)  # the other parts of a nature, and the form of delivery
RDE_NUMBER = official.RDE.within(alphanumeric(8))
RDE_EVENT_TYPE = official.TpEvtRDE.within(digits(4))
RELATIONSHIP = official.TpRelcVinc.unsigned()
CADEMP = official.CodCademp.unsigned()
CLIENT_DOCUMENT = official.IdentdPessoa
SPECIFICATIONS = official.Txt4000
DISPATCH = official.NumDespc
TRADE_ID = official.ControleIF

Fact = Annotated[str, FACT]
TwoDigits = Annotated[str, TWO_DIGITS]
RdeNumber = Annotated[str, RDE_NUMBER]

NO_RDE = "00000000"  # as a change, removes the RDE (RCAM0006)
DEAL_CONTRACTING, DEAL_SETTLEMENT = 1, 2  # the numbers of an interbank deal's two events


class Side(Enum):
    PURCHASE = auto()
    SALE = auto()

    @property
    def opposite(self) -> "Side":
        return Side.SALE if self is Side.PURCHASE else Side.PURCHASE

    def signed(self, amount: Decimal) -> Decimal:
        """The amount as it counts in a position."""
        return amount if self is Side.PURCHASE else -amount


class RdeSettlementType(Enum):
    AUTHORISATION = 1
    SELECTION = 2
    EVENT = 3


class EventKind(Enum):
    CONTRACT = auto()
    AMENDMENT = auto()
    SETTLEMENT = auto()
    CANCELLATION = auto()
    WRITE_OFF = auto()
    RESTORATION = auto()
    LINK = auto()
    ANNULMENT = auto()
    AUTOMATIC_AMENDMENT = auto()
    AUTOMATIC_SETTLEMENT = auto()


# How an event's amount counts in a position, on the side of its contract.
POSITION_SIGNS = {EventKind.CONTRACT: 1, EventKind.RESTORATION: 1, EventKind.CANCELLATION: -1, EventKind.WRITE_OFF: -1}


class NatureKind(StrEnum):
    EXPORT = "export"
    IMPORT = "import"
    TRANSFER_FROM_ABROAD = "transfer_from_abroad"
    TRANSFER_TO_ABROAD = "transfer_to_abroad"

    @property
    def side(self) -> Side:
        return Side.PURCHASE if self in (NatureKind.EXPORT, NatureKind.TRANSFER_FROM_ABROAD) else Side.SALE


def kind_of(fact: str, side: Side, overrides: Mapping[str, NatureKind]) -> NatureKind:
    """Classify a nature (Câmbio manual II.3.1). Most take their direction from the side of the contract."""
    if fact in overrides:
        return overrides[fact]
    if fact.startswith("10"):
        return NatureKind.EXPORT
    if fact.startswith("15"):
        return NatureKind.IMPORT
    if fact.startswith("1"):
        return NatureKind.EXPORT if side is Side.PURCHASE else NatureKind.IMPORT
    return NatureKind.TRANSFER_FROM_ABROAD if side is Side.PURCHASE else NatureKind.TRANSFER_TO_ABROAD


@dataclass(frozen=True, slots=True, kw_only=True)
class Nature:
    fact: Fact
    client: TwoDigits
    guaranteed: bool = False
    foreign_party: TwoDigits
    group: TwoDigits


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    """New values for a contract's classification. None leaves a value as it is."""

    fact: Fact | None = None
    client: TwoDigits | None = None
    guaranteed: bool | None = None
    foreign_party: TwoDigits | None = None
    group: TwoDigits | None = None
    delivery_form: TwoDigits | None = None
    rde: RdeNumber | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ForeignParty:
    country: Country
    name: LongName | None = None
    cademp: Annotated[str, CADEMP] | None = None
    relationship: Annotated[str, RELATIONSHIP]


@dataclass(frozen=True, slots=True, kw_only=True)
class RdeEvent:
    type: Annotated[str, RDE_EVENT_TYPE]
    date: datetime.date
    amount: Amount


@dataclass(frozen=True, slots=True, kw_only=True)
class Settlement:
    event_date: datetime.date
    amount: Amount
    foreign_party: ForeignParty
    rde_type: RdeSettlementType | None = None
    rde_event: RdeEvent | None = None
    rde_amount: Amount | None = None
