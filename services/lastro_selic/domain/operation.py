"""An operation: a trade, its terms, and the commands of its two sides."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, IntEnum, auto
from functools import lru_cache
from typing import Annotated

from lastro_market.formats import CNPJ_OR_CPF, Ispb, Text
from lastro_market.selic import AccountKind, Institution, State


class Side(Enum):
    SELLER = auto()
    BUYER = auto()

    @property
    def account_field(self) -> str:
        return f"trade.{self.name.lower()}_account"


class Priority(IntEnum):
    B = auto()
    C = auto()
    D = auto()


_OPEN = (State.AWAITING_BUYER, State.AWAITING_SELLER, State.AWAITING_OPERATION, State.AWAITING_SECURITIES)


class RepoType(Enum):
    FIXED_PRICE = auto()
    FREE_MOVEMENT = auto()
    RETURN_IN_CLEARING = auto()


class AuctionType(Enum):
    TREASURY = auto()
    CENTRAL_BANK = auto()


@dataclass(frozen=True, slots=True)
class SecurityId:
    code: str
    maturity: datetime.date
    isin: str | None = None

    @property
    def key(self) -> str:
        return ledger_name(self.code, self.maturity)


@lru_cache(4096)  # a command asks a dozen times
def ledger_name(code: str, maturity: datetime.date) -> str:
    return f"{code}/{maturity}"


@dataclass(frozen=True, slots=True)
class Trade:
    seller_account: str
    buyer_account: str
    security: SecurityId
    price: Decimal
    quantity: int
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Reference:
    nuop: Annotated[str, Text(64)] = ""
    control_number: Annotated[str, Text(20)] = ""
    addressee: Ispb = ""
    key: Annotated[str, Text(200)] = ""


@dataclass(frozen=True, slots=True)
class Command:
    participant: Ispb
    side: Side
    associated: int | None = None
    settling_bank: Institution | None = None
    priority: Priority = Priority.D
    seller_tax_id: Annotated[str, CNPJ_OR_CPF] | None = None
    buyer_tax_id: Annotated[str, CNPJ_OR_CPF] | None = None
    reference: Reference | None = None


@dataclass(frozen=True, slots=True)
class Outright:
    date: datetime.date | None = None


@dataclass(frozen=True, slots=True)
class Repo:
    type: RepoType
    date: datetime.date
    return_date: datetime.date
    return_price: Decimal
    return_amount: Decimal

    @property
    def is_intraday(self) -> bool:
        return self.return_date == self.date

    def has_run_its_course(self, today: datetime.date) -> bool:
        """Back-dated so far that it needs no return (SEL1054 manual 5.2)."""
        return self.date < today and self.return_date <= today


@dataclass(frozen=True, slots=True)
class RepoReturn:
    original_date: datetime.date
    date: datetime.date | None = None
    return_number: int | None = None
    return_date: datetime.date | None = None


@dataclass(frozen=True, slots=True)
class ClearingTransfer:
    pass


@dataclass(frozen=True, slots=True)
class Auction:
    type: AuctionType
    proposal: int


@dataclass(frozen=True, slots=True)
class Rediscount:
    return_date: datetime.date


@dataclass(frozen=True, slots=True)
class Repayment:
    original_date: datetime.date
    return_date: datetime.date
    return_number: int | None = None


@dataclass(frozen=True, slots=True)
class Migration:
    repo: Repo


@dataclass(frozen=True, slots=True)
class PreRegistration:
    repo: Repo
    repo_number: int


@dataclass(frozen=True, slots=True)
class Cancellation:
    target: int


Commanded = Outright | Repo | RepoReturn | ClearingTransfer | Auction | Rediscount | Repayment
Terms = Commanded | Migration | PreRegistration | Cancellation

# The field that holds each kind of terms in a request, for naming it in a refusal.
TERMS_FIELD: dict[type, str] = {
    Outright: "outright",
    Repo: "repo",
    RepoReturn: "repo_return",
    ClearingTransfer: "clearing_transfer",
    Auction: "auction",
    Rediscount: "rediscount",
    Repayment: "repayment",
}
_CODES: dict[type, str] = {
    RepoReturn: "1056",
    ClearingTransfer: "1043",
    Rediscount: "1024",
    Repayment: "1026",
    Migration: "1031",
    PreRegistration: "1032",
    Cancellation: "1400",
}


def code_of(terms: Terms, today: datetime.date) -> str:
    """The second digit is 3 for a back-dated operation, and 5 if its return is past too (SEL1054 manual 5.2.1)."""
    match terms:
        case Outright(date=date):
            return "1352" if date and date < today else "1052"
        case Repo():
            dating = 5 if terms.has_run_its_course(today) else 3 if terms.date < today else 0
            return f"1{dating}{44 if terms.type is RepoType.FREE_MOVEMENT else 54}"
        case Auction():
            return "1002" if terms.type is AuctionType.TREASURY else "1005"
    return _CODES[type(terms)]


@dataclass(frozen=True, slots=True)
class Party:
    participant: str
    settling_bank: str
    kind: AccountKind

    @property
    def settles(self) -> bool:
        return self.settling_bank == self.participant


@dataclass(frozen=True, slots=True, kw_only=True)
class Operation:
    date: datetime.date
    number: int
    trade: Trade
    terms: Terms
    code: str
    seller: Party
    buyer: Party
    commands: tuple[Command, ...] = ()
    state: State = State.AWAITING_OPERATION
    changed_at: str = ""
    return_number: int | None = None
    str_number: str | None = None
    paired_with: int | None = None

    @property
    def is_open(self) -> bool:
        return self.state in _OPEN

    @property
    def priority(self) -> Priority:
        """The buyer's choice, and otherwise the lowest (SEL1054 manual 6)."""
        command = self.command_of(Side.BUYER)
        return command.priority if command else Priority.D

    def party(self, side: Side) -> Party:
        return self.seller if side is Side.SELLER else self.buyer

    def command_of(self, side: Side) -> Command | None:
        return next((command for command in self.commands if command.side is side), None)

    def side_with(self, kind: AccountKind) -> Side | None:
        """The side whose account is of this kind."""
        return Side.SELLER if self.seller.kind is kind else Side.BUYER if self.buyer.kind is kind else None

    def has_party(self, participant: str) -> bool:
        return participant in (self.seller.participant, self.buyer.participant)
