"""Tables of Selic."""

import datetime
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from lastro_market import calendar, selic
from lastro_market.participants import Role
from lastro_market.selic import AccountKind
from lastro_world import World
from lastro_world.row import Amount, Date, Ispb, Part, Row, UnitPrice, written_as
from lastro_world.tables.network import Participant

_Problems = Iterator[tuple[str, str]]
_Code = Annotated[str, written_as(selic.SECURITY_CODE)]
_Quantity = Annotated[int, written_as(selic.QUANTITY, int)]
_Number = Annotated[int, written_as(selic.OPERATION_NUMBER, int)]
_Price = Annotated[UnitPrice, Field(gt=Decimal(0))]
_Account = Annotated[str, written_as(selic.ACCOUNT)]
_NOT_BANKS = (Role.CLEARING_HOUSE, Role.TREASURY, Role.CENTRAL_BANK)
_IN_A_REPO = {AccountKind.OWN, AccountKind.CLEARING_EQUITY, *(kind for kind in AccountKind if "client" in kind)}


class Coupon(Part):
    """Or an amortisation: what a day pays on each unit."""

    date: Date
    price: _Price


class Security(Row):
    table = "security"
    unique = ("code", "maturity")
    fixed: ClassVar = {"isin": "operations name the security by it"}

    code: _Code
    maturity: Date
    isin: Annotated[str, written_as(selic.ISIN)] | None = None
    redemption_price: _Price
    repo_return_price: _Price | None = None
    coupons: tuple[Coupon, ...] = ()
    amortisations: tuple[Coupon, ...] = ()

    def check(self, world: World) -> _Problems:
        if any(coupon.date > self.maturity for coupon in self.coupons):
            yield "coupons", "a coupon cannot come after the maturity"
        if any(amortisation.date > self.maturity for amortisation in self.amortisations):
            yield "amortisations", "an amortisation cannot come after the maturity"
        if self.isin and _index(world).by_isin[self.isin] is not self:
            yield "isin", "another security has it"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> _Problems:
        for key in ("coupons", "amortisations") if before else ():
            if _up_to(today, getattr(before, key)) != _up_to(today, getattr(self, key)):
                yield key, f"those up to {today} are past, and stay as they are"
        if before and self.maturity <= today and self.redemption_price != before.redemption_price:
            yield "redemption_price", "the security has been redeemed"


def _up_to(day: datetime.date, payments: tuple[Coupon, ...]) -> Counter[Coupon]:
    return Counter(payment for payment in payments if payment.date <= day)


class _OfSecurity(Part):
    security: _Code
    maturity: Date
    quantity: _Quantity

    def unknown_in(self, world: World) -> bool:
        return (self.security, self.maturity) not in _index(world).securities


class Holding(_OfSecurity):
    """What an account holds on the first day."""


class Account(Row):
    table = "account"
    unique = ("number",)
    fixed: ClassVar = dict.fromkeys(("owner", "kind", "depositor"), "its securities and operations depend on it")

    number: _Account
    owner: Ispb
    kind: AccountKind
    depositor: Ispb | None = None
    holdings: tuple[Holding, ...] = ()

    def check(self, world: World) -> _Problems:
        yield from _unknown_participants(world, owner=self.owner, depositor=self.depositor)
        owner = _index(world).participants.get(self.owner)
        if owner and self.kind.startswith("clearing") and Role.CLEARING_HOUSE not in owner.roles:
            yield "owner", f"only a clearing house has a {self.kind} account"
        if self.depositor and self.kind not in (AccountKind.CLEARING_DEPOSIT, AccountKind.CLEARING_GUARANTEE):
            yield "depositor", "only a clearing house's deposit or guarantee account has one"
        if self.holdings and self.kind is AccountKind.INTERMEDIATION:
            yield "holdings", "securities only pass through an intermediation account"
        for place, holding in enumerate(self.holdings, 1):
            if holding.unknown_in(world):
                yield f"holdings[{place}].security", "no [[security]] has this code and maturity"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> _Problems:
        openings = self.openings()
        for (code, maturity), quantity in before.openings().items() if before else ():
            if openings[code, maturity] != quantity:
                yield "holdings", f"{code} {maturity} cannot change from {quantity}: it is an opening balance"

    def openings(self) -> Counter[tuple[str, datetime.date]]:
        """Its holdings, by code and maturity."""
        quantities = Counter[tuple[str, datetime.date]]()
        for held in self.holdings:
            quantities[held.security, held.maturity] += held.quantity
        return quantities


class AuctionAward(_OfSecurity, Row):
    """A winning proposal in a public offer or an auction of repos, which its winner settles with SEL1007."""

    table = "auction_award"
    unique = ("proposal",)
    fixed: ClassVar = dict.fromkeys(
        ("winner", "security", "maturity", "price", "quantity", "returns", "return_price", "winner_sells"),
        "it may have been settled; add another proposal",
    )

    proposal: _Number
    winner: Ispb
    price: _Price
    notice: _Number | None = None
    returns: Date | None = None
    return_price: _Price | None = None
    winner_sells: bool = False
    already_told: bool | None = None  # whether its winner has had its SEL1612

    def check(self, world: World) -> _Problems:
        yield from _unknown_participants(world, winner=self.winner)
        if self.unknown_in(world):
            yield "security", "no [[security]] has this code and maturity"
        if not (self.returns and self.return_price) and (self.returns or self.return_price or self.winner_sells):
            yield "return_price" if self.returns else "returns", "is missing: the award is of a repo"


