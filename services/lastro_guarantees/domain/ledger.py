"""The history of collateral, and the account statement drawn from it (annex VI, screen GA.J.141)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from lastro_guarantees.domain.arithmetic import total
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.holdings import MINI_CASH, Asset, Collateral, Holding
from lastro_guarantees.domain.lines import Account
from lastro_market.money import ZERO

_ACCOUNTS = Account.CCD, Account.CCI, Account.PENDING


class Cause(Enum):
    BROKER = auto()
    COMPLEMENTARY_MAP = auto()
    DEADLINE = auto()
    INCOME = auto()
    ADJUSTMENT = auto()
    SELIC = auto()


class Contract(Enum):
    STANDARD = auto()
    MINIS_FIRST_MODEL = auto()
    MINIS_SECOND_MODEL = auto()


@dataclass(frozen=True, slots=True)
class LedgerEntry:
    client: str
    number: int
    date: date
    asset: Asset
    account: Account
    cause: Cause
    quantity: Decimal


@dataclass(frozen=True, slots=True)
class Posting:
    date: date
    cause: Cause
    quantity: Decimal


@dataclass(frozen=True, slots=True)
class AccountStatement:
    client: str
    contract: Contract
    asset: Asset
    account: Account
    previous: Decimal
    postings: tuple[Posting, ...]
    current: Decimal


def changes(before: Collateral, after: Collateral) -> Iterator[tuple[Asset, Account, Decimal]]:
    """How each balance moved. The ledger is written from this, so it cannot disagree with the holdings."""
    untouched = set(map(id, before.holdings)) & set(map(id, after.holdings))
    for asset in {one.asset: None for one in before.holdings + after.holdings if id(one) not in untouched}:
        was, now = before.holding(asset), after.holding(asset)
        moves = now.ccd - was.ccd, now.cci - was.cci, now.unspecified - was.unspecified
        for account, moved in zip(_ACCOUNTS, moves, strict=True):
            if moved:
                yield asset, account, moved


def account_statements(
    client: Client, collateral: Collateral, entries: Iterable[LedgerEntry]
) -> Iterator[AccountStatement]:
    """A statement for each balance that is held, or that the entries changed. They must run up to the present."""
    balances, postings = _balances(collateral.holdings), defaultdict(list)
    for entry in entries:
        postings[entry.asset, entry.account].append(Posting(entry.date, entry.cause, entry.quantity))
    minis = Contract.MINIS_FIRST_MODEL if client.mini_model == 1 else Contract.MINIS_SECOND_MODEL
    for asset, account in dict.fromkeys([*postings, *balances]):
        current, moved = balances.get((asset, account), ZERO), tuple(postings[asset, account])
        contract, previous = minis if asset == MINI_CASH else Contract.STANDARD, total(-one.quantity for one in moved)
        yield AccountStatement(client.code, contract, asset, account, current + previous, moved, current)


def _balances(holdings: Iterable[Holding]) -> dict[tuple[Asset, Account], Decimal]:
    return {
        (holding.asset, account): balance
        for holding in holdings
        for account, balance in holding.balances().items()
        if balance
    }
