"""Takes a broker's change out of a client's collateral, although messages have moved federal bonds since."""

from dataclasses import replace

from lastro_guarantees.domain.holdings import AssetType, Collateral, Holding


def reverted(before: Collateral, after: Collateral, now: Collateral) -> Collateral | None:
    """`now` without the change from `before` to `after`. None if what has happened since rests on that change."""
    if _bonds(before) != _bonds(after) or _rest(now) != _rest(after):
        return None
    holdings = (*_rest(before).holdings, *_bonds(now))
    left = replace(before, holdings=holdings, bank=now.bank, guarantee_account=now.guarantee_account)
    withdrawn = any(now.holding(one.asset).quantity < one.quantity for one in _bonds(after))
    return None if withdrawn and left.surplus < 0 else left


def _bonds(held: Collateral) -> tuple[Holding, ...]:
    return tuple(one for one in held.holdings if one.asset.asset_type is AssetType.FEDERAL_BOND)


def _rest(held: Collateral) -> Collateral:
    others = tuple(one for one in held.holdings if one.asset.asset_type is not AssetType.FEDERAL_BOND)
    return replace(held, holdings=others, bank="", guarantee_account="")
