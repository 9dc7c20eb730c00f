"""The series that can take business. A position in any other could be neither adjusted nor written to its file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

from lastro_guarantees.domain import entries
from lastro_guarantees.domain.market import (
    Instrument,
    Market,
    SettlementPrice,
    TradingDay,
    as_listed,
    underlying_future,
)
from lastro_market.bmf import SERIES_COLUMNS
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal

Holds = Callable[[Instrument], bool]
ExpiredOn = Callable[[Instrument], date | None]

_IN_A_SERIES = entries.Trade, entries.Exercise, entries.OpeningPosition


def is_plain(instrument: Instrument, expired_on: ExpiredOn) -> bool:
    """Whether `listed` and `require_open` leave a trade in it alone, whoever makes it."""
    return (
        as_listed(instrument) is instrument and len(instrument.series) <= SERIES_COLUMNS and not expired_on(instrument)
    )


def listed(entry: entries.Entry, holds: Holds) -> entries.Entry:
    """The entry with its series as the exchange lists it. A position that is held under another name keeps that."""
    if isinstance(detail := entry.detail, _IN_A_SERIES):
        instrument = as_listed(detail.instrument)
        if instrument is not detail.instrument and not holds(detail.instrument):
            return replace(entry, detail=replace(detail, instrument=instrument))
    return entry


def require_open(day: TradingDay, what: entries.Detail | SettlementPrice, expired_on: ExpiredOn, holds: Holds) -> None:
    """Whatever its series, a position that is held can be closed."""
    for field, instrument in _opened_by(day, what):
        if len(instrument.series) > SERIES_COLUMNS and not holds(instrument):
            raise Refusal(BmfReason.DOES_NOT_FIT, field, f"a series has up to {SERIES_COLUMNS} characters, as F05")
        if (expiry := expired_on(instrument)) and not holds(instrument):
            raise Refusal(BmfReason.SERIES_EXPIRED, field, "a price for today would list it again", on=expiry)


def _opened_by(day: TradingDay, what: entries.Detail | SettlementPrice) -> Iterator[tuple[str, Instrument]]:
    match what:
        case entries.Trade() | entries.OpeningPosition():
            yield "instrument.series", what.instrument
        case entries.Exercise() if what.instrument.market is Market.OPTION_FUTURE:
            yield "future_series", underlying_future(day.listed(what.instrument), what.future_series)
        case entries.Conversion():
            yield "future_series", underlying_future(day.commodity(what.commodity), what.future_series or what.series)
        case SettlementPrice(expires=True, instrument=Instrument(market=Market.FUTURE) as expiring):
            if (commodity := day.listed(expiring)).becomes:
                yield "future_series", underlying_future(commodity, what.future_series or expiring.series)
