"""What a broker reports of a client's day."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import Annotated

from lastro_guarantees.domain.market import Instrument, Market, Right
from lastro_market.bmf import Amount, ClientCode, CommodityCode, Series, SignedAmount
from lastro_market.formats import Text, UnitPrice
from lastro_market.money import ZERO


class Side(Enum):
    BUY = 1
    SELL = -1


@dataclass(frozen=True, slots=True)
class Trade:
    instrument: Instrument
    side: Side
    quantity: int
    price: UnitPrice
    trade_number: Annotated[str, Text(20)] = ""


@dataclass(frozen=True, slots=True)
class Exercise:
    """By the holder or against the writer: the position tells which."""

    instrument: Instrument
    right: Right
    strike: UnitPrice
    quantity: int
    future_series: Series = ""


@dataclass(frozen=True, slots=True)
class Conversion:
    commodity: CommodityCode
    series: Series
    quantity: int
    future_series: Series = ""


@dataclass(frozen=True, slots=True)
class GoldDeposit:
    commodity: CommodityCode
    quantity: int
    acquired_on: date


@dataclass(frozen=True, slots=True)
class GoldTransfer:
    commodity: CommodityCode
    quantity: int


@dataclass(frozen=True, slots=True)
class OtcFlow:
    commodity: CommodityCode
    opened_on: date
    amount: SignedAmount


class CostType(Enum):
    BROKERAGE = auto()
    EXCHANGE_FEE = auto()
    PERMANENCE_FEE = auto()
    CUSTODY_FEE = auto()
    OTHER = auto()


@dataclass(frozen=True, slots=True)
class Cost:
    amount: SignedAmount  # negative to reverse one
    cost_type: CostType | None = None
    commodity: CommodityCode = ""
    market: Market | None = None
    opened_on: date | None = None
    trade_date: date | None = None


@dataclass(frozen=True, slots=True)
class CciFunding:
    amount: Amount


@dataclass(frozen=True, slots=True)
class Remittance:
    amount: SignedAmount
    equities: bool = False


@dataclass(frozen=True, slots=True)
class OpeningPosition:
    instrument: Instrument
    quantity: int  # negative if short
    ccd_quantity: int = 0
    value: Amount = ZERO
    held_on: date | None = None


Detail = (
    Trade
    | Exercise
    | Conversion
    | GoldDeposit
    | GoldTransfer
    | OtcFlow
    | Cost
    | CciFunding
    | Remittance
    | OpeningPosition
)


@dataclass(frozen=True, slots=True)
class Entry:
    client: ClientCode
    detail: Detail
