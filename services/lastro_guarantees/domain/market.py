"""What is traded, at which settlement prices, and under which tax law."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum, auto

from lastro_guarantees.domain.arithmetic import require_positive
from lastro_market.bmf import CommodityCode, Series
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import UnitPrice
from lastro_market.money import ZERO, multiply, truncate
from lastro_market.refusal import Refusal


@dataclass(frozen=True, slots=True)
class Law:
    cpmf_rate: Decimal
    cci_from: date
    gold_transfer_taxed_until: date

    def cpmf_on(self, base: Decimal) -> Decimal:
        return truncate(multiply(base, self.cpmf_rate))


class Market(IntEnum):
    """Annex III, table 1."""

    SPOT = 1
    FUTURE = 2
    OPTION_SPOT = 3
    OPTION_FUTURE = 4
    FORWARD = 5


OPTIONS = (Market.OPTION_SPOT, Market.OPTION_FUTURE)


class Underlying(Enum):
    GOLD = auto()
    EQUITY_INDEX = auto()
    OTHER = auto()


class Right(Enum):
    CALL = auto()
    PUT = auto()


@dataclass(frozen=True, slots=True)
class Commodity:
    code: str
    underlying: Underlying = Underlying.OTHER
    delivers_goods: bool = False
    becomes: str | None = None  # the future that it is delivered as (DIL) or converted into (SC2)
    mini: bool = False
    mini_margin: Decimal = ZERO  # for each open contract

    @property
    def is_gold(self) -> bool:
        return self.underlying is Underlying.GOLD

    @property
    def is_index(self) -> bool:
        return self.underlying is Underlying.EQUITY_INDEX


@dataclass(frozen=True, slots=True, order=True)
class Instrument:
    commodity: CommodityCode
    market: Market
    series: Series = ""


@dataclass(frozen=True, slots=True)
class SettlementPrice:
    """Reais a contract. For spot gold it is the day's average, and for an expiring option the underlying's price."""

    instrument: Instrument
    price: UnitPrice
    expires: bool = False
    right: Right | None = None
    strike: UnitPrice | None = None
    future_series: Series = ""


@dataclass(frozen=True, slots=True)
class TradingDay:
    date: date
    law: Law
    commodities: Mapping[str, Commodity]
    prices: Mapping[Instrument, SettlementPrice] = field(default_factory=dict)

    def commodity(self, code: str, field: str = "commodity") -> Commodity:
        if code not in self.commodities:
            raise Refusal(BmfReason.UNKNOWN_COMMODITY, field, code)
        return self.commodities[code]

    def listed(self, instrument: Instrument) -> Commodity:
        """The commodity of an instrument that can be traded."""
        commodity = self.commodity(instrument.commodity, "instrument.commodity")
        if instrument.market is Market.SPOT and not commodity.is_gold:
            raise Refusal(BmfReason.WRONG_MARKET, "instrument.market", "only gold trades spot; CPRs go to the SRCA")
        if instrument.market is Market.SPOT and instrument.series:
            raise Refusal(Fault.BAD_CONTENT, "instrument.series", "spot gold has no series")
        if instrument.market is not Market.SPOT and not instrument.series:
            raise Refusal(Fault.MISSING_FIELD, "instrument.series", "only spot gold has none")
        if commodity.mini and instrument.market is not Market.FUTURE:
            raise Refusal(BmfReason.WRONG_MARKET, "instrument.market", "a mini contract is a future")
        return commodity


def is_exercised_automatically(instrument: Instrument, commodity: Commodity) -> bool:
    """Options on spot are, except gold's, which are delivered (item 4(b) and (c))."""
    return instrument.market is Market.OPTION_SPOT and not commodity.is_gold


def check_price(day: TradingDay, price: SettlementPrice) -> None:
    commodity = day.listed(price.instrument)
    if price.instrument.market not in OPTIONS:
        require_positive(price=price.price)
    if price.expires and price.instrument.market is Market.SPOT:
        raise Refusal(BmfReason.WRONG_MARKET, "expires", "spot gold does not expire")
    if price.expires and is_exercised_automatically(price.instrument, commodity):
        for name, term in (("right", price.right), ("strike", price.strike)):
            if term is None:
                raise Refusal(Fault.MISSING_FIELD, name, "automatic exercise needs it")
