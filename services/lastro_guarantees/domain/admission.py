"""What can be told of an entry on its own, before the client's day is worked out."""

from datetime import date

from lastro_guarantees.domain import entries
from lastro_guarantees.domain.arithmetic import require_positive
from lastro_guarantees.domain.clients import Client, Profile, require_active
from lastro_guarantees.domain.market import OPTIONS, Market, TradingDay, is_exercised_automatically
from lastro_market import calendar
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal

_LARGEST_POSITION = 10**12  # far enough from the 64 bits that it is stored in


def admit(client: Client, day: TradingDay, entry: entries.Detail) -> None:
    require_active(client)
    if client.registration.second_account and not isinstance(entry, entries.CciFunding):
        _require_index(day, entry)
    match entry:
        case entries.Trade():
            day.listed(entry.instrument)
            require_positive(quantity=entry.quantity, price=entry.price)
        case entries.Exercise():
            _check_exercise(day, entry)
        case entries.Conversion():
            if not day.commodity(entry.commodity).becomes:
                raise Refusal(BmfReason.WRONG_MARKET, "commodity", "the world file gives it nothing to become")
            require_positive(quantity=entry.quantity)
        case entries.GoldDeposit():
            _check_gold(day, entry)
            require_past(day.date, acquired_on=entry.acquired_on)
        case entries.GoldTransfer():
            _check_gold(day, entry)
            _require_cci(client, day)
        case entries.OtcFlow():
            day.commodity(entry.commodity)
            require_past(day.date, opened_on=entry.opened_on)
        case entries.Cost():
            _check_cost(day, entry)
        case entries.CciFunding():
            require_positive(amount=entry.amount)
            _require_cci(client, day)
        case entries.Remittance() if client.profile is not Profile.FOREIGN:
            raise Refusal(BmfReason.NOT_FOREIGN, "client")
        case entries.OpeningPosition():
            _check_opening(day, entry)


def require_past(today: date, **dates: date | None) -> None:
    for field, given in dates.items():
        if given and given > today:
            raise Refusal(BmfReason.DATE_AHEAD, field, business_day=today)


def _require_cci(client: Client, day: TradingDay) -> None:
    if client.profile is not Profile.WITH_CCI or day.date < day.law.cci_from:
        raise Refusal(BmfReason.NO_CCI, "client")


def _require_index(day: TradingDay, entry: entries.Detail) -> None:
    """The second account is for equity-index futures and options on them (items 2, 5 and 13)."""
    if isinstance(entry, entries.Cost):
        return
    if isinstance(entry, entries.Trade | entries.Exercise | entries.OpeningPosition):
        instrument = entry.instrument
        if day.listed(instrument).is_index and instrument.market in (Market.FUTURE, Market.OPTION_FUTURE):
            return
    raise Refusal(BmfReason.ONLY_INDEX, "client")


def _check_exercise(day: TradingDay, entry: entries.Exercise) -> None:
    commodity = day.listed(entry.instrument)
    if entry.instrument.market not in OPTIONS:
        raise Refusal(BmfReason.WRONG_MARKET, "instrument.market", "only options are exercised")
    if is_exercised_automatically(entry.instrument, commodity):
        raise Refusal(BmfReason.AUTOMATIC_EXERCISE, "instrument.commodity")
    if entry.instrument.market is Market.OPTION_FUTURE and not entry.future_series:
        raise Refusal(Fault.MISSING_FIELD, "future_series", "an option on a future opens that future")
    require_positive(quantity=entry.quantity, strike=entry.strike)


def _check_gold(day: TradingDay, entry: entries.GoldDeposit | entries.GoldTransfer) -> None:
    if not day.commodity(entry.commodity).is_gold:
        raise Refusal(BmfReason.WRONG_MARKET, "commodity", "it is not gold")
    require_positive(quantity=entry.quantity)


def _check_cost(day: TradingDay, cost: entries.Cost) -> None:
    if cost.commodity:
        day.commodity(cost.commodity)
    require_positive(amount=abs(cost.amount))
    require_past(day.date, opened_on=cost.opened_on, trade_date=cost.trade_date)
    if cost.trade_date and cost.trade_date not in (day.date, before := calendar.previous_business_day(day.date)):
        raise Refusal(BmfReason.TOO_LATE, "trade_date", day_before=before)


def _check_opening(day: TradingDay, entry: entries.OpeningPosition) -> None:
    day.listed(entry.instrument)
    market = entry.instrument.market
    if entry.held_on and entry.held_on >= day.date:
        raise Refusal(BmfReason.NOT_AN_OPENING, "held_on", business_day=day.date)
    if max(abs(entry.quantity), abs(entry.ccd_quantity)) > _LARGEST_POSITION:
        raise Refusal(Fault.BAD_CONTENT, "quantity", f"expected up to {_LARGEST_POSITION} contracts")
    if market in (Market.FUTURE, Market.FORWARD):
        require_positive(quantity=abs(entry.quantity), value=entry.value)
    # Only gold can be short in the old stock and long in the new.
    if market is not Market.SPOT and not min(entry.quantity, 0) <= entry.ccd_quantity <= max(entry.quantity, 0):
        raise Refusal(BmfReason.EXCEEDS_POSITION, "ccd_quantity", position=entry.quantity)
