"""Tables of the Sistema Câmbio and the RDE."""

import datetime
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from lastro_market import formats, fx
from lastro_market.currencies import foreign_currencies
from lastro_market.money import ZERO
from lastro_market.participants import Role
from lastro_world import World
from lastro_world.row import Amount, Currency, Date, Ispb, Part, Row, written_as
from lastro_world.tables.network import with_role


class NatureOverride(Row):
    table = "nature"
    unique = ("code",)

    code: Annotated[str, written_as(fx.FACT)]
    kind: fx.NatureKind


class ExtraCurrency(Row):
    """A currency beyond today's ISO 4217 list, such as one since withdrawn."""

    table = "currency"
    unique = ("code",)

    code: Currency


class Rate(Row):
    """US dollars for one unit of a currency, at the close of a day."""

    table = "rate"
    unique = ("currency", "date")

    currency: Currency
    date: Date
    usd: Annotated[Decimal, Field(gt=0), written_as(formats.Number(15, 15, padded=False), int, Decimal)]


class OpeningPosition(Row):
    """What a bank carries over from the old system (Câmbio manual I.4): positive when bought, negative when sold."""

    table = "opening_position"
    unique = ("bank", "currency")
    fixed: ClassVar = {"amount": "it is an opening balance"}

    bank: Ispb
    currency: Currency
    amount: Annotated[Decimal, written_as(formats.Number(15, 2, signed=True), int, Decimal)]

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.bank not in with_role(world, Role.FX_BANK):
            yield "bank", "no participant with this ISPB has the role fx_bank"
        if self.currency not in currencies_of(world):
            yield "currency", "it is neither a foreign currency of ISO 4217 nor in [[currency]]"


class DatedAmount(Part):
    date: Date
    amount: Amount


class RofEvent(DatedAmount):
    type: Annotated[str, written_as(fx.RDE_EVENT_TYPE)]


class Authorisation(Part):
    date: Date | None = None
    amount: Amount


class Rde(Row):
    table = "rde"
    unique = ("number",)
    fixed: ClassVar = dict.fromkeys(("kind", "currency"), "settlements may have drawn on it")

    number: Annotated[str, written_as(fx.RDE_NUMBER)]
    kind: Literal["ROF", "IED", "PORTFOLIO"]
    modality: Annotated[str, written_as(formats.digits(4))] | None = None
    currency: Currency
    amount: Amount
    available: Amount = ZERO
    instalments: tuple[DatedAmount, ...] = ()
    events: tuple[RofEvent, ...] = ()
    authorisations: tuple[Authorisation, ...] = ()

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.number == fx.NO_RDE:
            yield "number", f"{fx.NO_RDE} means no RDE"
        if self.kind != "ROF":
            yield from ((key, "only a ROF has these") for key in _OF_A_ROF if getattr(self, key))
            return
        if self.modality is None:
            yield "modality", "a ROF needs one"
        if self.available:
            yield "available", "sales under a ROF draw on its instalments, events or authorisations instead"

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> Iterator[tuple[str, str]]:
        if before is None:
            return
        for key in ("amount", "available"):
            if getattr(self, key) < getattr(before, key):
                yield key, f"it can only rise from {getattr(before, key)}: settlements may have drawn on it"
        for key in _OF_A_ROF:
            if Counter(getattr(before, key)) - Counter(getattr(self, key)):
                yield key, "list those that it has as they are, and add to them: settlements may have drawn on them"


_OF_A_ROF = ("instalments", "events", "authorisations")


def nature_overrides(world: World) -> dict[str, fx.NatureKind]:
    return {nature.code: nature.kind for nature in world.rows(NatureOverride)}


def currencies_of(world: World) -> frozenset[str]:
    return foreign_currencies() | {currency.code for currency in world.rows(ExtraCurrency)}