class Repo(_OfSecurity, Row):
    """A repo that is open on the first day. The holdings and reserves show its first leg as settled."""

    table = "repo"
    unique = ("number",)
    fixed: ClassVar = dict.fromkeys(
        ("seller", "buyer", "security", "maturity", "quantity", "date", "price", "returns", "return_price"),
        "it may have returned; add another repo",
    )

    number: _Number
    seller: _Account
    buyer: _Account
    date: Date
    price: _Price
    returns: Date
    return_price: _Price

    def check(self, world: World) -> _Problems:
        if self.number < selic.FIRST_RETURN_NUMBER:
            yield "number", f"a return number is from {selic.FIRST_RETURN_NUMBER} to {selic.LAST_NUMBER}"
        for key, number in (("seller", self.seller), ("buyer", self.buyer)):
            if (account := _index(world).accounts.get(number)) is None:
                yield key, "no [[account]] has this number"
            elif account.kind not in _IN_A_REPO:
                yield key, f"an account of the kind {account.kind} cannot have a repo open"
        if self.seller == self.buyer:
            yield "buyer", "it is the seller's account too"
        if self.unknown_in(world):
            yield "security", "no [[security]] has this code and maturity"
        if not self.quantity:
            yield "quantity", "must be above zero"
        for key, day in (("date", self.date), ("returns", self.returns)):
            if not calendar.is_business_day(day):
                yield key, "it is not a business day"
        if not self.date <= self.returns <= calendar.on_or_after(self.maturity):
            yield "returns", "expected a day from the repo's date to the security's redemption"

    def check_first_day(self, first_day: datetime.date) -> _Problems:
        if not self.date <= first_day <= self.returns:
            yield "date" if first_day < self.date else "returns", f"the repo must be open on {first_day}"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> _Problems:
        if before is None:
            yield from self.check_first_day(today)
            if self.maturity <= today:
                yield "maturity", "the security has been redeemed"


class NumberRange(Part):
    first: _Number
    last: _Number


class SelicProfile(Row):
    """What sets a participant apart from a bank that settles in its own reserves and uses any operation number."""

    table = "selic_profile"
    unique = ("ispb",)

    ispb: Ispb
    category: Literal["finance_company", "leasing_company"] | None = None
    settling_bank: Ispb | None = None
    operation_numbers: NumberRange | None = None

    def check(self, world: World) -> _Problems:
        yield from _unknown_participants(world, ispb=self.ispb, settling_bank=self.settling_bank)
        if self.settling_bank in _index(world).non_settling:
            yield "settling_bank", "that participant is itself non-settling"
        if self.settling_bank and (own := _index(world).participants.get(self.ispb)) and own.reserves:
            yield "settling_bank", "a non-settling participant has no reserves, and this one's [[participant]] does"
        if (numbers := self.operation_numbers) and not 0 < numbers.first <= numbers.last < selic.FIRST_RETURN_NUMBER:
            yield "operation_numbers", f"expected 0 < first <= last < {selic.FIRST_RETURN_NUMBER}"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> _Problems:
        if self.settling_bank != (before and before.settling_bank) and self.ispb in _index(running).participants:
            yield "settling_bank", "only a new participant can be given one: its reserves and repos depend on it"


class SettlementLimit(Row):
    """What a settling bank will pay each day for a non-settling participant."""

    table = "settlement_limit"
    unique = ("settling_bank", "non_settling")
    fixed: ClassVar = {"amount": "it is the opening limit; the settling bank changes it with SEL1095"}

    settling_bank: Ispb
    non_settling: Ispb
    amount: Amount

    def check(self, world: World) -> _Problems:
        yield from _unknown_participants(world, settling_bank=self.settling_bank)
        if self.settling_bank in _index(world).non_settling:
            yield "settling_bank", "that participant is itself non-settling"
        if self.non_settling not in _index(world).non_settling:
            yield "non_settling", "no [[selic_profile]] gives this participant a settling_bank"


def settles_for_others(participant: Participant) -> bool:
    """Whether its roles are a bank's in Selic. It must also settle in its own reserves."""
    return Role.SELIC in participant.roles and participant.roles.isdisjoint(_NOT_BANKS)


class _Index:
    """What rows refer to, so that checking a large world takes one pass."""

    def __init__(self, world: World) -> None:
        self.participants = {row.ispb: row for row in world.rows(Participant)}
        self.non_settling = {row.ispb for row in world.rows(SelicProfile) if row.settling_bank}
        self.accounts = {row.number: row for row in world.rows(Account)}
        self.securities = {(row.code, row.maturity) for row in world.rows(Security)}
        self.by_isin = {row.isin: row for row in reversed(world.rows(Security))}


_index = lru_cache(maxsize=1)(_Index)


def _unknown_participants(world: World, **ispbs: str | None) -> _Problems:
    for key, ispb in ispbs.items():
        if ispb and ispb not in _index(world).participants:
            yield key, "no [[participant]] has this ISPB"
