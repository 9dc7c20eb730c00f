"""What participants ask for, before Selic has checked it and filled in what may be left out."""

import datetime
from dataclasses import dataclass
from typing import Annotated

from lastro_market.formats import Amount, Ispb, UnitPrice
from lastro_market.selic import ISIN, SECURITY_CODE, AccountNumber
from lastro_selic.domain.operation import (
    Auction,
    ClearingTransfer,
    Command,
    Outright,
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
    price: UnitPrice
    quantity: int
    amount: Amount | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Repo:
    type: RepoType = RepoType.FIXED_PRICE
    date: datetime.date | None = None
    return_date: datetime.date
    return_price: UnitPrice
    return_amount: Amount | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    number: int
    command: Command
    trade: Trade
    terms: Outright | Repo | RepoReturn | ClearingTransfer | Auction | Rediscount | Repayment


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
