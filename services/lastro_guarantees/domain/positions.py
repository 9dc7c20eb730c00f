"""A client's open positions, and the sheet on which a day changes them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.lines import Flow, Postings, Row
from lastro_guarantees.domain.lots import Lot, cash_for, quantity_of
from lastro_guarantees.domain.market import Commodity, Instrument, Market, SettlementPrice, TradingDay
from lastro_market.money import ZERO, truncate


@dataclass(frozen=True, slots=True)
class Position:
    """Gold and options are counted as old and new. Futures and forwards are lots, at the price last settled."""

    instrument: Instrument
    old: int = 0
    new: int = 0
    lots: tuple[Lot, ...] = ()
    adjustments: Decimal = ZERO  # of a future, since the position was opened
    unadjusted: bool = False  # a future that had no price on its last day


@dataclass(slots=True)
class Turnover:
    """How a position came to its size (annex III). Only `bought` and `sold` have no sign."""

    previous: int = 0
    bought: int = 0
    sold: int = 0
    received: int = 0
    sent: int = 0
    written_off: int = 0
    expired: int = 0
    current: int = 0


@dataclass(frozen=True, slots=True)
class PositionReport:
    instrument: Instrument
    whole: Turnover
    ccd: Turnover
    adjustment: Decimal  # of the previous position
    value: Decimal


@dataclass(slots=True)
class Tally:
    """A position while a day is worked out. Its prices are in reais a contract, whatever the commodity is quoted in."""

    instrument: Instrument
    commodity: Commodity
    price: SettlementPrice | None
    point: Decimal  # the reais that a point is worth today
    old: int = 0
    new: int = 0
    lots: list[Lot] = field(default_factory=list)
    adjustments: Decimal = ZERO
    carried: tuple[Lot, ...] = ()  # the lots that the day began with
    missed: Decimal = ZERO  # what they gained, before today, on days with no price
    whole: Turnover = field(default_factory=Turnover)
    of_old: Turnover = field(default_factory=Turnover)

    @property
    def quantity(self) -> int:
        return self.old + self.new + quantity_of(self.lots)

    @property
    def is_future(self) -> bool:
        return self.instrument.market is Market.FUTURE

    @property
    def old_quantity(self) -> int:
        return self.old + quantity_of(lot for lot in self.lots if lot.old)

    def begin_with(self, position: Position) -> None:
        self.old, self.new, self.adjustments = position.old, position.new, position.adjustments
        self.lots = [Lot(lot.quantity, lot.price * self.point, lot.old) for lot in position.lots]
        if self.lots and self.is_future and self.price and (previous := self.price.previous) is not None:
            self.missed = cash_for(self.lots) + self.quantity * previous if position.unadjusted else ZERO
            self.lots = [Lot(self.quantity, self.price.price - self.price.gain_since(previous))]
        self.carried = tuple(self.lots)
        self.whole.previous, self.of_old.previous = self.quantity, self.old_quantity

    def end(self) -> Position:
        lots = tuple(Lot(lot.quantity, lot.price / self.point, lot.old) for lot in self.lots)
        return Position(self.instrument, self.old, self.new, lots, self.adjustments, self.is_future and not self.price)


class Sheet(Postings):
    """One client's day in the making."""

    def __init__(self, client: Client, day: TradingDay, positions: Iterable[Position]) -> None:
        super().__init__(client, day.date, day.law)
        self.trading = day
        self._tallies: dict[Instrument, Tally] = {}
        for position in positions:
            self.tally(position.instrument).begin_with(position)

    def tally(self, instrument: Instrument) -> Tally:
        if instrument not in self._tallies:
            day, commodity = self.trading, self.trading.commodities[instrument.commodity]
            self._tallies[instrument] = Tally(instrument, commodity, day.in_reais(instrument), day.point(instrument))
        return self._tallies[instrument]

    def gold(self, commodity: str) -> Tally:
        return self.tally(Instrument(commodity, Market.SPOT))

    def tallies(self, *markets: Market) -> list[Tally]:
        return [self._tallies[one] for one in sorted(self._tallies) if one.market in markets]

    def post_for(self, tally: Tally, flow: Flow, row: Row, amount: Decimal) -> Decimal:
        return self.post(flow, row, amount, tally.instrument.commodity, tally.instrument.series)

    def positions(self) -> tuple[Position, ...]:
        return tuple(one.end() for one in self.tallies(*Market) if one.old or one.new or one.lots)

    def reports(self) -> tuple[PositionReport, ...]:
        return tuple(self._report(tally) for tally in self.tallies(*Market))

    def _report(self, tally: Tally) -> PositionReport:
        tally.whole.current, tally.of_old.current = tally.quantity, tally.old_quantity
        market = tally.instrument.market
        always_ccd = market is Market.FUTURE or (tally.commodity.is_index and market is not Market.FORWARD)
        ccd = Turnover() if self.only_cci else tally.whole if always_ccd or not self.has_cci else tally.of_old
        adjustment, value = ZERO, cash_for(tally.lots)
        if tally.price and market is Market.FUTURE:
            adjustment = cash_for(tally.carried) + quantity_of(tally.carried) * tally.price.price
        elif tally.price and market is not Market.FORWARD:
            value = tally.quantity * tally.price.price
        return PositionReport(tally.instrument, tally.whole, ccd, truncate(adjustment), truncate(abs(value)))
