"""Required margin, the margin call and the broker's forecast of cash (annex VI), and the minis' accounts (item 8)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from lastro_guarantees.domain import futures
from lastro_guarantees.domain.arithmetic import exactly, total
from lastro_guarantees.domain.collateral import origin_of, post_cash
from lastro_guarantees.domain.holdings import CASH, MINI_CASH, AssetType, Collateral, Holding, Split
from lastro_guarantees.domain.lines import Account, Flow, Line, Postings, Row
from lastro_guarantees.domain.lots import quantity_of
from lastro_guarantees.domain.market import Commodity
from lastro_guarantees.domain.orders import Deposit, Forecast
from lastro_guarantees.domain.positions import Position
from lastro_market.money import ZERO


@dataclass(frozen=True, slots=True)
class MiniAccount:
    account: Account
    balance: Decimal
    required: Decimal
    call: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Margin:
    """The screens GA.J.111 and GA.J.112."""

    client: str
    foreign: bool
    required: Decimal
    gold: Decimal
    cash: Decimal
    other_assets: Decimal
    surplus: Decimal
    call: Decimal  # negative, as on the screen
    forecast_ccd: Decimal
    forecast_cci: Decimal
    holdings: tuple[Holding, ...]
    mini_accounts: tuple[MiniAccount, ...]


@exactly()
def margin_of(postings: Postings, collateral: Collateral, mini_margin: Split) -> Margin:
    minis = collateral.holding(MINI_CASH)
    accounts = (Account.CCD, minis.ccd, mini_margin.ccd), (Account.CCI, minis.cci, mini_margin.cci)
    return Margin(
        client=collateral.client,
        foreign=postings.client.registration.foreign,
        required=collateral.required,
        gold=collateral.value_of(AssetType.GOLD),
        cash=collateral.value_of(AssetType.CASH),
        other_assets=collateral.value_of(AssetType.SHARES, AssetType.PRIVATE_BOND, AssetType.FEDERAL_BOND),
        surplus=max(ZERO, collateral.surplus),
        call=min(ZERO, collateral.surplus),
        forecast_ccd=collateral.forecast_ccd,
        forecast_cci=collateral.forecast_cci,
        holdings=tuple(one for one in collateral.holdings if one is not minis),
        mini_accounts=tuple(
            MiniAccount(account, balance, required, min(ZERO, balance - required))
            for account, balance, required in accounts
            if balance or required
        ),
    )


def forecast(postings: Postings, collateral: Collateral, order: Forecast) -> Collateral:
    """Note the cash that the broker will bring in the settlement window. It replaces the forecast before it."""
    if order.ccd or order.cci:
        origin_of(postings, Deposit(CASH, order.ccd + order.cci, order.ccd, order.cci))
    return replace(collateral, forecast_ccd=order.ccd, forecast_cci=order.cci)


def settle_forecast(postings: Postings, collateral: Collateral) -> Collateral:
    """The cash that was forecast is deposited when the day closes."""
    cash = Split(collateral.forecast_ccd, collateral.forecast_cci)
    post_cash(postings, Flow.MARGIN_DEPOSIT, -cash)
    return replace(collateral.plus(CASH, cash, postings.day), forecast_ccd=ZERO, forecast_cci=ZERO)


def default_origins(postings: Postings, collateral: Collateral) -> Collateral:
    """What is still unspecified when D+1 closes becomes CCD."""
    for holding in collateral.holdings:
        collateral = collateral.with_holding(holding.defaulted(before=postings.day))
    return collateral


@exactly()
def collect_call(tomorrow: Postings, collateral: Collateral) -> Collateral:
    """A call that was not met is debited on the next day's complementary map, as CCD unless specified in time."""
    if collateral.surplus >= 0:
        return collateral
    cash = origin_of(tomorrow, Deposit(CASH, -collateral.surplus))
    post_cash(tomorrow, Flow.MARGIN_CALL, -cash, late=True)
    return collateral.plus(CASH, cash, tomorrow.day)


@exactly()
def mini_margin(postings: Postings, positions: Iterable[Position], commodities: Mapping[str, Commodity]) -> Split:
    """What each of the minis' margin accounts must hold in advance. One never covers the other (item 8(b))."""
    required = dict.fromkeys(Row, ZERO)
    for position in positions:
        commodity = commodities[position.instrument.commodity]
        required[futures.row_of(postings, commodity)] += abs(quantity_of(position.lots)) * commodity.mini_margin
    return Split(required[Row.MINI_CCD], required[Row.MINI_CCI])


def mini_adjustments(lines: Iterable[Line]) -> Split:
    minis = [line for line in lines if line.row in (Row.MINI_CCD, Row.MINI_CCI)]
    return Split(*(total(line.amount for line in minis if line.row is row) for row in (Row.MINI_CCD, Row.MINI_CCI)))


def adjust_minis(postings: Postings, collateral: Collateral, adjustments: Split) -> Collateral:
    """The minis' adjustments are paid from, and into, their margin accounts (item 8)."""
    return collateral.plus(MINI_CASH, adjustments, postings.day)
