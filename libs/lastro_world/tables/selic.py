"""Tables of Selic."""

import datetime
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from lastro_market import selic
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


class Coupon(Part):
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

    def check(self, world: World) -> _Problems:
        if any(coupon.date > self.maturity for coupon in self.coupons):
            yield "coupons", "a coupon cannot come after the maturity"
        if self.isin and _index(world).by_isin[self.isin] is not self:
            yield "isin", "another security has it"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> _Problems:
        if before and before._coupons_up_to(today) != self._coupons_up_to(today):
            yield "coupons", f"those up to {today} are past, and stay as they are"
        if before and self.maturity <= today and self.redemption_price != before.redemption_price:
            yield "redemption_price", "the security has been redeemed"

    def _coupons_up_to(self, day: datetime.date) -> Counter[Coupon]:
        return Counter(coupon for coupon in self.coupons if coupon.date <= day)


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

    number: Annotated[str, written_as(selic.ACCOUNT)]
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
    """A winning proposal in a public offer, which its winner settles with SEL1007."""

    table = "auction_award"
    unique = ("proposal",)
    fixed: ClassVar = dict.fromkeys(
        ("winner", "security", "maturity", "price", "quantity"), "it may have been settled; add another proposal"
    )

    proposal: _Number
    winner: Ispb
    price: _Price

    def check(self, world: World) -> _Problems:
        yield from _unknown_participants(world, winner=self.winner)
        if self.unknown_in(world):
            yield "security", "no [[security]] has this code and maturity"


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


class _Index:
    """What rows refer to, so that checking a large world takes one pass."""

    def __init__(self, world: World) -> None:
        self.participants = {row.ispb: row for row in world.rows(Participant)}
        self.non_settling = {row.ispb for row in world.rows(SelicProfile) if row.settling_bank}
        self.securities = {(row.code, row.maturity) for row in world.rows(Security)}
        self.by_isin = {row.isin: row for row in reversed(world.rows(Security))}


_index = lru_cache(maxsize=1)(_Index)


def _unknown_participants(world: World, **ispbs: str | None) -> _Problems:
    for key, ispb in ispbs.items():
        if ispb and ispb not in _index(world).participants:
            yield key, "no [[participant]] has this ISPB"
