"""Free-of-payment transfers to and from a clearing house's guarantee account."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from lastro_market.errors.selic import SelicReason
from lastro_market.formats import Ispb
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind as Kind
from lastro_market.selic import AccountNumber
from lastro_selic.domain import orders, trades
from lastro_selic.domain.ledger import BalanceOf, Movement
from lastro_selic.domain.market import Market


class CollateralDirection(Enum):
    DEPOSIT = auto()
    WITHDRAWAL = auto()


@dataclass(frozen=True, slots=True)
class Transfer:
    direction: CollateralDirection
    participant: Ispb
    account: AccountNumber
    guarantee_account: AccountNumber
    security: orders.SecurityId
    quantity: int


def movement_of(transfer: Transfer, free_of: BalanceOf, market: Market, today: datetime.date) -> Movement:
    """The securities move at once, or the transfer is refused. `free_of` gives what an account may part with."""
    account = market.account_of(transfer.participant, transfer.account, "account")
    guarantee = market.account(transfer.guarantee_account, "guarantee_account")
    if account.kind not in trades.CUSTODY_KINDS:
        raise Refusal(SelicReason.ACCOUNT_PAIR, "account", kind=account.kind)
    if guarantee.kind is not Kind.CLEARING_GUARANTEE or not guarantee.serves(account.owner):
        raise Refusal(SelicReason.ACCOUNT_PAIR, "guarantee_account", kind=guarantee.kind)
    security = market.outstanding(transfer.security, "security", today).id.key
    trades.check_quantity(transfer.quantity, "quantity")
    deposit = transfer.direction is CollateralDirection.DEPOSIT
    source, destination = (account, guarantee) if deposit else (guarantee, account)
    if free_of(security, source.number) < transfer.quantity:
        raise Refusal(SelicReason.LACKS_SECURITIES, "quantity")
    return Movement(security, source.number, destination.number, Decimal(transfer.quantity))
