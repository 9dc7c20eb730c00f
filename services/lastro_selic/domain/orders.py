"""What participants ask for, before Selic has checked it and filled in what may be left out."""

import datetime
from dataclasses import dataclass, replace
from typing import Annotated

from lastro_market.formats import Amount, BondPrice, Ispb
from lastro_market.refusal import Refusal
from lastro_market.selic import ISIN, SECURITY_CODE, AccountNumber
from lastro_selic.domain.operation import (
    Auction,
    ClearingTransfer,
    Command,
    FreeTransfer,
    Outright,
    PassOn,
    Rediscount,
    Repayment,
    RepoReturn,
    RepoType,
    Side,
)


@dataclass(frozen=True, slots=True)
class SecurityId:
    code: Annotated[str, SECURITY_CODE] | None = None
    maturity: datetime.date | None = None
    isin: Annotated[str, ISIN] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    seller_account: AccountNumber | None = None
    buyer_account: AccountNumber | None = None
    security: SecurityId = SecurityId()
    price: BondPrice | None = None
    quantity: int
    amount: Amount | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Repo:
    type: RepoType = RepoType.FIXED_PRICE
    date: datetime.date | None = None
    return_date: datetime.date
    return_price: BondPrice
    return_amount: Amount | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    number: int
    command: Command
    trade: Trade
    terms: Outright | Repo | RepoReturn | ClearingTransfer | Auction | Rediscount | Repayment | FreeTransfer | PassOn
    follows_pre_registration: bool = False


@dataclass(frozen=True, slots=True)
class Cancel:
    number: int
    participant: Ispb
    side: Side
    target: int


@dataclass(frozen=True, slots=True)
class Migrate:
    number: int
    participant: Ispb
    trade: Trade
    repo: Repo


@dataclass(frozen=True, slots=True)
class PreRegister(Migrate):
    repo_number: int


def in_the_senders_terms(refusal: Refusal, entry: Entry) -> Refusal:
    """Blame only fields that the sender gave: the ISIN where that named the security, and no amount left to Selic."""
    security = entry.trade.security
    unnamed = [f"trade.security.{name}" for name in ("code", "maturity") if getattr(security, name) is None]
    blamed = {
        "trade.security.isin" if security.isin and one.field in unnamed else one.field: one
        for one in refusal.violations
    }
    return_amount = getattr(entry.terms, "return_amount", None)
    for field, amount in (("trade.amount", entry.trade.amount), ("repo.return_amount", return_amount)):
        if amount is None and len(blamed) > 1:  # it differs because the price or the quantity does
            blamed.pop(field, None)
    return Refusal.of(replace(one, field=field) for field, one in blamed.items())
