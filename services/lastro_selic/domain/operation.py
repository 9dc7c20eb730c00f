"""An operation: a trade, its terms, and the commands of its two sides."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import Annotated

from lastro_market.formats import CNPJ_OR_CPF, Amount, BondPrice, Ispb, Text, official
from lastro_market.selic import AccountKind, Institution, State
from lastro_market.values import replace


class Side(Enum):
    SELLER = auto()
    BUYER = auto()

    @property
    def account_field(self) -> str:
        return f"trade.{self.name.lower()}_account"

    @property
    def other(self) -> "Side":
        return Side.BUYER if self is Side.SELLER else Side.SELLER


class Priority(Enum):
    """Of the buyer's payment in the STR (SEL1054 manual 6)."""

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

    def account(self, side: Side) -> str:
        return self.seller_account if side is Side.SELLER else self.buyer_account

    def reversed(self) -> "Trade":
        return replace(self, seller_account=self.buyer_account, buyer_account=self.seller_account)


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
    priority: Priority | None = None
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
    return_date: datetime.date | None = None
    return_price: BondPrice | None = None
    return_amount: Amount | None = None


@dataclass(frozen=True, slots=True)
class FreeTransfer:
    type: Annotated[str, official.TpTransf] = "01"


@dataclass(frozen=True, slots=True)
class PassOn:
    return_number: int
    type: Annotated[str, official.TpRepFinanc] = "01"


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


Commanded = Outright | Repo | RepoReturn | ClearingTransfer | Auction | Rediscount | Repayment | FreeTransfer | PassOn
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
    FreeTransfer: "free_transfer",
    PassOn: "pass_on",
}
_CODES: dict[type, str] = {
    RepoReturn: "1056",
    ClearingTransfer: "1043",
    Rediscount: "1024",
    Repayment: "1026",
    FreeTransfer: "1063",
    PassOn: "1066",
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
    client: str | None = None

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
    also_paired_with: tuple[int, ...] = ()
    winner: Side | None = None

    @property
    def is_open(self) -> bool:
        return self.state in _OPEN

    @property
    def pairs(self) -> tuple[int, ...]:
        """The other returns of an intermediated deal, which settle with this one."""
        return (self.paired_with, *self.also_paired_with) if self.paired_with else ()

    @property
    def repo(self) -> Repo | None:
        """The terms of the repo that it makes in Selic, as an auction with a return does too (SEL1054 manual 2.1)."""
        terms = self.terms
        if isinstance(terms, Auction) and terms.return_date and terms.return_price and terms.return_amount is not None:
            return Repo(RepoType.FIXED_PRICE, self.date, terms.return_date, terms.return_price, terms.return_amount)
        return terms if isinstance(terms, Repo) else None

    def paired(self, numbers: list[int]) -> "Operation":
        return replace(self, paired_with=numbers[0], also_paired_with=tuple(numbers[1:])) if numbers else self

    def party(self, side: Side) -> Party:
        return self.seller if side is Side.SELLER else self.buyer

    def command_of(self, side: Side) -> Command | None:
        return next((command for command in self.commands if command.side is side), None)

    def side_with(self, kind: AccountKind) -> Side | None:
        """The side whose account is of this kind."""
        return Side.SELLER if self.seller.kind is kind else Side.BUYER if self.buyer.kind is kind else None

    def has_party(self, participant: str) -> bool:
        return participant in (self.seller.participant, self.buyer.participant)
