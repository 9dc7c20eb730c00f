"""Balances are the sums of their postings, so every asset is conserved, and none is overdrawn."""

from collections import defaultdict
from decimal import Decimal

from lastro_market.selic import AccountKind
from lastro_market.tallies import COLLATERAL
from lastro_runtime.duties.audit import Audit
from lastro_selic.domain.ledger import OUTSIDE, RESERVES
from lastro_selic.domain.market import Market
from lastro_selic.store import BALANCES, POSTINGS


async def check(audit: Audit, market: Market) -> None:
    posted: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    opening: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    async for posting in audit.each(POSTINGS):
        posted[posting.asset, posting.source] -= posting.amount
        posted[posting.asset, posting.destination] += posting.amount
        if posting.source == OUTSIDE:
            opening[posting.asset, posting.destination] += posting.amount
    async for balance in audit.each(BALANCES):
        key, account = (balance.asset, balance.holder), market.accounts.get(balance.holder)
        expected, name = posted.pop(key, 0), f"{balance.asset} of {balance.holder}"
        audit.require(balance.amount == expected, f"{name} is {balance.amount}, and its postings sum to {expected}")
        if balance.asset == RESERVES:
            unlimited = market.has_no_cash_limit(balance.holder)
        else:
            unlimited = account is not None and account.kind is AccountKind.ISSUER
        audit.require(balance.amount >= 0 or unlimited or balance.holder == OUTSIDE, f"{name} is overdrawn")
        if account and account.kind is AccountKind.CLEARING_GUARANTEE and balance.amount:
            audit.tally(COLLATERAL, f"{balance.holder} {balance.asset}", balance.amount - opening[key])
    for asset, holder in posted:
        audit.require(False, f"{asset} of {holder} has postings and no balance")
