"""Tables of the BM&F."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from lastro_market import bmf, formats
from lastro_market.money import ZERO
from lastro_world import World
from lastro_world.row import Amount, Date, Ispb, Row, written_as

_CommodityCode = Annotated[str, written_as(bmf.COMMODITY_CODE)]

_PERCENT = formats.Number(3, 8, padded=False)


class Cpmf(Row):
    table = "cpmf"

    percent: Annotated[Decimal, Field(le=100), written_as(_PERCENT, int, Decimal)] = Decimal("0.38")
    cci_from: Date = datetime.date(2004, 10, 1)
    gold_transfer_taxed_until: Date = datetime.date(2006, 10, 1)
    until: Date | None = None

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> Iterator[tuple[str, str]]:
        was = (before or Cpmf()).cci_from
        if self.cci_from != was and min(self.cci_from, was) <= today:
            yield "cci_from", f"it can move from {was} only while both dates are to come: positions depend on it"


class Commodity(Row):
    table = "commodity"
    unique = ("code",)
    fixed: ClassVar = dict.fromkeys(("underlying", "delivers_goods", "becomes", "mini"), "positions depend on it")

    code: _CommodityCode
    underlying: Literal["gold", "equity_index", "other"] = "other"
    delivers_goods: bool = False
    becomes: _CommodityCode | None = None
    mini: bool = False
    mini_margin: Amount = ZERO
    multiplier: Annotated[Decimal, Field(gt=0), written_as(bmf.POINT_VALUE, int, Decimal)] | None = None

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.becomes and self.becomes not in {one.code for one in world.rows(Commodity) if not one.becomes}:
            yield "becomes", "expected another commodity, which itself becomes none"
        if self.mini_margin and not self.mini:
            yield "mini_margin", "only a mini contract has one"


class Client(Row):
    table = "client"
    unique = ("code",)

    code: Annotated[str, written_as(bmf.CLIENT_CODE)]
    name: str
    profile: Literal["with_cci", "without_cci", "foreign"] = "with_cci"
    second_account: bool = False
    special_operator: bool = False
    mini_model: Literal[1, 2] = 1
    arbitrageur: bool = False
    cci_registered: bool = False
    bank: Ispb | None = None

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.profile != "with_cci":
            needs_cci = {"second_account": self.second_account, "special_operator": self.special_operator}
            needs_cci["mini_model"] = self.mini_model == 2
            yield from ((key, "it needs the profile with_cci") for key, given in needs_cci.items() if given)
