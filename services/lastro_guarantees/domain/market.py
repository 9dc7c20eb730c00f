"""What is traded, at which settlement prices, and under which tax law."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum, auto
from functools import cached_property

from lastro_guarantees.domain.arithmetic import require_positive
from lastro_market.bmf import CommodityCode, PointValue, Series, SignedAmount
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import UnitPrice
from lastro_market.money import ZERO, multiply, truncate
from lastro_market.refusal import Refusal

_SWAPS_THAT_ARE_FUTURES = ("SCC", "SC3")


@dataclass(frozen=True, slots=True)
class Law:
    cpmf_rate: Decimal
    cci_from: date
    gold_transfer_taxed_until: date
    cpmf_until: date = date.max

    def cpmf_on(self, base: Decimal, day: date) -> Decimal:
        return truncate(multiply(base, self.cpmf_rate)) if day <= self.cpmf_until else ZERO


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
    becomes: str | None = None  # the future that it is delivered as (DIL), converted into (SC2) or an option on (D11)
    mini: bool = False
    mini_margin: Decimal = ZERO  # for each open contract
    multiplier: Decimal | None = None  # the reais that a point is worth; without one, prices are reais a contract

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
    """For spot gold it is the day's average, and for an expiring option the underlying's price."""

    instrument: Instrument
    price: UnitPrice = ZERO
    expires: bool = False
    right: Right | None = None
    strike: UnitPrice | None = None
    future_series: Series = ""
    previous: UnitPrice | None = None  # from which a carried future is adjusted
    adjustment: SignedAmount | None = None  # of one carried contract, in reais, as the exchange publishes it
    point_value: PointValue | None = None  # today's, where it is not the multiplier

    def gain_since(self, previous: Decimal) -> Decimal:
        """What a carried contract gets. A published value has no sign of its own, and is cut to cents."""
        move = self.price - previous
        return move if self.adjustment is None else self.adjustment.copy_sign(move)


@dataclass(frozen=True)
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

    def point(self, instrument: Instrument) -> Decimal:
        """The reais that a point of its trades is worth today. With no price, it follows its commodity's futures."""
        if (multiplier := self.commodities[instrument.commodity].multiplier) is None:
            return Decimal(1)
        price = self.prices.get(instrument)
        return (price and price.point_value) or self._points_of_futures.get(instrument.commodity, multiplier)

    def in_reais(self, instrument: Instrument) -> SettlementPrice | None:
        """The series' price in reais a contract. With an adjustment it has a previous price too."""
        if (given := self.prices.get(as_listed(instrument))) is None:
            return None
        point = given.point_value or self.point(instrument)
        price, previous = given.price * point, given.previous * point if given.previous else None
        if previous is None and given.adjustment is not None:
            previous = price - given.adjustment
        return replace(given, price=price, strike=given.strike and given.strike * point, previous=previous)

    @cached_property
    def _points_of_futures(self) -> dict[str, Decimal]:
        futures = (one for one in self.prices.values() if one.instrument.market is Market.FUTURE)
        return {one.instrument.commodity: one.point_value for one in futures if one.point_value}


def is_future_by_nature(commodity: str) -> bool:
    """The SCC and the SC3 are swaps only in name (item 2(a))."""
    return commodity in _SWAPS_THAT_ARE_FUTURES


def as_listed(instrument: Instrument) -> Instrument:
    """An SCC is a future under any market code, and the exchange gives spot gold the series 0000."""
    if instrument.market is not Market.FUTURE and is_future_by_nature(instrument.commodity):
        return replace(instrument, market=Market.FUTURE)
    if instrument.market is Market.SPOT and set(instrument.series) == {"0"}:
        return replace(instrument, series="")
    return instrument


def underlying_future(commodity: Commodity, series: str) -> Instrument:
    """The future that a commodity's contracts turn into: the one that it becomes, or else its own."""
    return Instrument(commodity.becomes or commodity.code, Market.FUTURE, series)


def is_exercised_automatically(instrument: Instrument, commodity: Commodity) -> bool:
    """Options on spot are, except gold's, which are delivered (item 4(b) and (c))."""
    return instrument.market is Market.OPTION_SPOT and not commodity.is_gold


def check_price(day: TradingDay, price: SettlementPrice) -> None:
    commodity = day.listed(price.instrument)
    if price.instrument.market not in OPTIONS:
        require_positive(price=price.price)
    if price.point_value is not None:
        require_positive(point_value=price.point_value)
    if price.expires and price.instrument.market is Market.SPOT:
        raise Refusal(BmfReason.WRONG_MARKET, "expires", "spot gold does not expire")
    if price.expires and is_exercised_automatically(price.instrument, commodity):
        for name, term in (("right", price.right), ("strike", price.strike)):
            if term is None:
                raise Refusal(Fault.MISSING_FIELD, name, "automatic exercise needs it")
        require_positive(price=price.price)
