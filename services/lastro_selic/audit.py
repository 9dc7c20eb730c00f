"""Balances are the sums of their postings, and postings those of the operations that settled."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from lastro_market.selic import AccountKind, State
from lastro_market.tallies import COLLATERAL
from lastro_runtime.duties.audit import Audit
from lastro_selic.domain import ledger, trades
from lastro_selic.domain.ledger import OUTSIDE, RESERVES
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import TERMS_FIELD
from lastro_selic.store import BALANCES, CLAIMS, COMMITMENTS, OPERATIONS, OWED, PAST_BALANCES, POSTINGS

_Holding = tuple[str, str]  # an asset and its holder


async def check(audit: Audit, market: Market) -> None:
    by_day: dict[_Holding, dict[date, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    opening: dict[_Holding, Decimal] = defaultdict(Decimal)
    by_operations: dict[_Holding, Decimal] = defaultdict(Decimal)
    async for posting in audit.each(POSTINGS):
        for holder, change in ((posting.source, -posting.amount), (posting.destination, posting.amount)):
            by_day[posting.asset, holder][posting.day] += change
            if posting.operation:
                by_operations[posting.asset, holder] += change
        if posting.source == OUTSIDE:
            opening[posting.asset, posting.destination] += posting.amount
    await _check_past_balances(audit, by_day)
    await _check_balances(audit, market, {key: sum(days.values(), Decimal(0)) for key, days in by_day.items()}, opening)
    await _check_operations(audit, by_operations)
    await _check_owed(audit)


async def _check_balances(
    audit: Audit, market: Market, posted: dict[_Holding, Decimal], opening: dict[_Holding, Decimal]
) -> None:
    """Every asset is conserved, and none is overdrawn."""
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


async def _check_past_balances(audit: Audit, by_day: dict[_Holding, dict[date, Decimal]]) -> None:
    """Each day's statement (STR0014) leads from one closing balance (STR0013) to the next."""
    holding, days, expected = None, list[tuple[date, Decimal]](), Decimal(0)
    async for past in audit.each(PAST_BALANCES):  # by holding, and then by day
        if holding != (past.asset, past.holder):
            holding, expected = (past.asset, past.holder), Decimal(0)
            days = sorted(by_day.get(holding, {}).items(), reverse=True)
        while days and days[-1][0] <= past.day:
            expected += days.pop()[1]
        closed = f"{past.asset} of {past.holder} closed {past.day} at {past.amount}"
        audit.require(past.amount == expected, f"{closed}, and its postings sum to {expected}")


async def _check_operations(audit: Audit, posted: dict[_Holding, Decimal]) -> None:
    """What settled moved its securities and its money once, and nothing else did."""
    async for page in audit.pages(OPERATIONS):
        settled = [one for one in page if one.state is State.SETTLED and type(one.terms) in TERMS_FIELD]
        for key, change in ledger.net([*map(ledger.delivery_of, settled), *map(ledger.transfer_of, settled)]).items():
            posted[key] -= change
    for (asset, holder), excess in posted.items():
        audit.require(not excess, f"{asset} of {holder} has postings of {excess} that no settled operation made")


async def _check_owed(audit: Audit) -> None:
    """To automatic returns, and by repos' buyers to their sellers."""
    due = Counter[_Holding]()
    async for commitment in audit.each(COMMITMENTS):
        if commitment.is_automatic:
            trade = commitment.trade
            due[trade.security.key, trade.seller_account] += trade.quantity
            due[trade.security.key, trade.buyer_account] -= trade.quantity
    async for owed in audit.each(OWED):
        due[owed.security, owed.account] -= owed.quantity
    for (security, account), units in due.items():
        audit.require(not units, f"what {account} holds back of {security} is {units} short of its automatic returns")
    async for claim in audit.each(CLAIMS):
        left = claim.trade
        is_sound = left.quantity > 0 and left.amount == trades.value_of(left.price, left.quantity)
        audit.require(is_sound, f"repo {claim.number} has {left.amount} to pass on, for {left.quantity} units")
