"""Interest, redemptions and dividends on collateral return to the account that the asset came from (item 9)."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from lastro_guarantees.domain.arithmetic import exactly, require_positive, total
from lastro_guarantees.domain.collateral import held, post_cash
from lastro_guarantees.domain.holdings import CASH, AssetType, Collateral, Holding, Split
from lastro_guarantees.domain.lines import LARGEST_LINE, Flow, Postings
from lastro_guarantees.domain.orders import Income, IncomeType
from lastro_market.errors.guarantees import BmfReason
from lastro_market.money import CENT, ZERO, truncate
from lastro_market.refusal import Refusal

_OF_SHARES = (IncomeType.DIVIDEND, IncomeType.INTEREST_ON_EQUITY)


@exactly()
def receive(postings: Postings, collateral: Collateral, income: Income) -> Collateral:
    """Income that the broker reports. That of federal bonds comes from Selic instead."""
    expected = AssetType.SHARES if income.income_type in _OF_SHARES else AssetType.PRIVATE_BOND
    if income.asset.asset_type is not expected:
        raise Refusal(BmfReason.WRONG_ASSET, "income_type", f"it is reported for {expected.name.lower()} only")
    require_positive(price=income.price)
    holding = held(collateral, income.asset)
    if (amount := truncate(holding.quantity * income.price)) > LARGEST_LINE:
        raise Refusal(BmfReason.DOES_NOT_FIT, "price", f"the payment would pass {LARGEST_LINE:,}")
    return pay(postings, collateral, holding, income.income_type, amount)


@exactly()
def pay(postings: Postings, collateral: Collateral, entitled: Holding, kind: IncomeType, amount: Decimal) -> Collateral:
    """An unspecified balance counts as CCD (item 9(b)), and interest on equity always goes there."""
    holding, asset = entitled.defaulted(), entitled.asset
    to_ccd = kind is IncomeType.INTEREST_ON_EQUITY
    shares = Split(amount) if to_ccd else Split(*apportion(amount, [holding.ccd, holding.cci]))
    post_cash(postings, Flow[kind.name], shares, asset.code)
    collateral = replace(collateral, payments=collateral.payments + 1)
    if kind is not IncomeType.REDEMPTION:
        return collateral
    return _keep_as_margin(postings, collateral.with_holding(Holding(asset)), shares)


def _keep_as_margin(postings: Postings, collateral: Collateral, paid: Split) -> Collateral:
    """A bond that matures becomes cash margin as far as the margin needs it, and only the rest goes back (item 9)."""
    needed = min(paid.quantity, max(-collateral.surplus, ZERO))
    kept = Split(*apportion(needed, [paid.ccd, paid.cci]))
    post_cash(postings, Flow.MARGIN_DEPOSIT, -kept)
    return collateral.plus(CASH, kept, postings.day)


@exactly()
def apportion(amount: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Share out an amount to the cent. The cents left by truncation go to the largest remainders."""
    whole = total(weights)
    exact = [amount * weight / whole if weight else ZERO for weight in weights]
    shares = [truncate(one) for one in exact]
    left = int((amount - total(shares)) / CENT) if whole else 0
    for place in sorted(range(len(shares)), key=lambda place: shares[place] - exact[place])[:left]:
        shares[place] += CENT
    return shares
