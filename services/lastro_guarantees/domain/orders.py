"""What a broker may ask of a client's collateral."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from lastro_guarantees.domain.holdings import Asset
from lastro_market.bmf import Amount, ClientCode
from lastro_market.formats import UnitPrice
from lastro_market.money import ZERO


@dataclass(frozen=True, slots=True)
class Deposit:
    """Of the quantity, what is in neither part is unspecified."""

    asset: Asset
    quantity: Amount
    ccd: Amount = ZERO
    cci: Amount = ZERO
    price: UnitPrice | None = None
    acquired_on: date | None = None


@dataclass(frozen=True, slots=True)
class Withdrawal:
    asset: Asset
    quantity: Amount
    ccd: Amount = ZERO
    cci: Amount = ZERO


class Direction(Enum):
    DEPOSIT = 1
    WITHDRAWAL = -1


@dataclass(frozen=True, slots=True)
class Specification:
    asset: Asset
    ccd: Amount = ZERO
    cci: Amount = ZERO
    direction: Direction | None = None


@dataclass(frozen=True, slots=True)
class Valuation:
    asset: Asset
    price: UnitPrice


class IncomeType(Enum):
    COUPON = auto()
    AMORTISATION = auto()
    REDEMPTION = auto()
    DIVIDEND = auto()
    INTEREST_ON_EQUITY = auto()


@dataclass(frozen=True, slots=True)
class Income:
    asset: Asset
    income_type: IncomeType
    price: UnitPrice  # paid on each unit


@dataclass(frozen=True, slots=True)
class Requirement:
    amount: Amount


@dataclass(frozen=True, slots=True)
class Forecast:
    ccd: Amount = ZERO
    cci: Amount = ZERO


Movement = Deposit | Withdrawal | Specification | Valuation | Income | Requirement | Forecast


@dataclass(frozen=True, slots=True)
class CollateralOrder:
    client: ClientCode
    movement: Movement
