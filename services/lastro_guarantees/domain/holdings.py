"""What a client has deposited as collateral, each asset split by the account that it came from (annex VI)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import Annotated

from lastro_guarantees.domain.arithmetic import exactly, sign, total
from lastro_guarantees.domain.lines import Account
from lastro_market.formats import alphanumeric
from lastro_market.money import ZERO, multiply, truncate
from lastro_market.values import replace


class AssetType(Enum):
    GOLD = auto()
    SHARES = auto()
    CASH = auto()
    PRIVATE_BOND = auto()
    FEDERAL_BOND = auto()
    MINI_CASH = auto()  # the minis' margin accounts, which cover nothing else (items 7 and 8)


MONEY = (AssetType.CASH, AssetType.MINI_CASH)


@dataclass(frozen=True, slots=True)
class Asset:
    asset_type: AssetType
    code: Annotated[str, alphanumeric(1, 20)] = ""
    maturity: date | None = None


CASH, MINI_CASH = Asset(AssetType.CASH), Asset(AssetType.MINI_CASH)


@dataclass(frozen=True, slots=True)
class Split:
    ccd: Decimal = ZERO
    cci: Decimal = ZERO
    unspecified: Decimal = ZERO

    @property
    def quantity(self) -> Decimal:
        return self.ccd + self.cci + self.unspecified

    def __neg__(self) -> "Split":
        return Split(-self.ccd, -self.cci, -self.unspecified)


@dataclass(frozen=True, slots=True)
class Waiting:
    """A quantity whose origin the broker has yet to give. It is negative after a withdrawal."""

    since: date
    quantity: Decimal


@dataclass(frozen=True, slots=True)
class Holding:
    asset: Asset
    price: Decimal = Decimal(1)  # what a unit is worth as collateral
    ccd: Decimal = ZERO
    cci: Decimal = ZERO
    waiting: tuple[Waiting, ...] = ()  # oldest first

    @property
    def unspecified(self) -> Decimal:
        return total([one.quantity for one in self.waiting])

    @property
    def quantity(self) -> Decimal:
        return self.ccd + self.cci + self.unspecified

    @property
    def value(self) -> Decimal:
        return truncate(multiply(self.quantity, self.price))

    def balances(self) -> dict[Account, Decimal]:
        return {Account.CCD: self.ccd, Account.CCI: self.cci, Account.PENDING: self.unspecified}

    @property
    def is_counting_down(self) -> bool:
        """Whether it is a private bond that covers margin now, and will stop on a known day."""
        return self.asset.asset_type is AssetType.PRIVATE_BOND and bool(self.asset.maturity and self.price)

    def plus(self, split: Split, on: date, *, netted: bool = True) -> "Holding":
        """An unspecified quantity first cancels those of the other sign, unless each is to be specified on its own."""
        waiting, left = dict[tuple[date, int], Decimal](), split.unspecified  # one for each day and direction
        for one in self.waiting:
            cancelled = min(abs(left), abs(one.quantity)) * sign(left) if netted and left * one.quantity < 0 else ZERO
            left -= cancelled
            key = one.since, sign(one.quantity)
            waiting[key] = waiting.get(key, ZERO) + one.quantity + cancelled
        waiting[on, sign(left)] = waiting.get((on, sign(left)), ZERO) + left
        still = tuple(Waiting(since, quantity) for (since, _), quantity in waiting.items() if quantity)
        return Holding(self.asset, self.price, self.ccd + split.ccd, self.cci + split.cci, still)

    def defaulted(self, before: date = date.max) -> "Holding":
        """What has waited since before a day becomes CCD. A withdrawal takes from the CCI what the CCD lacks."""
        if not (overdue := [one.quantity for one in self.waiting if one.since < before]):
            return self
        due = total(overdue)
        lacking = min(self.ccd + due, ZERO)
        still = tuple(one for one in self.waiting if one.since >= before)
        return replace(self, ccd=self.ccd + due - lacking, cci=self.cci + lacking, waiting=still)


@dataclass(frozen=True, slots=True)
class Collateral:
    client: str
    required: Decimal = ZERO
    forecast_ccd: Decimal = ZERO
    forecast_cci: Decimal = ZERO
    holdings: tuple[Holding, ...] = ()
    bank: str = ""  # the ISPB that deposited its federal bonds
    guarantee_account: str = ""  # where in Selic they are
    payments: int = 0  # of income so far, which rests on the assets without changing them

    def holding(self, asset: Asset) -> Holding:
        for one in self.holdings:
            if _is_same(one.asset, asset):
                return one
        return Holding(asset)

    def with_holding(self, holding: Holding) -> "Collateral":
        holdings = [one for one in self.holdings if not _is_same(one.asset, holding.asset)]
        if holding.ccd or holding.cci or holding.unspecified:
            holdings.append(holding)
        return replace(self, holdings=tuple(holdings))

    def plus(self, asset: Asset, split: Split, on: date) -> "Collateral":
        return self.with_holding(self.holding(asset).plus(split, on))

    def value_of(self, *types: AssetType) -> Decimal:
        return total(one.value for one in self.holdings if one.asset.asset_type in types)

    @property
    @exactly()
    def surplus(self) -> Decimal:
        """What the collateral is worth beyond the required margin. If negative, the margin to call."""
        return self.value_of(*set(AssetType) - {AssetType.MINI_CASH}) - self.required

    @property
    def needs_closing(self) -> bool:
        """Whether the end of the day has anything to do for this client."""
        waits = any(one.waiting or one.is_counting_down for one in self.holdings)
        return waits or bool(self.forecast_ccd or self.forecast_cci) or self.surplus < 0

    @property
    def holds_federal_bonds(self) -> bool:
        return any(one.asset.asset_type is AssetType.FEDERAL_BOND for one in self.holdings)


def _is_same(one: Asset, other: Asset) -> bool:
    return one.code == other.code and one == other  # the codes mostly differ, and are far quicker to compare
